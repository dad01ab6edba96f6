"""Lines of sight. Walls, high obstacles and closed doors block them, and smoke shortens them."""

import functools
import math
from typing import NamedTuple

import numpy as np
import shapely

from cosim.arrays import Array
from cosim.building.model import Gate
from cosim.building.shapes import axes_of
from cosim.compiled import compiled_in_place, inlined
from cosim.navigation.air import Air, optical_depth
from cosim.navigation.navigator import Navigator
from cosim.navigation.segments import WALL, crossing
from cosim.navigation.tiles import WALL_REACH, Tiles, tile_at

SEEN_DEPTH = 3.0  # visibility times the extinction coefficient, for things that reflect light
_WITHIN_TOUCH = 1.0  # m on foot; this near, a door's state is plain even round a corner


class Sight(NamedTuple):
    """What can be seen at one moment."""

    navigator: Navigator
    is_open: Array
    air: Air
    reach: float

    def of_opening(self, opening: int, points: Array, cells: Array) -> Array:
        """From which of the points some part of an opening can be seen."""
        navigator = self.navigator
        sees = np.zeros(len(points), np.bool_)
        rooms = navigator.fields.cell_room[cells]
        for gate in np.flatnonzero(navigator.gates["opening"] == opening).tolist():
            inside = np.flatnonzero(rooms == navigator.gates["room"][gate])
            sees[inside] |= navigator.distances(gate, cells[inside]) < _WITHIN_TOUCH
            for mark in _marks(navigator.building.gates[gate]):
                self._look(points, mark[None], sees)
        return sees

    def of_gates(self, gates: Array, points: Array, cells: Array) -> Array:
        """Whether each point has its own gate, of its room, in sight. -1 is never seen."""
        table, sees = self.navigator.gates[gates], np.zeros(len(gates), np.bool_)
        start, out = (np.column_stack([table[f"{of}x"], table[f"{of}y"]]) for of in ("", "out_"))
        along = out[:, ::-1] * [-1, 1]
        nearest = np.clip(
            ((points - start) * along).sum(axis=1), *np.outer([0.1, 0.9], table["length"])
        )
        sees[gates >= 0] = (
            self.navigator.distances(gates[gates >= 0], cells[gates >= 0]) < _WITHIN_TOUCH
        )
        self._look(points, start + nearest[:, None] * along - 0.01 * out, sees)
        return sees & (gates >= 0)

    def between(self, points: Array, others: Array) -> Array:
        """Whether each point is in sight of its own other one, or of the only other one."""
        sees = np.zeros(len(points), np.bool_)
        self._look(points, others, sees)
        return sees

    def _look(self, points: Array, others: Array, sees: Array) -> None:
        navigator = self.navigator
        transparent = self.is_open[navigator.gates["opening"]]
        here, there = (np.ascontiguousarray(xy, np.float64) for xy in (points, others))
        floor, (tiles, segments) = navigator.tiles, navigator.screens
        _look(floor, tiles, segments, transparent, self.air, here, there, float(self.reach), sees)


@functools.lru_cache(maxsize=1024)
def _marks(gate: Gate) -> Array:
    """Points spread over a gate, on its room's side."""
    if gate.line is not None:
        shares = np.array([[0.5], [0.1], [0.9]])
        return np.asarray(
            gate.line[0] + shares * np.diff(gate.line, axis=0) + 0.01 * axes_of(gate.line)[1]
        )
    assert gate.area is not None
    rim = gate.area.buffer(-0.01).boundary
    marks = (
        shapely.line_interpolate_point(rim, np.arange(4) / 4, normalized=True) if rim.length else []
    )
    return np.vstack([gate.centre, shapely.get_coordinates(marks)])


@compiled_in_place
def _look(
    floor: Tiles,
    tiles: Tiles,
    segments: Array,
    transparent: Array,
    air: Air,
    points: Array,
    others: Array,
    reach: float,
    sees: Array,
) -> None:
    for index in range(len(points)):
        x0, y0, other = points[index, 0], points[index, 1], min(index, len(others) - 1)
        x1, y1 = others[other, 0], others[other, 1]
        if not sees[index] and (x1 - x0) ** 2 + (y1 - y0) ** 2 <= reach**2:
            sees[index] = _is_clear(tiles, segments, transparent, x0, y0, x1, y1) and (
                not air.is_smoky or optical_depth(floor, air, x0, y0, x1, y1) <= SEEN_DEPTH
            )


@inlined
def _is_clear(
    tiles: Tiles, segments: Array, transparent: Array, x0: float, y0: float, x1: float, y1: float
) -> bool:
    """Whether nothing opaque lies between two points of the floor."""
    samples = int(math.sqrt((x1 - x0) ** 2 + (y1 - y0) ** 2) / (2 * WALL_REACH)) + 1
    for sample in range(samples):
        share = (sample + 0.5) / samples
        tile = tile_at(tiles, x0 + share * (x1 - x0), y0 + share * (y1 - y0))
        if tile < 0:
            return False
        for entry in range(tiles.segment_start[tile], tiles.segment_start[tile + 1]):
            segment = segments[tiles.segment_index[entry]]
            opaque = segment.gate == WALL or segment.leads_off or not transparent[segment.gate]
            if opaque and crossing(segment, x0, y0, x1, y1) >= 0:
                return False
    return True
