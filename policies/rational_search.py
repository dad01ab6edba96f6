"""The rational strategy of Li, Ding and Li, China Safety Science J. 34 (2024) 217, eq. 6 to 10."""

from collections.abc import Generator
from typing import Annotated, Any

import numpy as np
import simpy
from pydantic import Field

from cosim import Policy
from cosim.arrays import Array

_WORTH_CHANGING = 0.5  # m


class RationalSearch(Policy):
    """People try the nearest exit that they have not ruled out (Li 2024)."""

    class Parameters(Policy.Parameters):
        every: Annotated[float, Field(ge=0.01)] = 0.5
        competition: Annotated[float, Field(ge=0, le=1)] = 0.3
        """sigma: the share by which the social repulsion is weakened."""
        delta: Annotated[float, Field(ge=1, le=10)] = 3.0
        """How many times faster people walk once they know that their exit is open."""
        top_speed: Annotated[float, Field(gt=0, le=10)] = 1.5
        """The m/s beyond which that makes nobody faster."""

    def process(self) -> Generator[simpy.Event, Any, None]:
        view = self.view
        yield view.wait(0)
        while True:
            if len(people := view.people):
                view.compete(people, self.parameters.competition)
                self.keep_to_nearest(people)
                self.move(people)
            yield view.wait(self.parameters.every)

    def move(self, people: Array) -> None:
        self.hasten(people, self.see_open_exit(people))

    def keep_to_nearest(self, people: Array) -> None:
        """Equation 9, for those who have been carried nearer to another exit."""
        view, present = self.view, np.full(self.view.population, np.inf)
        present[people] = view.present(people).cost
        options = view.options(people, per_gate=1)
        nearest = options.best(options.cost)
        view.follow(*nearest.where(nearest.cost < present[nearest.person] - _WORTH_CHANGING)[:2])

    def see_open_exit(self, people: Array) -> Array:
        """Who has seen the exit that they head for, and believes that it is still open."""
        view, goals = self.view, self.view.exit(people)
        seen = view.memory("seen", np.array(None, object))
        for name in sorted(set(goals) - {None}):
            heading_there = people[goals == name]
            seeing = heading_there[view.see(heading_there, name)]
            seen[seeing[view.believe_open(seeing, name)]] = name
        return np.asarray((seen[people] == goals) & (view.route(people) >= 0))

    def hasten(self, people: Array, is_sure: Array) -> None:
        """Equation 7."""
        view, rules = self.view, self.parameters
        view.hurry(people, 1.0)
        most = np.maximum(rules.top_speed / view.desired_speed(people), 1)
        view.hurry(people, np.where(is_sure, np.minimum(rules.delta, most), 1.0))
