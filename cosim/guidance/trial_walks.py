"""A run apart, in which people walk from evenly spread starts to their nearest exit."""

import functools
import math
from dataclasses import dataclass

import numpy as np
import shapely

from cosim.arrays import Array, names_of
from cosim.building.model import Building
from cosim.crowd.state import WALKING, Crowd
from cosim.movement.kernel.driver import Kernel
from cosim.movement.kernel.rules import MovementModel
from cosim.navigation.navigator import navigator_of
from cosim.navigation.routes import NO_ROUTE, Routes
from cosim.navigation.tiles import NO_CELL

_MOST_STARTS = 500
_SAMPLE_EVERY = 0.2  # s


@dataclass(frozen=True, eq=False)
class Tracks:
    """A row for each sample of those who got out, walker by walker."""

    walker: Array
    points: Array  # in the plan's coordinates
    room: Array  # names
    gate: Array  # that they were heading for


@functools.lru_cache(maxsize=4)
def trial_walks(
    building: Building, model: MovementModel, spacing: float, speed: float, radius: float
) -> Tracks:
    navigator, crowd = navigator_of(building), Crowd(0)
    routes, points = Routes(navigator), _starts(building, spacing, radius)
    passable = navigator.passable(np.array([opening.starts_open for opening in building.openings]))
    points = points[navigator.cells_at(points) != NO_CELL]
    points = points[routes.has_way_out(passable, navigator.cells_at(points))]
    cells, ids = navigator.cells_at(points), crowd.extend("walkers", len(points))
    route = routes.cheapest(passable, cells)
    state = {"x": points[:, 0], "y": points[:, 1], "cell": cells, "state": WALKING, "route": route}
    state |= {"target": routes.table["gate"][route], "goal": routes.table["exit"][route]}
    state |= {"radius": radius, "desired_speed": speed, "time_gap": 1.0, "closest": np.inf}
    for field, values in state.items():
        crowd.set(field, ids, values)
    kernel, samples = Kernel(model, crowd, routes, 1), [np.empty((0, 5))]
    kernel.set_passable(passable)
    kernel.admit(ids, 0)
    steps = max(round(_SAMPLE_EVERY / model.dt), 1)
    while kernel.inside and kernel.step * model.dt < crowd.get("progress_time").max() + 20:
        inside = crowd.inside()
        inside = inside[crowd.get("route", inside) != NO_ROUTE]
        fields = (crowd.get(name, inside) for name in ("x", "y", "cell", "target"))
        samples.append(np.column_stack([inside, *fields]))
        kernel.advance_to(kernel.step + steps)
    rows = np.concatenate(samples)
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    rows = rows[~np.isnan(crowd.get("exit_time"))[rows[:, 0].astype(int)]]
    walker, cell, gate = rows[:, [0, 3, 4]].astype(np.int64).T
    room = navigator.fields.cell_room[cell]
    names = names_of(building.rooms)
    return Tracks(
        walker, building.to_plan(navigator.room_level[room], rows[:, 1:3]), names[room], gate
    )


def _starts(building: Building, spacing: float, radius: float) -> Array:
    rooms = [room for room in building.rooms if not building.levels[room.level].is_stair]
    spacing = max(spacing, math.sqrt(sum(room.shape.area for room in rooms) / _MOST_STARTS))
    starts = [np.empty((0, 2))]
    for room in rooms:
        if not (space := room.shape.buffer(-radius - 0.05)).is_empty:
            x0, y0, x1, y1 = space.bounds
            axes = (
                np.arange(low + (high - low) % spacing / 2, high, spacing)
                for low, high in ((x0, x1), (y0, y1))
            )
            grid = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
            grid = grid[shapely.contains_xy(space, *grid.T)]
            starts.append(
                grid if len(grid) else shapely.get_coordinates(space.representative_point())
            )
    return np.concatenate(starts)
