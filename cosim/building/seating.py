"""Rows of seats: their low obstacles, and a place before each seat."""

from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Geometry

from cosim.arrays import Array
from cosim.errors import InputError, Key
from cosim.scenario import limits
from cosim.scenario.building_spec import SeatsSpec


class Seating(NamedTuple):
    """In the plan's coordinates."""

    outline: Geometry
    rows: list[Geometry]
    places: Array


def seating_of(spec: SeatsSpec, key: Key) -> Seating:
    """As many whole rows as fit, from the front, and as many seats as fit, about the middle."""
    outline = shapely.box(*spec.rect)
    low, high = np.reshape(outline.bounds, (2, 2))
    deep = int(spec.facing in ("north", "south"))  # the axis from the front to the back
    front, back = (low, 1) if spec.facing in ("south", "west") else (high, -1)
    size = high - low
    rows, seats = int(size[deep] / spec.pitch + 1e-6), int(size[1 - deep] / spec.seat + 1e-6)
    if not 0 < rows * seats <= limits.PEOPLE:
        cause = f"the rectangle holds {rows:,} rows of {seats:,} seats"
        raise InputError(cause, "Check its corners, 'facing', 'pitch' and 'seat'.", key=key)

    def points(across: Array, behind: Array) -> Array:
        pair = np.broadcast_arrays(across, front[deep] + back * behind)
        return np.stack(pair if deep else pair[::-1], axis=-1)

    starts = np.arange(rows) * spec.pitch
    near, far = (
        points(low[1 - deep], starts + spec.clear),
        points(high[1 - deep], starts + spec.pitch),
    )
    middles = (low + high)[1 - deep] / 2 + (np.arange(seats) - (seats - 1) / 2) * spec.seat
    places = points(middles[None], starts[:, None] + spec.clear / 2).reshape(-1, 2)
    return Seating(outline, list(shapely.box(*near.T, *far.T)), places)
