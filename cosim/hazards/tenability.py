"""Whether rooms were empty before their visibility fell to the limit."""

from typing import Any

import numpy as np

from cosim.arrays import Array, names_of
from cosim.core.world import World
from cosim.errors import listed


def tenability(world: World, untenable: Array) -> tuple[dict[str, Any], list[str]]:
    """Figures for the summary, and warnings, from the time at which each room became untenable."""
    if world.spec.visibility_limit is None:
        return dict.fromkeys(["tenability", "least_margin", "late_rooms"]), []
    rooms, passages = world.building.rooms, world.kernel.passages
    empty, inside = np.zeros(len(rooms)), world.crowd.inside()
    np.maximum.at(empty, world.navigator.gates["room"][passages["gate"]], passages["time"])
    empty[world.rooms_of(inside)] = np.nan
    margins = np.where(empty == 0, np.nan, untenable - empty).round(2)
    is_late = np.isfinite(untenable) & (np.isnan(empty) | (margins < 0))
    figures = {
        "tenability": {
            room.name: dict(zip(("untenable", "empty", "margin"), map(_time, times), strict=True))
            for room, *times in zip(rooms, untenable, empty, margins, strict=True)
        },
        "least_margin": None if len(inside) else _time(np.fmin.reduce(margins)),
        "late_rooms": int(is_late.sum()),
    }
    late = listed(f"'{name}'" for name in names_of(rooms)[:-1][is_late])
    warning = f"People were in {late} after the visibility fell to its limit."
    return figures, [warning] if late else []


def _time(seconds: float) -> float | None:
    return None if np.isnan(seconds) else round(float(seconds), 2)
