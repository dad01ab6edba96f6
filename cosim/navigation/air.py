"""Smoke as navigation meets it: along a line of sight, and along the way to a gate."""

import math
from typing import NamedTuple

import numpy as np

from cosim.arrays import Array
from cosim.compiled import compiled_in_place, inlined
from cosim.navigation.fields import Fields
from cosim.navigation.marching import HEADING_X, HEADING_Y
from cosim.navigation.navigator import Navigator
from cosim.navigation.tiles import NO_CELL, Tiles, cell_at, tile_at

NOTICEABLE = 0.1  # 1/m, a visibility of 30 m
_STRIDE = 0.25  # m
_SLOWEST = 0.1


class Air(NamedTuple):
    """Smoke is even within a *patch*. The first patches are the rooms; areas add more."""

    patch_of_cell: Array
    extinction: Array  # per patch, 1/m
    is_patchy: Array  # per room
    is_smoky: bool

    @classmethod
    def clear(cls, navigator: Navigator) -> "Air":
        rooms = len(navigator.room_level)
        return cls(navigator.fields.cell_room, np.zeros(rooms), np.zeros(rooms, np.bool_), False)

    def at(self, cells: Array) -> Array:
        return np.asarray(self.extinction[self.patch_of_cell[cells]])


@inlined
def speed_factor(extinction: float) -> float:
    """Frantzich and Nilsson's fit to walking speeds in a smoke-filled tunnel."""
    return max(1.0 - 0.057 * extinction / 0.706, _SLOWEST)


def smoke_on_way(navigator: Navigator, air: Air, gates: Array, cells: Array) -> Array:
    """The extinction coefficient, integrated over the way from each cell to a gate of its room."""
    total = np.zeros(len(cells))
    if air.is_smoky:
        field = navigator.gates["field"][gates]
        _follow(navigator.tiles, navigator.fields, air, field, cells.astype(np.int64), total)
    return total


@compiled_in_place
def _follow(
    tiles: Tiles, fields: Fields, air: Air, field: Array, cells: Array, total: Array
) -> None:
    for index in range(len(cells)):
        cell, offset = cells[index], field[index]
        room, left = fields.cell_room[cell], max(fields.distance[offset + cell], 0.0)
        x, y = float(fields.cell_x[cell]), float(fields.cell_y[cell])
        if left == np.inf:
            continue
        while air.is_patchy[room] and left > 2 * _STRIDE:
            heading = fields.heading[offset + cell]
            x, y = x + _STRIDE * HEADING_X[heading], y + _STRIDE * HEADING_Y[heading]
            onward = cell_at(tiles, x, y)
            if onward == NO_CELL or fields.cell_room[onward] != room:
                break
            gain = left - fields.distance[offset + onward]
            if not gain > 0.0:
                break
            total[index] += gain * air.extinction[air.patch_of_cell[cell]]
            cell, left = onward, left - gain
        total[index] += max(left, 0.0) * air.extinction[air.patch_of_cell[cell]]


@inlined
def optical_depth(tiles: Tiles, air: Air, x0: float, y0: float, x1: float, y1: float) -> float:
    """The extinction coefficient, integrated along a straight line over the floor."""
    length = math.sqrt((x1 - x0) ** 2 + (y1 - y0) ** 2)
    samples = int(length / _STRIDE) + 1
    total, counted = 0.0, 0
    for sample in range(samples):
        share = (sample + 0.5) / samples
        x, y = x0 + share * (x1 - x0), y0 + share * (y1 - y0)
        cell = cell_at(tiles, x, y) if tile_at(tiles, x, y) >= 0 else NO_CELL
        if cell != NO_CELL:
            total, counted = total + air.extinction[air.patch_of_cell[cell]], counted + 1
    return total * length / max(counted, 1)
