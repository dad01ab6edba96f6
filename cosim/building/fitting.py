"""Fitting a drawn line to the walls: through a wall, in an outer wall, or across a passage."""

from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Geometry

from cosim.arrays import Array
from cosim.building.shapes import axes_of, clipped

THICKEST_WALL = 0.6  # m
SLACK = 0.15  # m that a drawn line may miss a wall by
HAIR = 0.001  # m; half the thickness of the wall between rooms that touch
_OVERSHOOT = 0.3  # m that a door's end may stick out beyond a wall


class Face(NamedTuple):
    """A stretch of wall along a line, in the line's frame: `start` to `end` along it, and
    `near` to `far` from it towards the walkable side, which is its left if `side` is 1."""

    side: int
    start: float
    end: float
    near: float
    far: float


def faces_along(line: Array, edges: Array) -> list[Face]:
    """The wall faces, at most one for each side, that run the whole length of the line."""
    along, left, length = axes_of(line)
    u, t = (edges - line[0]) @ along, (edges - line[0]) @ left
    run, rise = u[:, 1] - u[:, 0], t[:, 1] - t[:, 0]
    clipped = np.clip(u, 0, length)
    beside = (np.abs(clipped[:, 1] - clipped[:, 0]) > 1e-5) & (np.abs(rise) < 0.7 * np.abs(run))
    run, clipped = run[beside], clipped[beside]
    t = t[beside, :1] + (clipped - u[beside, :1]) * (rise[beside] / run)[:, None]
    faces = []
    for side in (1, -1):
        depth = side * t
        close = (side * run > 0) & (depth.min(1) >= -SLACK) & (depth.max(1) <= THICKEST_WALL + 0.01)
        if not close.any():
            continue
        close &= depth.min(1) <= depth[close].min() + SLACK
        start, end = clipped[close].min(), clipped[close].max()
        covered = np.abs(np.diff(clipped[close])).sum()
        reaches_ends = start <= SLACK and end >= length - SLACK and end - start > length / 2
        if reaches_ends and covered >= 0.9 * (end - start):
            faces.append(Face(side, start, end, depth[close].min(), depth[close].max()))
    if len(faces) == 2 and not -2 * HAIR <= faces[0].near + faces[1].near <= THICKEST_WALL + 0.01:
        return [min(faces, key=lambda face: abs(face.near))]
    return faces


def through_wall(line: Array, left: Face, right: Face) -> tuple[Geometry, Array]:
    """The passage that joins the two faces of a wall, and the door's line inside it."""
    start, end = max(left.start, right.start), min(left.end, right.end)
    passage = _rectangle(line, start, end, -right.far - HAIR, left.far + HAIR)
    low, high = -right.near + HAIR, left.near - HAIR
    offset = float(np.clip(0.0, low, high)) if low < high else (low + high) / 2
    return shapely.Polygon(passage), _rectangle(line, start, end, offset, offset)[:2]


def in_outer_wall(line: Array, face: Face, *, flush: bool) -> tuple[Geometry, Array]:
    """A shallow porch in a wall, and its open far edge with the walkable side on its left.

    The porch reaches out to the line as drawn, or with `flush` no farther than the wall's face.
    """
    outer = face.near if flush else min(face.near, 0.0)
    porch = _rectangle(line, face.start, face.end, face.side * outer, face.side * (face.far + HAIR))
    return shapely.Polygon(porch), porch[:2][:: face.side]


def across_passages(line: Array, walkable: Geometry) -> list[Array]:
    """The stretches of a line from wall to wall; none if an end hangs in the open."""
    along, _, length = axes_of(line)
    drawn = shapely.LineString(line)
    nearby = clipped(walkable, drawn.buffer(1.0, cap_style="square"))
    if nearby.is_empty:
        return []
    walls, inside = nearby.boundary, nearby.buffer(-HAIR / 20, join_style="mitre")
    pieces = [p for p in shapely.get_parts(drawn.intersection(inside)) if p.length > 1e-4]
    chords = []
    for piece in pieces:
        spans = np.sort((shapely.get_coordinates(piece) - line[0]) @ along)[[0, -1]]
        if len(pieces) > 1 and piece.length <= min(_OVERSHOOT, length / 4):
            continue
        ends = [
            _wall_at(line[0] + s * along, way * along, walls)
            for s, way in zip(spans, (-1, 1), strict=True)
        ]
        if ends[0] is None or ends[1] is None:
            return []
        chords.append(np.array(ends))
    return [chord for chord in chords if np.hypot(*(chord[1] - chord[0])) > 0.01]


def long_axis(shape: Geometry) -> Array:
    """The line down the middle of the least rectangle round a shape, along its length."""
    corners = shapely.get_coordinates(shape.minimum_rotated_rectangle)
    middles = (corners[:4] + corners[1:]) / 2
    return np.asarray(max(middles[::2], middles[1::2], key=lambda line: axes_of(line)[2]))


def _wall_at(end: Array, outward: Array, walls: Geometry) -> Array | None:
    """Where a line's end meets a wall: straight ahead if possible, else the nearest point."""
    point = shapely.Point(end)
    if point.distance(walls) > HAIR:
        ahead = shapely.LineString([end, end + SLACK * outward]).intersection(walls)
        walls = walls if ahead.is_empty else ahead
    if not point.distance(walls) <= SLACK:
        return None
    return np.asarray(shapely.get_coordinates(shapely.shortest_line(point, walls))[1])


def _rectangle(line: Array, start: float, end: float, first: float, second: float) -> Array:
    along, left, _ = axes_of(line)
    corners = [(start, first), (end, first), (end, second), (start, second)]
    return np.array([line[0] + u * along + t * left for u, t in corners])
