"""A collision-free speed model, after Tordeux, Chraibi and Seyfried (arXiv:1512.05597).

    speed = min(free_speed, gap to the person ahead / time_gap), with both bends rounded

The direction is the way along the route, turned aside by the people ahead. Three rules are added:
those nearer to the goal have the right of way, oncoming people sidestep, and whoever is blocked
by anything but their own queue turns their shoulders and squeezes past.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from cosim.arrays import Array, Record
from cosim.compiled import inlined
from cosim.crowd.state import NO_GATE, WAITING, WALKING
from cosim.movement.kernel.lanes import (
    WIDTH,
    Lanes,
    Mask,
    clamp,
    count,
    filled,
    least,
    lowest,
    most,
    root,
    total,
    where,
)
from cosim.movement.kernel.memory import CLEARANCE, Lists, Site, walls_of
from cosim.movement.kernel.neighbours import entries, others_at
from cosim.movement.kernel.rules import MovementModel, Reach, TimeStep, rule_for
from cosim.movement.kernel.threads import Thread
from cosim.movement.kernel.vector_memory import Others, append_chosen, load, store
from cosim.navigation.navigator import Navigator
from cosim.navigation.segments import away_from, is_nearest_part, is_solid
from cosim.scenario.values import Number, Seconds

_BODY_DEPTH = 0.24  # m between the centres of two people who pass sideways
_LOOK_AHEAD = 1.4  # m of gap within which people react to oncoming and standing ones
_FARTHEST = 2.0  # m of gap beyond which nobody slows down early
_PATIENCE = 6.0  # s without progress, after which passing sideways is plainly not enough
_YIELD_TIME = 0.12  # s in which an intrusion into someone's space is undone
_SIDESTEP_SPEED = 0.5  # m/s
_SHUFFLE = 0.1  # m over which the gap is rounded off at zero, so that a packed queue creeps on
_TWO_ABREAST, _MERGING = 1.05, 1.2  # m of door; m before it
_WALL_TURN = 0.1  # m from touching a wall, within which people turn along it


class Constants(NamedTuple):
    avoidance: float
    turning_time: float
    personal_space: float
    squeeze_time: float
    caution: float
    path_width: float
    path_edge: float


class Velocity(MovementModel):
    """People keep a time gap to whoever is ahead, give way, and pass oncoming people."""

    dt: TimeStep = 0.05
    avoidance: Annotated[Number, Field(ge=0, le=10)] = 1.0
    turning_time: Annotated[Seconds, Field(ge=0.01, le=1)] = 0.275
    personal_space: Annotated[Number, Field(ge=0.01, le=0.3)] = 0.04
    squeeze_time: Annotated[Seconds, Field(ge=0.1, le=10)] = 1.0
    caution: Annotated[Number, Field(ge=0.01, le=1)] = 0.6
    """How early people slow down: by this share of the gap that their free speed needs."""
    path_width: Annotated[Number, Field(ge=0.5, le=2)] = 1.25
    """Half the width of one's path, in sums of two radii."""
    path_edge: Annotated[Number, Field(ge=0.05, le=1)] = 0.45
    """The share of it over which someone counts ever less, so flow grows smoothly with width."""
    skin, specific_flow = 0.7, 1.25

    def constants(self, navigator: Navigator) -> Constants:
        return Constants(*(getattr(self, name) for name in Constants._fields))

    def reach(self, people: Array) -> Reach:
        touch, speed = people["radius"] + people["radius"].max(), people["desired_speed"]
        needed = speed * people["time_gap"]
        gap = np.clip(needed * (1 + self.caution), _LOOK_AHEAD, np.maximum(needed, _FARTHEST))
        return Reach(
            others=touch + np.maximum(self.personal_space, 2 * speed * self.dt),
            walls=people["radius"] + np.maximum(_WALL_TURN, speed * self.dt),
            ahead=touch + self.personal_space + gap + 0.2,
        )


class _Surroundings(NamedTuple):
    """What a person's neighbours add up to."""

    turn: float  # to the left, as the tangent of an angle
    leader_gap: float  # m, the less for someone at the edge of the path
    stranger_gap: float
    sidestep: float  # to the left
    retreat_x: float  # m/s
    retreat_y: float


