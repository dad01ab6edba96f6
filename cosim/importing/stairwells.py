"""Stairs where a source shows only the room that holds them."""

import itertools

import numpy as np
import shapely

from cosim.arrays import Array
from cosim.building.shapes import axes_of, polygons_in
from cosim.importing.draft import Draft, Passage, Space, Stair, StairEnd, Storey
from cosim.importing.plane_geometry import facing, resized, strip

_LANDING = 1.3  # m deep
_TWO_FLIGHTS = 2.0  # m; a narrower well holds one straight flight


def join_stairwells(wells: dict[Storey, list[Space]], draft: Draft) -> None:
    """Join the wells that lie over one another. Of each, a landing inside its door stays floor."""
    pairs = [
        (lower, below, upper, above)
        for lower, upper in itertools.pairwise(wells)
        for below, above in itertools.product(wells[lower], wells[upper])
        if below.shape.intersection(above.shape).area
        > 0.3 * min(below.shape.area, above.shape.area)
    ]
    goes_up, goes_down = {pair[1] for pair in pairs}, {pair[3] for pair in pairs}
    ends = {}
    for storey, rooms in wells.items():
        for room in rooms:
            if (line := _cut_to_landing(room, storey.passages)) is None:
                text = "Stairwells with no way in, or no room for a landing"
                draft.note("Left out", text, room.name, storey, room.shape)
                continue
            is_split = axes_of(line)[2] >= _TWO_FLIGHTS or (room in goes_up and room in goes_down)
            middle = line.mean(axis=0)
            halves = np.array([[line[0], middle], [middle, line[1]]]) if is_split else [line] * 2
            ends[room] = [resized(half, min(axes_of(half)[2] - 0.04, 2.4)) for half in halves]
            if room not in goes_up | goes_down:
                storey.loose_stairs.append(ends[room][1])
    for lower, below, upper, above in pairs:
        if below in ends and above in ends:
            bottom, top = StairEnd(lower, ends[below][0]), StairEnd(upper, ends[above][1])
            turns = axes_of(bottom.line)[1] @ axes_of(top.line)[1] > 0.7
            is_beside = np.hypot(*(bottom.line - top.line).mean(axis=0)) > 0.5
            flights = 2 if turns and is_beside else 1
            remark = "guessed from its stairwell"
            draft.stairs.append(Stair(bottom, top, flights=flights, remark=remark))
            text = "The flights in stairwells, and so their widths"
            draft.note("Guessed", text, below.name, lower, bottom.line)


def _cut_to_landing(room: Space, passages: list[Passage]) -> Array | None:
    """The landing's inner edge, with the landing on its left."""
    near = [p for p in passages if room.shape.dwithin(shapely.Point(p.line.mean(axis=0)), 0.4)]
    if not near or room.shape.is_empty:
        return None
    corners = shapely.get_coordinates(room.shape.minimum_rotated_rectangle)
    sides = sorted(np.stack([corners[:-1], corners[1:]], axis=1), key=lambda side: axes_of(side)[2])
    is_square = axes_of(sides[0])[2] > 0.8 * axes_of(sides[-1])[2]
    # Flights run along the well, away from the end that its doors are at.
    entry = min(
        near,
        key=lambda p: (p.is_spare, p.kind != "door", -axes_of(p.line)[2] * (not p.may_lead_out)),
    )
    door = shapely.Point(entry.line.mean(axis=0))
    end = min(sides[: 4 if is_square else 2], key=lambda s: shapely.LineString(s).distance(door))
    end = facing(end, corners[:4].mean(axis=0) - end[0])
    inwards, length = axes_of(end)[1], float(((corners - end[0]) @ axes_of(end)[1]).max())
    doors = [float(((p.line - end[0]) @ inwards).max()) for p in near if p.kind == "door"]
    depth = min(max([_LANDING, *(reach + 0.1 for reach in doors)]), length - 0.3)
    landing = room.shape.intersection(strip(end, -0.1, depth, longer=0.1))
    edge = shapely.LineString(end + (depth - 0.01) * inwards).intersection(landing)
    widest = max(shapely.get_parts(edge), key=shapely.length, default=None)
    if depth < 0.6 or widest is None or widest.length < 0.6 or not polygons_in(landing):
        return None
    room.shape = landing
    return facing(shapely.get_coordinates(widest)[[0, -1]] + 0.01 * inwards, -inwards)
