"""The part of a building that the keys `in`, `floor` and `area` pick."""

import functools
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Geometry

from cosim.arrays import Array
from cosim.building.model import Area, Building, Room
from cosim.building.shapes import clipped, outline_of
from cosim.errors import InputError, listed
from cosim.scenario.people_spec import Placed


@dataclass(frozen=True, eq=False)
class Zone:
    levels: list[int]
    parts: list[Geometry]
    share: Array  # of each room's area

    @functools.cached_property
    def shape(self) -> Geometry:
        shape = shapely.union_all(self.parts)
        shapely.prepare(shape)
        return shape

    @property
    def cut_rooms(self) -> Array:
        """Which rooms lie partly in it."""
        return np.asarray((self.share > 0) & (self.share < 1))

    def holds(self, rooms: Array, x: Array, y: Array) -> Array:
        """Which points lie in it, given the room that each is in."""
        inside = self.share[rooms] == 1
        if len(unsure := np.flatnonzero(self.cut_rooms[rooms])):
            inside[unsure] = shapely.contains_xy(self.shape, x[unsure], y[unsure])
        return np.asarray(inside)


def zone_of(spec: Placed, building: Building, *, stairs: bool = True) -> Zone:
    """With no keys it is the whole building, with or without its `stairs`."""
    levels = [i for name in spec.floor or () for i in building.floors_named(name, ("floor",))]
    places = [p for name in spec.rooms or () for p in building.places_named(name, ("in",))]
    places = places or [
        room
        for room in building.rooms
        if (stairs and spec.is_everywhere) or not building.levels[room.level].is_stair
    ]
    places = [place for place in places if not levels or place.level in levels]
    if not places:
        cause = f"{listed(spec.rooms or ())} is not on {listed(spec.floor or ())}"
        raise InputError(cause, "Remove 'floor', or name the right one.", key=("floor",))
    found = sorted({place.level for place in places})
    parts = [place.shape for place in places]
    if spec.area:
        require_floor(spec, found, building)
        outline = outline_of(spec.area, ("area",))
        # Floor by floor, as what overhangs one would lie on its neighbour on the sheet.
        pieces = [
            clipped(
                shapely.union_all([place.shape for place in places if place.level == level]),
                building.levels[level].to_sheet(outline),
            )
            for level in found
        ]
        parts = [shapely.union_all(pieces)]
        if parts[0].is_empty:
            cause = "the area holds nothing walkable"
            raise InputError(cause, "Check it against 'cosim plot'.", key=("area",))
    return Zone(found, parts, _shares(building.rooms, [] if spec.area else places, parts))


def require_floor(spec: Placed, levels: list[int], building: Building) -> None:
    """Refuse coordinates that could be on any of several floors."""
    if len(levels) > 1 and not spec.floor:
        building.floors_or_only(None)


def _shares(rooms: list[Room], places: list[Room | Area], parts: list[Geometry]) -> Array:
    if places and all(isinstance(place, Room) for place in places):
        chosen = set(places)
        return np.array([room in chosen for room in rooms], float)
    shapes = [room.shape for room in rooms]
    covered = shapely.area(shapely.intersection(shapes, shapely.union_all(parts)))
    return np.asarray((covered / shapely.area(shapes)).round(6))
