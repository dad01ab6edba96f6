"""The herding strategy of Li, Ding and Li, China Safety Science J. 34 (2024) 217, eq. 11 to 13."""

from typing import Annotated

import numpy as np
from pydantic import Field

from cosim import Seconds
from cosim.arrays import Array

from .rational_search import RationalSearch

_MEMORY = 2.0  # s over which the forward speed is averaged
_WALL_BERTH = 0.8  # m within which those who follow a wall bear away from it
_FARTHEST = 5.0  # m; in clear air, whatever is farther off is no neighbour


def panic(forward_speed: Array, desired_speed: Array) -> Array:
    """Equation 12."""
    return np.asarray(np.clip(1 - forward_speed / desired_speed, 0, 1))


def herd_direction(own: Array, neighbours: Array, panic: Array) -> Array:
    """Equation 11, where `neighbours` is their mean direction."""
    mixed = (1 - panic[:, None]) * own + panic[:, None] * neighbours
    length = np.hypot(*mixed.T)[:, None]
    return np.asarray(np.where(length > 1e-6, mixed / np.maximum(length, 1e-6), own))


class Herding(RationalSearch):
    """After finding an exit closed, people follow walls and each other (Li 2024)."""

    class Parameters(RationalSearch.Parameters):
        competition: Annotated[float, Field(ge=0, le=1)] = 0.5
        patience: Seconds = 120.0
        """The seconds of herding after which someone goes their own way."""

    def move(self, people: Array) -> None:
        view, rules = self.view, self.parameters
        self.hasten(people, is_sure := self.see_open_exit(people))
        since, forward = view.memory("upset at", np.inf), view.memory("forward speed", np.nan)
        since[people] = np.where(
            self._found_closed(people), np.minimum(since[people], view.now), np.inf
        )
        speed = (view.velocity(people) * view.heading(people)).sum(axis=1)
        mean = np.where(np.isnan(forward[people]), view.desired_speed(people), forward[people])
        forward[people] = mean + min(rules.every / _MEMORY, 1) * (speed - mean)

        view.steer(people, None)
        herding = (
            np.isfinite(since[people]) & (view.now < since[people] + rules.patience) & ~is_sure
        )
        herd = people[herding & (view.route(people) >= 0)]
        herd = herd[~view.see_next(herd)]
        if len(herd):
            reach = np.minimum(view.sight_range(herd), _FARTHEST)
            level = panic(forward[herd], view.desired_speed(herd))
            view.steer(
                herd, herd_direction(self._own(herd, reach), self._others(herd, reach), level)
            )

    def _found_closed(self, people: Array) -> Array:
        view, found = self.view, np.zeros(len(people), np.bool_)
        for name, kind in view.graph.nodes(data="kind"):
            if kind != "room" and (doubt := ~view.believe_open(people, name)).any():
                found |= doubt & view.news(people, name)["is_heard"]
        return found

    def _own(self, herd: Array, reach: Array) -> Array:
        """Equation 13: along a wall that is in sight, either way by chance, or else their route."""
        view = self.view
        offset = view.nearest_wall(herd, reach.max())
        distance = np.maximum(np.hypot(*offset.T), 1e-6)[:, None]
        side = np.where(view.shares("side")[herd] < 0.5, 1, -1)[:, None]
        along = (
            side * offset[:, ::-1] * [-1, 1] - offset * np.maximum(1 - distance / _WALL_BERTH, 0)
        ) / distance
        return np.where(
            distance <= reach[:, None], along / np.hypot(*along.T)[:, None], view.way(herd)
        )

    def _others(self, herd: Array, reach: Array) -> Array:
        """How their neighbours move, on average. Those who stand show no direction.

        If wishes counted, a herd that pushes into a corner would confirm that wish for ever.
        """
        person, other, distance = self.view.neighbours(herd, reach.max())
        row = np.searchsorted(herd, person)
        row, other = row[distance <= reach[row]], other[distance <= reach[row]]
        velocity = self.view.velocity(other).T
        motion = velocity / np.maximum(np.hypot(*velocity), self.view.desired_speed(other))
        sums = [np.bincount(row, part, len(herd)) for part in motion]
        return np.asarray(
            np.column_stack(sums) / np.maximum(np.bincount(row, minlength=len(herd)), 1)[:, None]
        )
