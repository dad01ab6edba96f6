"""Noise, which drowns talk and adds to anxiety."""

import numpy as np

from cosim.arrays import Array
from cosim.building.zones import zone_of
from cosim.core.subsystem import Action, Setting, Subsystem
from cosim.core.world import World
from cosim.scenario.event_spec import NoiseSpec

QUIET = 50.0  # dB


def _plan_noise(spec: NoiseSpec, setting: Setting) -> Action:
    rooms = zone_of(spec, setting.building).share > 0

    def act(world: World) -> None:
        world.subsystem(Noise).level[rooms] = spec.level
        world.log("noise", spec.where, f"{spec.level:g} dB")

    return act


class Noise(Subsystem):
    actions = {"noise": _plan_noise}

    def __init__(self, world: World, prepared: None) -> None:
        super().__init__(world, prepared)
        self.level = np.full(len(world.building.rooms), QUIET)

    def around(self, people: Array) -> Array:
        """In dB."""
        return np.asarray(self.level[self.world.rooms_of(people)])