@rule_for(Constants)
@inlined
def _walk(
    model: Constants, people: Array, index: int, site: Site, lists: Lists, thread: Thread, dt: float
) -> None:
    person = people[index]
    if person.heading_x * person.way_x + person.heading_y * person.way_y <= 0.0:
        person.heading_x, person.heading_y = person.way_x, person.way_y
    around, walls = (
        _survey(model, person, people, lists, thread, _single_file(person, site), dt),
        walls_of(person, lists),
    )
    vx, vy, queue_speed = around.retreat_x, around.retreat_y, 0.0
    if person.free_speed > 0.0:
        queue_speed = _speed_for(around.leader_gap, person, model.caution)
        speed = min(queue_speed, around.stranger_gap / (0.5 * person.time_gap))
        sidestep = _SIDESTEP_SPEED * _clamp(around.sidestep, -1.0, 1.0)
        vx += speed * person.heading_x - sidestep * person.way_y
        vy += speed * person.heading_y + sidestep * person.way_x
        _steer(model, person, around.turn, site, walls, dt)
    if vx * person.vx + vy * person.vy < 0.0:
        # Turning back takes more than a step, or someone pressed from two sides would tremble.
        vx, vy = (vx + person.vx) / 2, (vy + person.vy) / 2
    person.next_vx, person.next_vy = _keep_clear(person, thread, site, walls, vx, vy, dt)
    person.next_squeeze = _squeeze(model, person, queue_speed, dt)


@inlined
def _single_file(person: Record, site: Site) -> float:
    """Just before a door that is too narrow for two, everyone ahead counts as in one's path."""
    if person.field_distance > _MERGING or person.state != WALKING or person.target == NO_GATE:
        return 0.0
    gate = site.gates[person.target]
    return (
        0.0 if gate.is_area else _clamp((_TWO_ABREAST - gate.length) / (_TWO_ABREAST / 2), 0.0, 1.0)
    )


@inlined
def _survey(
    model: Constants,
    person: Record,
    people: Array,
    lists: Lists,
    thread: Thread,
    single_file: float,
    dt: float,
) -> _Surroundings:
    way_x, way_y, heading_x, heading_y = (
        person.way_x,
        person.way_y,
        person.heading_x,
        person.heading_y,
    )
    following = 1.0 / max(person.free_speed * person.time_gap, 1e-6)
    turn = sidestep = retreat_x = retreat_y = filled(0.0)
    leader_gap = stranger_gap = filled(1e6)
    noted = 0
    for entry in entries(person):
        other = others_at(entry, person, people, lists)
        dx, dy, touch = other.dx, other.dy, person.radius + other.radius
        distance = most(root(dx * dx + dy * dy), 1e-9)
        gap, per_touch, squeezed = distance - touch, 1.0 / touch, _squeezed(person, other)
        leads, is_stranger = _relation(person, other)

        offset = (dy * way_x - dx * way_y) * per_touch
        closeness = clamp(2.0 - abs(offset) * (2.0 / model.path_width), 0.0, 1.0)
        closeness = where(dx * way_x + dy * way_y > 0.0, closeness, 0.0)
        urge = clamp(1.0 - gap * following, 0.0, 1.0) * clamp(4.0 * offset, -1.0, 1.0)
        turn -= where(leads, model.avoidance * urge * closeness, 0.0)

        faced, aside = dx * heading_x + dy * heading_y > 0.0, abs(dy * heading_x - dx * heading_y)
        weight = _in_path(aside * per_touch * (1.0 / model.path_width), model.path_edge)
        weight = most(weight, where(other.target == person.target, single_file, 0.0))
        free = gap - model.personal_space
        free = most(free, 0.0) / weight + 0.5 * (root(free * free + _SHUFFLE**2) - abs(free))
        leader_gap = least(leader_gap, where(leads & faced & (weight > 1e-6), free, 1e6))

        if count(is_stranger & (gap < _LOOK_AHEAD)):
            side = where(offset > -0.1, 1.0, -1.0)  # those who meet head-on keep to the right
            urge = 1.5 * clamp(1.0 - gap * (1.0 / _LOOK_AHEAD), 0.0, 1.0)
            turn -= where(is_stranger, urge * closeness * side, 0.0)
            blocks, free = is_stranger & faced & (aside < squeezed), most(distance - squeezed, 1e-6)
            weight = _in_path(aside / squeezed, model.path_edge)
            stranger_gap = least(stranger_gap, where(blocks, free / weight, 1e6))
            sidestep -= where(blocks, side * most(1.0 - free * 2.5, 0.0), 0.0)

        towards_x, towards_y = dx * (1.0 / distance), dy * (1.0 / distance)
        space = _space_owed(model, person, other, touch, squeezed, leads, is_stranger)
        retreat = clamp((space - distance) * (1.0 / _YIELD_TIME), 0.0, _SIDESTEP_SPEED)
        # Straight behind a leader, one is not in their way.
        behind = towards_x * other.way_x + towards_y * other.way_y
        retreat *= where(leads, clamp(4.0 * (0.75 - behind), 0.0, 1.0), 1.0)
        retreat_x, retreat_y = retreat_x - retreat * towards_x, retreat_y - retreat * towards_y

        store(thread.numbers[0], noted, towards_x)
        store(thread.numbers[1], noted, towards_y)
        store(thread.numbers[2], noted, most(distance - squeezed, 0.0) * (0.5 / dt))
        noted += WIDTH
    return _Surroundings(
        total(turn),
        lowest(leader_gap),
        lowest(stranger_gap),
        total(sidestep),
        total(retreat_x),
        total(retreat_y),
    )


