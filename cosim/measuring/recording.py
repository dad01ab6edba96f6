"""The process that samples trajectories."""

import itertools

import numpy as np

from cosim.core.clock import RECORDING, Steps
from cosim.core.world import World
from cosim.results.trajectories import TrajectoryWriter

HEIGHT = "z"


def record(world: World, writer: TrajectoryWriter) -> Steps:
    crowd, clock = world.crowd, world.clock
    for frame in itertools.count():
        time = frame / world.spec.record.fps
        yield clock.after(max(time - clock.now, 0), RECORDING)
        if not world.kernel.inside:
            continue
        people = crowd.inside()
        points, levels = crowd.points(people), world.levels_of(people)
        # A frame between two steps shows people part of the way through the step.
        if (early := world.kernel.step * clock.dt - time) > 1e-9:
            points -= early * np.column_stack([crowd.get("vx", people), crowd.get("vy", people)])
        writer.add(
            frame,
            time,
            people,
            world.building.to_plan(levels, points),
            levels,
            *(
                world.building.heights(levels, points).round(4)
                if name == HEIGHT
                else crowd.get(name, people).round(2)
                for name in writer.further
            ),
        )
