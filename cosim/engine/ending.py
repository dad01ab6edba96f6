"""When a run is over, or can get no further."""

import numpy as np

from cosim.arrays import Array
from cosim.crowd.state import WAITING, WALKING
from cosim.engine.script import Script
from cosim.engine.world import World
from cosim.results.result import Status

STALL_TIME = 60.0  # s without progress


def is_over(world: World, script: Script) -> bool:
    """Whether nothing more is to come for a building that is empty now."""
    return not (
        world.outside
        or script.will("add")
        or world.clock.is_due(world.now)
        or any(watch.is_alive and condition.holds(world) for condition, watch in world.watches)
        or _smoke_matters(world, script)
    )


def dead_end(world: World, script: Script) -> Status | None:
    """Why nothing can change any more for those who are not out, if that is so."""
    if _is_someone_near_an_exit(world):
        return None
    inside = world.crowd.inside()
    unalerted = unalerted_among(world, inside)
    down = inside[
        (world.crowd.get("fallen", inside) > 0) & np.isinf(world.crowd.get("start_time", inside))
    ]
    idle = np.unique(np.concatenate([unalerted, down, stalled_among(world, inside)]))
    if world.is_open.all() and world.navigator.blocked.is_empty and len(idle) < len(inside):
        return None
    if world.clock.has_users_events() or script.may_free_people() or _smoke_matters(world, script):
        return None
    if world.outside or any(
        watch.is_alive and watch.callbacks and condition.may_come_to_hold(world)
        for condition, watch in world.watches
    ):
        return None
    free = np.setdiff1d(inside[world.have_way_out(inside)], down)
    if not len(free):
        return "fallen" if len(down) == len(inside) else "trapped"
    if not np.isin(free, idle).all():
        return None
    return "no-alarm" if np.isin(free, unalerted).all() else "stalled"


def _is_someone_near_an_exit(world: World) -> bool:
    """And walks towards it: a quick sign that a run goes on."""
    records, navigator = world.crowd.records[: world.crowd.size], world.navigator
    leads_out = np.append(
        navigator.passable(world.is_open) & (navigator.gates["reverse"] < 0), False
    )
    near = np.flatnonzero(leads_out[records["target"]] & (records["state"] == WALKING))
    return bool((world.now - records["progress_time"][near] <= STALL_TIME).any())


def stalled_among(world: World, people: Array) -> Array:
    crowd = world.crowd
    since = np.maximum(crowd.get("progress_time", people), world.last_changed)
    idle = world.now - since > STALL_TIME
    return np.asarray(people[idle & (crowd.get("state", people) != WAITING)])


def unalerted_among(world: World, people: Array) -> Array:
    return np.asarray(people[np.isnan(world.crowd.traits["start_time"][people])])


def _smoke_matters(world: World, script: Script) -> bool:
    """With a visibility limit, the smoke is followed on, to tell by what margin rooms emptied."""
    smoke = world.smoke
    if world.spec.visibility_limit is None or not np.isnan(smoke.untenable_at).any():
        return False
    return (
        smoke.is_changing or script.will("smoke") or (bool(smoke.sources) and script.will("open"))
    )
