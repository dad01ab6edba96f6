"""Familiar exits, which people keep to unless another is much sooner."""

import numpy as np

from cosim.arrays import Array
from cosim.core.subsystem import Subsystem
from cosim.core.world import World
from cosim.crowd.populate import Group


class Habits(Subsystem):
    def __init__(self, world: World, prepared: None) -> None:
        super().__init__(world, prepared)
        # For each habit, the seconds that count against each opening. The first is to have none.
        self._seconds = np.zeros((1, len(world.building.openings)))

    def on_join(self, people: Array, group: Group) -> None:
        if group.spec.prefers:
            seconds = np.full(self._seconds.shape[1], group.spec.prefers.strength)
            seconds[group.familiar_exits] = 0.0
            self._held[people] = len(self._seconds)
            self._seconds = np.vstack([self._seconds, seconds])

    @property
    def are_held(self) -> bool:
        return len(self._seconds) > 1

    def has_one(self, people: Array) -> Array:
        return np.asarray(self._held[people] > 0)

    def reluctance(self, people: Array, exits: Array) -> Array:
        """The metres that each person's habit adds to a route to their exit."""
        speeds = self.world.crowd.traits["speed"][people]
        return np.asarray(self._seconds[self._held[people], exits] * speeds)

    @property
    def _held(self) -> Array:
        return self.world.crowd.column("habit", 0, np.int32)