@inlined
def _relation(person: Record, other: Others) -> tuple[Mask, Mask]:
    """Who goes first, and who is not in the same stream at all. The rest come after."""
    alignment = person.way_x * other.way_x + person.way_y * other.way_y
    on_routes = other.steering + person.steering < 0.5
    same_target, is_aligned = on_routes & (other.target == person.target), alignment > 0.5
    merges = on_routes & (other.goal == person.goal) & (alignment > -0.2)
    in_stream = (
        (same_target | is_aligned | merges) & (other.free_speed > 0.0) & (person.free_speed > 0.0)
    )
    in_front = other.dx * (person.way_x + other.way_x) + other.dy * (person.way_y + other.way_y)
    lead = where(is_aligned, in_front, person.to_go - other.to_go)
    lead = where(same_target, person.potential - other.potential, lead)
    return in_stream & ((lead > 0.0) | ((lead == 0.0) & (other.id < person.id))), ~in_stream


@inlined
def _squeezed(person: Record, other: Others) -> Lanes:
    """How near two centres may come: from touching, to passing sideways, to a last resort."""
    touch, squeeze = person.radius + other.radius, most(other.squeeze, person.squeeze)
    depth = least(touch, _BODY_DEPTH)
    return touch - least(squeeze, 1.0) * (touch - depth) - most(squeeze - 1.0, 0.0) * 0.9 * depth


@inlined
def _space_owed(
    model: Constants,
    person: Record,
    other: Others,
    touch: Lanes,
    squeezed: Lanes,
    leads: Mask,
    is_stranger: Mask,
) -> Lanes:
    """The distance within which a person steps away from another."""
    full = touch + model.personal_space
    if person.state == WAITING:
        return where(other.squeeze > 1.0, full, 0.0)
    to_stranger = where(person.free_speed > 0.0, squeezed + model.personal_space / 2, full)
    return where(leads, full, where(is_stranger, to_stranger, squeezed))


@inlined
def _in_path(share_aside: Lanes, edge: float) -> Lanes:
    return clamp((1.0 - share_aside) * (1.0 / edge), 1e-9, 1.0)


@inlined
def _speed_for(gap: float, person: Record, caution: float) -> float:
    per_needed = 1.0 / (person.time_gap * person.free_speed)
    caution = _clamp(_FARTHEST * per_needed - 1.0, 0.01, caution)
    share = min(gap * per_needed, 1.0 + caution)
    return float(
        person.free_speed * (share - max(share - 1.0 + caution, 0.0) ** 2 / (4.0 * caution))
    )


