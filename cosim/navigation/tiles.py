"""Sparse tiles over the sheet: the cell list for walls and people, and the index of cells."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Geometry

from cosim.arrays import Array, expand_ranges
from cosim.building.shapes import edges_of
from cosim.compiled import compiled_in_place, inlined
from cosim.navigation.segments import away_from, ends_of

CELL = 0.1  # m
CELLS_ACROSS = 8
TILE = CELL * CELLS_ACROSS
WALL_REACH = 1.5  # m; a tile lists every segment that is this near to any point of it
RUN_OUT = 2.5  # m beyond an exit that people may walk; tiles cover it
NO_CELL = -1
_LIST_RANGE = WALL_REACH + TILE * math.sqrt(0.5)


class Tiles(NamedTuple):
    """Only tiles on or near the floor exist. They are numbered row by row."""

    columns: int
    rows: int
    rank: Array  # for each square of the sheet, how many tiles come before it
    segment_start: Array  # per tile, into `segment_index`
    segment_index: Array
    cell: Array  # per tile and position in it, the navigation cell that serves that spot


def rasterise(shape: Geometry) -> tuple[Array, Array]:
    """The column and row of every cell whose centre is inside the shape, row by row."""
    (x0, y0), (x1, y1) = (edges_of(shape) / CELL - 0.5).transpose(1, 2, 0)
    low, high = (np.ceil(y).astype(np.int64) for y in (np.minimum(y0, y1), np.maximum(y0, y1)))
    edge, row = expand_ranges(low, high)
    x = x0[edge] + (row - y0[edge]) * (x1 - x0)[edge] / (y1 - y0)[edge]
    order = np.lexsort((x, row))
    bounds = np.ceil(x[order]).astype(np.int64)
    span, column = expand_ranges(bounds[::2], bounds[1::2])
    return column, row[order][::2][span]


def lay_tiles(segments: Array, column: Array, row: Array) -> Tiles:
    """Tiles that cover the given cells and the surroundings of the segments, with no cells yet."""
    corner = ends_of(segments).max(axis=(0, 1)) + _LIST_RANGE + RUN_OUT
    columns, rows = (int(count) for count in corner / TILE + 2)
    nothing = np.empty(0, np.int32)
    count = _pair_with_squares(segments, columns, nothing, nothing)
    squares, near = np.empty(count, np.int32), np.empty(count, np.int32)
    _pair_with_squares(segments, columns, squares, near)
    rank = np.zeros(columns * rows + 1, np.int32)
    rank[squares + 1] = 1
    rank[row // CELLS_ACROSS * columns + column // CELLS_ACROSS + 1] = 1
    for mouth in shapely.linestrings(ends_of(segments[segments["leads_off"]])):
        # Rasterised at an eighth of its size, a shape gives squares in place of cells.
        outside = shapely.transform(mouth.buffer(RUN_OUT + 2 * TILE), lambda xy: xy / CELLS_ACROSS)
        rank[np.array([1, columns]) @ np.array(rasterise(outside)) + 1] = 1
    np.cumsum(rank, out=rank)
    order = np.argsort(squares, kind="stable")
    starts = np.searchsorted(rank[squares[order]], np.arange(rank[-1] + 1)).astype(np.int32)
    cells = np.full(int(rank[-1]) * CELLS_ACROSS**2, NO_CELL, np.int32)
    return Tiles(columns, rows, rank, starts, near[order], cells)


def spots_of(tiles: Tiles, column: Array, row: Array) -> Array:
    """Indices into `tiles.cell`, for cells that lie in tiles."""
    tile = tiles.rank[row // CELLS_ACROSS * tiles.columns + column // CELLS_ACROSS]
    within = row % CELLS_ACROSS * CELLS_ACROSS + column % CELLS_ACROSS
    return np.asarray(tile * CELLS_ACROSS**2 + within)


@compiled_in_place
def _pair_with_squares(segments: Array, columns: int, squares: Array, near: Array) -> int:
    """Count the pairs of a square and a segment near it, and list those that there is room for."""
    count = 0
    for index in range(len(segments)):
        s = segments[index]
        end_x, end_y = s.x + s.length * s.along_x, s.y + s.length * s.along_y
        for row in range(_square(min(s.y, end_y), -1), _square(max(s.y, end_y), 1) + 1):
            for column in range(_square(min(s.x, end_x), -1), _square(max(s.x, end_x), 1) + 1):
                if away_from(s, (column + 0.5) * TILE, (row + 0.5) * TILE)[0] <= _LIST_RANGE:
                    if count < len(squares):
                        squares[count], near[count] = row * columns + column, index
                    count += 1
    return count


@inlined
def _square(coordinate: float, side: int) -> int:
    return max(int((coordinate + side * _LIST_RANGE) / TILE), 0)


@inlined
def tile_at(tiles: Tiles, x: float, y: float) -> int:
    """The tile under a point, or -1."""
    column, row = int(x * (1 / TILE)), int(y * (1 / TILE))
    if not (0 <= column < tiles.columns and 0 <= row < tiles.rows):
        return -1
    square = row * tiles.columns + column
    return tiles.rank[square] if tiles.rank[square + 1] > tiles.rank[square] else -1


@inlined
def cell_at(tiles: Tiles, x: float, y: float) -> int:
    """The navigation cell that serves a point on or near the floor, or NO_CELL."""
    return int(tiles.cell[spot_at(tiles, x, y)])


@inlined
def spot_at(tiles: Tiles, x: float, y: float) -> int:
    """The index into `tiles.cell` of a point on or near the floor."""
    column, row = np.uint32(x * (1 / CELL)), np.uint32(y * (1 / CELL))
    tile = tiles.rank[row // CELLS_ACROSS * tiles.columns + column // CELLS_ACROSS]
    within = row % CELLS_ACROSS * CELLS_ACROSS + column % CELLS_ACROSS
    return int(tile * CELLS_ACROSS**2 + within)
