"""The wall along a line: which rooms lie on its two sides, and where their faces are."""

import itertools
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Geometry

from cosim.arrays import Array
from cosim.building.shapes import axes_of, edges_of, polygons_in
from cosim.importing.draft import Passage, Space
from cosim.importing.plane_geometry import NARROWEST, strip

_REACH = 1.0  # m from a line to the rooms that it joins
_OFF_THE_WALL = 0.3  # m that a line may lie inside a room
_STEP = 0.1  # m; a face that jumps by more is another face


@dataclass
class Stretch:
    """A part of a line with the same rooms beside it. Faces are points along them, in order."""

    left: Space | None
    right: Space | None
    left_face: Array
    right_face: Array

    @property
    def line(self) -> Array:
        """Midway between the faces, or on the only one."""
        return np.asarray((self.left_face[[0, -1]] + self.right_face[[0, -1]]) / 2)

    @property
    def width(self) -> float:
        return float(np.hypot(*np.diff(self.line, axis=0)[0]))

    @property
    def thickness(self) -> float:
        return float(np.hypot(*(self.left_face - self.right_face).T).max())


class Walls:
    """The walls between a storey's rooms, as the rooms are when this is made."""

    def __init__(self, rooms: list[Space]) -> None:
        self._rooms = list(rooms)
        edges = [edges_of(room.shape) for room in rooms]
        self._edges = np.concatenate([np.empty((0, 2, 2)), *edges])
        self._owners = np.repeat(np.arange(len(rooms)), [len(own) for own in edges])
        self._tree = shapely.STRtree(shapely.linestrings(self._edges))

    def along(self, line: Array, *, left_only: bool = False) -> list[Stretch]:
        along, left, length = axes_of(line)
        near = self._tree.query(strip(line, -_REACH, _REACH), "intersects")
        u, t = (self._edges[near] - line[0]) @ along, (self._edges[near] - line[0]) @ left
        run = u[:, 1] - u[:, 0]
        beside = np.abs(t[:, 1] - t[:, 0]) < 0.6 * np.abs(run)
        beside &= (run > 0) | (not left_only)
        u, t, run, owners = u[beside], t[beside], run[beside], self._owners[near][beside]
        marks = np.unique(np.clip([0.0, length, *u.ravel()], 0, length))
        parts: list[tuple[tuple[int, int], list[Array]]] = []
        for start, end in itertools.pairwise(marks):
            if end - start < 0.004:
                continue
            spans = np.flatnonzero((u.min(axis=1) <= start + 1e-9) & (u.max(axis=1) >= end - 1e-9))
            share = (np.array([start, end]) - u[spans, :1]) / run[spans, None]
            depths = t[spans, :1] + share * (t[spans, 1:] - t[spans, :1])
            faces = _nearest_faces(depths.mean(axis=1), run[spans] > 0)
            rooms = tuple(-1 if face is None else int(owners[spans[face]]) for face in faces)
            found = [depths[face] for face in faces if face is not None] or [np.zeros(2)]
            rows = list(np.column_stack([[start, end], found[0], found[-1]]))
            if parts and parts[-1][0] == rooms and abs(parts[-1][1][-1] - rows[0]).max() < _STEP:
                parts[-1][1].extend(rows)
            else:
                parts.append(((rooms[0], rooms[1]), rows))
        stretches = []
        for (on_left, on_right), rows in parts:
            at, *depths = np.array(rows).T
            points = [line[0] + np.outer(at, along) + np.outer(d, left) for d in depths]
            sides = [None if index < 0 else self._rooms[index] for index in (on_left, on_right)]
            if any(sides):
                stretches.append(Stretch(sides[0], sides[1], points[0], points[1]))
        return stretches


def _nearest_faces(depths: Array, has_room_on_left: Array) -> tuple[int | None, int | None]:
    """The two faces of the wall that is nearest to depth 0, going across the line."""
    lefts = np.flatnonzero(has_room_on_left & (depths > -_OFF_THE_WALL) & (depths < _REACH))
    rights = np.flatnonzero(~has_room_on_left & (depths < _OFF_THE_WALL) & (depths > -_REACH))
    if not len(lefts) and not len(rights):
        return None, None
    first = min([*lefts, *rights], key=lambda face: abs(depths[face]))
    side = 1 if has_room_on_left[first] else -1
    behind = [
        f for f in (rights if side > 0 else lefts) if side * (depths[first] - depths[f]) > -0.03
    ]
    other = max(behind, key=lambda face: side * depths[face], default=None)
    pair = int(first), None if other is None else int(other)
    return pair if side > 0 else pair[::-1]


def shared_walls(rooms: list[Space], thickest: float) -> list[Stretch]:
    """Each straight stretch along which two rooms are no farther apart than that, once."""
    walls, order = Walls(rooms), {room: index for index, room in enumerate(rooms)}
    return [
        stretch
        for room in rooms
        for edge in edges_of(room.shape.simplify(0.03))
        if np.hypot(*(edge[1] - edge[0])) >= NARROWEST
        for stretch in walls.along(edge)
        if stretch.left is room
        and stretch.right is not None
        and order[stretch.right] > order[room]
        and stretch.thickness <= thickest
        and stretch.width >= NARROWEST
    ]


def open_parts(stretches: list[Stretch], solid: Geometry) -> list[Passage]:
    """Openings wherever nothing solid stands between two rooms."""
    parts = polygons_in(solid)
    tree, openings = shapely.STRtree(parts), []
    for stretch in stretches:
        line, half = stretch.line, stretch.thickness / 2 + 0.03
        along, _, length = axes_of(line)
        gap = strip(line, -half, half)
        blocked = sorted(
            (spread.min(), spread.max())
            for index in tree.query(gap, "intersects")
            for part in polygons_in(parts[index].intersection(gap))
            for spread in [(shapely.get_coordinates(part) - line[0]) @ along]
        )
        start = 0.0
        for low, high in [*blocked, (length, length)]:
            if low - start >= NARROWEST + 0.05:
                ends = line[0] + np.outer([start + 0.01, low - 0.01], along)
                openings.append(Passage(ends, kind="opening"))
            start = max(start, high)
    return openings
