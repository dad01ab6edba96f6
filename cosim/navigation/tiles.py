"""Sparse tiles over the sheet: the cell list for walls and people, and the index of cells."""

import math
from typing import NamedTuple

import numpy as np
from shapely.geometry.base import BaseGeometry as Geometry

from cosim.arrays import Array, expand_ranges, signed, starts_of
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


def runs_of(shape: Geometry) -> Array:
    """The cells whose centre is inside the shape, as rows of: row, first column, column after."""
    (x0, y0), (x1, y1) = (edges_of(shape) / CELL - 0.5).transpose(1, 2, 0)
    low, high = (np.ceil(y).astype(np.int64) for y in (np.minimum(y0, y1), np.maximum(y0, y1)))
    edge, row = expand_ranges(low, high)
    x = x0[edge] + (row - y0[edge]) * (x1 - x0)[edge] / (y1 - y0)[edge]
    order = np.lexsort((x, row))
    bounds = np.ceil(x[order]).astype(np.int64)
    runs = np.column_stack([row[order][::2], bounds[::2], bounds[1::2]])
    return np.asarray(runs[runs[:, 1] < runs[:, 2]])


def rasterise(shape: Geometry) -> tuple[Array, Array]:
    """The column and row of every cell whose centre is inside the shape, row by row."""
    runs = runs_of(shape)
    run, column = expand_ranges(runs[:, 1], runs[:, 2])
    return column, runs[run, 0]


def squares_under(runs: Array, columns: int) -> Array:
    """The squares of the sheet in which runs of cells lie, in order."""
    row, first, last = ((runs - [0, 0, 1]) // CELLS_ACROSS).T
    spans = np.unique((row * columns + first) * columns + last - first)
    squares = np.sort(expand_ranges(spans // columns, spans // columns + spans % columns + 1)[1])
    return np.asarray(squares[np.diff(squares, prepend=-1) > 0])


def lay_tiles(segments: Array, runs: Array) -> Tiles:
    """Tiles that cover runs of cells and the surroundings of the segments, with no cells yet."""
    corner = ends_of(segments).max(axis=(0, 1)) + _LIST_RANGE + RUN_OUT
    columns, rows = (int(count) for count in corner / TILE + 3)
    squares, near = _squares_near(segments, _LIST_RANGE, columns)
    outside = _squares_near(segments[segments["leads_off"]], RUN_OUT + 2 * TILE, columns)[0]
    rank = np.zeros(columns * rows + 1, np.int32)
    for covered in (squares, outside, squares_under(runs, columns)):
        rank[covered + 1] = 1
    np.cumsum(rank, out=rank)
    order = np.argsort(squares, kind="stable")
    starts = starts_of(rank[squares], int(rank[-1])).astype(np.int32)
    cells = np.full(int(rank[-1]) * CELLS_ACROSS**2, NO_CELL, np.int32)
    return Tiles(columns, rows, rank, starts, near[order], cells)


def _squares_near(segments: Array, reach: float, columns: int) -> tuple[Array, Array]:
    """Each pair of a square and a segment within reach of its middle."""
    nothing = np.empty(0, np.int32)
    count = _pair_with_squares(segments, reach, columns, nothing, nothing)
    squares, near = np.empty(count, np.int32), np.empty(count, np.int32)
    _pair_with_squares(segments, reach, columns, squares, near)
    return squares, near


def spots_of(tiles: Tiles, column: Array, row: Array) -> Array:
    """Indices into `tiles.cell`, for cells that lie in tiles."""
    tile = tiles.rank[row // CELLS_ACROSS * tiles.columns + column // CELLS_ACROSS]
    within = row % CELLS_ACROSS * CELLS_ACROSS + column % CELLS_ACROSS
    return np.asarray(tile * CELLS_ACROSS**2 + within)


@compiled_in_place
def _pair_with_squares(
    segments: Array, reach: float, columns: int, squares: Array, near: Array
) -> int:
    """Count the pairs of a square and a segment near it, and list those that there is room for."""
    count = 0
    for index in range(len(segments)):
        s = segments[index]
        end_x, end_y = s.x + s.length * s.along_x, s.y + s.length * s.along_y
        for row in range(_square(min(s.y, end_y), -reach), _square(max(s.y, end_y), reach) + 1):
            for column in range(
                _square(min(s.x, end_x), -reach), _square(max(s.x, end_x), reach) + 1
            ):
                if away_from(s, (column + 0.5) * TILE, (row + 0.5) * TILE)[0] <= reach:
                    if count < len(squares):
                        squares[count], near[count] = row * columns + column, index
                    count += 1
    return count


@inlined
def _square(coordinate: float, beyond: float) -> int:
    return max(int((coordinate + beyond) / TILE), 0)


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
    return spot_in(tiles, signed(x * (1 / CELL)), signed(y * (1 / CELL)))


@inlined
def spot_in(tiles: Tiles, across: int, up: int) -> int:
    """Likewise, of a column and a row."""
    column, row = np.uint32(across), np.uint32(up)
    tile = tiles.rank[np.uint32(row // CELLS_ACROSS * tiles.columns + column // CELLS_ACROSS)]
    within = row % CELLS_ACROSS * CELLS_ACROSS + column % CELLS_ACROSS
    return int(np.uint32(tile * CELLS_ACROSS**2 + within))


@inlined
def squares_round(tiles: Tiles, x: float, y: float, reach: float) -> tuple[int, int, int, int]:
    """The first column and the one after the last, and likewise the rows."""
    west, south = max(int((x - reach) * (1 / TILE)), 0), max(int((y - reach) * (1 / TILE)), 0)
    east, north = int((x + reach) * (1 / TILE)) + 1, int((y + reach) * (1 / TILE)) + 1
    return west, min(east, tiles.columns), south, min(north, tiles.rows)