@inlined
def _steer(
    model: Constants, person: Record, turn: float, site: Site, walls: Array, dt: float
) -> None:
    """Turn the heading towards the way, less what avoiding people and walls takes."""
    turn = _clamp(turn, -1.5, 1.5)
    x, y = person.way_x - turn * person.way_y, person.way_y + turn * person.way_x
    for slot in walls:
        wall = site.segments[slot]
        if is_solid(wall, site.passable) and is_nearest_part(wall, person.x, person.y):
            distance, away_x, away_y = away_from(wall, person.x, person.y)
            towards = max(-(x * away_x + y * away_y), 0.0)
            towards *= _clamp(1.0 - (distance - _wall_distance(person)) / _WALL_TURN, 0.0, 0.9)
            x, y = x + towards * away_x, y + towards * away_y
    # A heading is used from the next step on and held through it, which is part of the lag.
    keep = math.sqrt(x * x + y * y) * max(model.turning_time - 1.5 * dt, 0.0) / dt
    x, y = _unit(x + keep * person.heading_x, y + keep * person.heading_y)
    # Processors are slow on numbers that are nearly zero.
    person.heading_x, person.heading_y = x * (abs(x) > 1e-9), y * (abs(y) > 1e-9)


@inlined
def _keep_clear(
    person: Record,
    thread: Thread,
    site: Site,
    walls: Array,
    vx: float,
    vy: float,
    dt: float,
) -> tuple[float, float]:
    """Slide along people and walls, then slow down so as to use only one's half of each gap."""
    squared = vx * vx + vy * vy
    if squared < 1e-12:
        return 0.0, 0.0
    if squared > person.desired_speed**2:
        scale = person.desired_speed / math.sqrt(squared)
        vx, vy = scale * vx, scale * vy
    towards_x, towards_y, allowed = thread.numbers[0], thread.numbers[1], thread.numbers[2]
    too_fast = 0
    for first in range(0, person.other_count, WIDTH):
        approach = vx * load(towards_x, first) + vy * load(towards_y, first)
        too_fast = append_chosen(thread.slots, too_fast, first, approach > load(allowed, first))
    if not too_fast and not len(walls):
        return vx, vy
    for n in thread.slots[:too_fast]:
        excess = max(vx * towards_x[n] + vy * towards_y[n] - allowed[n], 0.0)
        vx, vy = vx - excess * towards_x[n], vy - excess * towards_y[n]
    for slot in walls:
        wall = site.segments[slot]
        if is_solid(wall, site.passable) and is_nearest_part(wall, person.x, person.y):
            distance, away_x, away_y = away_from(wall, person.x, person.y)
            spare = max(distance - _wall_distance(person), 0.0) / dt
            excess = max(-(vx * away_x + vy * away_y) - spare, 0.0)
            vx, vy = vx + excess * away_x, vy + excess * away_y
    shares = filled(1.0)
    for first in range(0, person.other_count, WIDTH):
        approach, limit = (
            vx * load(towards_x, first) + vy * load(towards_y, first),
            load(allowed, first),
        )
        shares = least(shares, where(approach > limit + 1e-3, limit / approach, 1.0))
    share = lowest(shares)
    return share * vx, share * vy


@inlined
def _wall_distance(person: Record) -> float:
    return float(person.radius - min(person.squeeze, 1.0) * max(person.radius - CLEARANCE, 0.0))


@inlined
def _squeeze(model: Constants, person: Record, queue_speed: float, dt: float) -> float:
    """Squeeze harder while the queue would let one walk but something else does not."""
    progress = person.vx * person.way_x + person.vy * person.way_y
    # Jostling on the spot looks like progress from one step to the next, but not over seconds.
    jammed = person.squeeze > 0.8 and person.idle > _PATIENCE
    is_packed = queue_speed < 0.02 + _SHUFFLE / 2 / person.time_gap
    if is_packed or person.held or (progress > 0.3 * queue_speed and not jammed):
        easing = 0.01 if jammed and person.squeeze > 1.0 else 0.5
        return float(max(person.squeeze - easing * dt / model.squeeze_time, 0.0))
    if person.squeeze < 1.0:
        return float(min(person.squeeze + dt / model.squeeze_time, 1.0))
    return _clamp(person.squeeze + (0.06 if jammed else -0.3) * dt / model.squeeze_time, 1.0, 2.0)


@inlined
def _unit(x: float, y: float) -> tuple[float, float]:
    length = max(math.sqrt(x * x + y * y), 1e-9)
    return x / length, y / length


@inlined
def _clamp(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)
