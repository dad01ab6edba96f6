"""Scenarios of any size."""

import math
from typing import Any

import numpy as np

DENSITY = 2.0  # per m²
RADIUS = 0.2  # m


def room(people: int, exit_width: float = 4.0, **keys: Any) -> dict[str, Any]:
    """A square with one exit, in the middle of its east side."""
    side = math.sqrt(people / DENSITY)
    line = [[side, (side - exit_width) / 2], [side, (side + exit_width) / 2]]
    return {
        "building": {
            "rooms": {"room": {"rect": [0, 0, side, side]}},
            "exits": {"exit": {"line": line}},
        },
        "people": {"all": {"count": people, "radius": RADIUS}},
        "record": False,
        **keys,
    }


def stadium(people: int, **keys: Any) -> dict[str, Any]:
    """A ring of stands for 1,250 people each, behind them a concourse, and gates in its outer wall.

    Each stand has two 2.4 m doors. Every other part of the concourse has an 8 m gate.
    """
    count = 2 * round(people / 2500)
    inner = 12 * count / (2 * math.pi)
    depth = math.sqrt(inner**2 + 1250 * count / DENSITY / math.pi) - inner
    middle, outer = inner + depth, inner + depth + 12

    def corner(radius: float, number: int) -> Any:
        angle = 2 * math.pi * (number % count) / count
        return radius * np.array([math.cos(angle), math.sin(angle)])

    def sector(near: float, far: float, n: int) -> dict[str, Any]:
        corners = [corner(near, n), corner(far, n), corner(far, n + 1), corner(near, n + 1)]
        return {"polygon": np.array(corners).tolist()}

    def opening(start: Any, end: Any, share: float, width: float) -> dict[str, Any]:
        centre, along = start + share * (end - start), (end - start) / math.dist(start, end)
        return {"line": [list(centre - along * width / 2), list(centre + along * width / 2)]}

    rooms, doors, exits = {}, {}, {}
    for n in range(count):
        rooms[f"stand-{n}"] = sector(inner, middle, n)
        rooms[f"concourse-{n}"] = sector(middle, outer, n)
        for name, share in (("left", 0.25), ("right", 0.75)):
            doors[f"{name}-{n}"] = opening(corner(middle, n), corner(middle, n + 1), share, 2.4)
        doors[f"onward-{n}"] = opening(corner(middle, n), corner(outer, n), 0.5, 10)
        if n % 2:
            exits[f"gate-{n}"] = opening(corner(outer, n), corner(outer, n + 1), 0.5, 8)
    return {
        "building": {"rooms": rooms, "doors": doors, "exits": exits},
        "people": {"all": {"count": people, "in": [f"stand-{n}" for n in range(count)]}},
        "policy": "quickest",
        "record": False,
        **keys,
    }
