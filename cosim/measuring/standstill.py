"""Who has stopped getting anywhere."""

import numpy as np

from cosim.arrays import Array
from cosim.core.world import World
from cosim.crowd.state import WAITING

STALL_TIME = 60.0  # s without progress


def stalled_among(world: World, people: Array) -> Array:
    crowd = world.crowd
    since = np.maximum(crowd.get("progress_time", people), world.last_changed)
    idle = world.now - since > STALL_TIME
    return np.asarray(people[idle & (crowd.get("state", people) != WAITING)])


def unalerted_among(world: World, people: Array) -> Array:
    return np.asarray(people[np.isnan(world.crowd.traits["start_time"][people])])
