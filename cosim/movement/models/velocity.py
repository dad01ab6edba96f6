"""A speed model, after Tordeux, Chraibi and Seyfried (arXiv:1512.05597).

    speed = min(free speed, gap to the person ahead / headway, spare floor / (lane * time gap))

The first two keep people from walking into each other. The third is the crowd's own law of speed
and density, and sets the flows of passages and how tightly queues stand. The direction is the way
along the route, turned aside by the people ahead. `passing.py` has who gives way to whom.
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
from cosim.movement.kernel.memory import Lists, Site, walls_of
from cosim.movement.kernel.neighbours import entries, others_at
from cosim.movement.kernel.rules import MovementModel, Reach, TimeStep, rule_for
from cosim.movement.kernel.threads import Thread
from cosim.movement.kernel.vector_memory import Others, store
from cosim.movement.models.elbow_room import (
    AHEAD,
    weight_of,
)
from cosim.movement.models.passing import (
    has_right_of_way,
    is_stuck,
    keep_clear,
    least_distance,
    next_squeeze,
    note_crush,
    relation,
    waits_still,
    wall_distance,
)
from cosim.movement.models.walking_speed import (
    FARTHEST,
    HEADWAY_CAUTION,
    Needs,
    needs_of,
    speed_among_strangers,
    speed_in_stream,
    when_pressed,
)
from cosim.navigation.navigator import Navigator
from cosim.navigation.segments import away_from, is_nearest_part, is_solid
from cosim.scenario.values import Number, Seconds

_PRESSED_WITHIN = 1.2  # m between centres
_LOOK_AHEAD = 1.4  # m of gap within which people react to oncoming and standing ones
_YIELD_TIME = 0.12  # s in which an intrusion into someone's space is undone
_SIDESTEP_SPEED = 0.5  # m/s
_STEPPING_OVER = 0.45  # m/s over a fallen person
_SHUFFLE = 0.1  # m over which the gap is rounded off at zero
_MUCH_FASTER = 1.5  # times one's own speed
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
    """People walk as fast as the floor ahead of them allows, give way, and pass oncoming people."""

    dt: TimeStep = 0.05
    avoidance: Annotated[Number, Field(ge=0, le=10)] = 1.0
    turning_time: Annotated[Seconds, Field(ge=0.01, le=1)] = 0.275
    personal_space: Annotated[Number, Field(ge=0.01, le=0.3)] = 0.04
    squeeze_time: Annotated[Seconds, Field(ge=0.1, le=10)] = 1.0
    caution: Annotated[Number, Field(ge=0.01, le=1)] = 0.6
    """How early people slow down as the crowd ahead thickens."""
    path_width: Annotated[Number, Field(ge=0.5, le=2)] = 1.25
    """Half the width of one's path, in sums of two radii."""
    path_edge: Annotated[Number, Field(ge=0.05, le=1)] = 0.45
    """The share of it over which someone counts ever less."""
    skin, specific_flow = 0.7, 1.25

    def constants(self, navigator: Navigator) -> Constants:
        given = Constants(*(getattr(self, name) for name in Constants._fields))
        # The law of speed and density bends over a wider range than a headway does.
        return given._replace(caution=1 - (1 - self.caution) ** 2.5)

    def reach(self, people: Array) -> Reach:
        touch, speed = people["radius"] + people["radius"].max(), people["desired_speed"]
        needed = speed * people["time_gap"]
        gap = np.clip(needed * (1 + HEADWAY_CAUTION), _LOOK_AHEAD, np.maximum(needed, FARTHEST))
        near = touch + np.maximum(self.personal_space, 2 * speed * self.dt)
        return Reach(
            others=np.maximum(near, _PRESSED_WITHIN * (people["eagerness"] > 0)),
            walls=people["radius"] + np.maximum(_WALL_TURN, speed * self.dt),
            ahead=np.maximum(touch + self.personal_space + gap, AHEAD) + 0.2,
        )


class _Surroundings(NamedTuple):
    """What a person's neighbours add up to. Strangers are those who are not in their stream."""

    turn: float  # to the left, as the tangent of an angle
    leader_gap: float  # m, the less for someone at the edge of the path
    stranger_gap: float
    stranger_distance: float  # m between centres, of those who walk
    leaders: float  # the sum of their weights in the stretch ahead
    strangers: float
    pressure: float  # how much more closely they are followed than they follow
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
    needs = needs_of(person, site, model.personal_space)
    around = _survey(model, person, people, site, lists, thread, dt)
    walls = walls_of(person, lists)
    vx, vy, queue_speed = around.retreat_x, around.retreat_y, 0.0
    if person.free_speed > 0.0:
        queue_speed, speed = _speeds(model, person, needs, around)
        sidestep = _SIDESTEP_SPEED * _clamp(around.sidestep, -1.0, 1.0)
        vx += speed * person.heading_x - sidestep * person.way_y
        vy += speed * person.heading_y + sidestep * person.way_x
        _steer(model, person, around.turn, site, walls, dt)
        if waits_still(person, around.stranger_gap, around.stranger_distance):
            vx = vy = queue_speed = 0.0
    if vx * person.vx + vy * person.vy < 0.0:
        # Turning back takes more than a step, or someone pressed from two sides would tremble.
        vx, vy = (vx + person.vx) / 2, (vy + person.vy) / 2
    person.next_vx, person.next_vy = keep_clear(person, thread, site, walls, vx, vy, dt)
    person.next_squeeze = next_squeeze(
        person, site, queue_speed, around.stranger_distance, dt / model.squeeze_time
    )
    note_crush(person, site, around.stranger_distance, dt)


@inlined
def _speeds(
    model: Constants, person: Record, needs: Needs, around: _Surroundings
) -> tuple[float, float]:
    """What their own stream allows, and what everyone does."""
    if person.eagerness > 0.0:
        needs = when_pressed(needs, person.eagerness * _clamp(around.pressure, -1.0, 1.0))
    queue_speed = speed_in_stream(person, needs, model.caution, around.leader_gap, around.leaders)
    speed = min(queue_speed, around.stranger_gap * (2.0 / person.time_gap))
    if around.strangers > 0.0:
        among = speed_among_strangers(
            person, needs, model.caution, around.leaders, around.strangers
        )
        speed = min(speed, among)
    return queue_speed, speed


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
    site: Site,
    lists: Lists,
    thread: Thread,
    dt: float,
) -> _Surroundings:
    way_x, way_y = person.way_x, person.way_y
    heading_x, heading_y = person.heading_x, person.heading_y
    following = 1.0 / max(person.free_speed * person.time_gap, 1e-6)
    turn = sidestep = retreat_x = retreat_y = leaders = strangers = pressure = filled(0.0)
    leader_gap = stranger_gap = stranger_distance = filled(1e6)
    single_file, noted, meets_strangers = _single_file(person, site), 0, False
    for entry in entries(person):
        other = others_at(entry, person, people, lists)
        dx, dy, touch = other.dx, other.dy, person.radius + other.radius
        distance, is_there = most(root(dx * dx + dy * dy), 1e-9), other.radius > 0.0
        leads, queues_ahead, is_stranger = relation(person, other)
        gap, per_touch = distance - touch, 1.0 / touch
        closest = least_distance(person, other, is_stranger, distance)

        forward, leftward = dx * way_x + dy * way_y, dy * way_x - dx * way_y
        presence = where(is_there, weight_of(forward, leftward), 0.0)
        leaders += where(queues_ahead, presence, 0.0)
        if person.eagerness > 0.0:
            near = most(1.0 - distance * (1.0 / _PRESSED_WITHIN), 0.0)
            pressure += where(is_there & ~is_stranger, where(leads, -near, near), 0.0)

        offset = leftward * per_touch
        in_line = clamp(2.0 - abs(offset) * (2.0 / model.path_width), 0.0, 1.0)
        in_front = where(forward > 0.0, in_line, 0.0)
        urge = clamp(1.0 - gap * following, 0.0, 1.0) * clamp(4.0 * offset, -1.0, 1.0)
        turn -= where(leads, model.avoidance * urge * in_front, 0.0)

        faced, aside = dx * heading_x + dy * heading_y > 0.0, abs(dy * heading_x - dx * heading_y)
        weight = _in_path(aside * per_touch * (1.0 / model.path_width), model.path_edge)
        weight = most(weight, where(other.target == person.target, single_file, 0.0))
        free = gap - model.personal_space
        free = most(free, 0.0) / weight + 0.5 * (root(free * free + _SHUFFLE**2) - abs(free))
        leader_gap = least(leader_gap, where(leads & faced & (weight > 1e-6), free, 1e6))

        side = where(offset > -0.1, 1.0, -1.0)  # those who meet head-on keep to the right
        urge = clamp(1.0 - gap * (1.0 / _LOOK_AHEAD), 0.0, 1.0) * side
        overtakes = ~leads & (other.free_speed > _MUCH_FASTER * person.free_speed)
        turn -= urge * where(is_stranger, 1.5 * in_front, where(overtakes, 0.5 * in_line, 0.0))
        if count(is_stranger & is_there):
            meets_strangers = True
            strangers += where(is_stranger, presence, 0.0)
            stranger_distance = least(
                stranger_distance,
                where(is_stranger & is_there & (other.free_speed > 0.0), distance, 1e6),
            )
            blocks, free = is_stranger & faced & (aside < closest), most(distance - closest, 1e-6)
            weight = _in_path(aside / closest, model.path_edge)
            stranger_gap = least(stranger_gap, where(blocks, free / weight, 1e6))
            underfoot = (other.fallen > 0.0) & (gap < 0.0)
            stranger_gap = least(
                stranger_gap, where(underfoot, _STEPPING_OVER * 0.5 * person.time_gap, 1e6)
            )
            # Giving way has got nobody anywhere if they are stuck, so then each tries for a gap.
            goes_first, insists = (
                has_right_of_way(person, other, is_stranger, site),
                is_stuck(person),
            )
            sidestep -= where(
                blocks & (goes_first | insists), side * most(1.0 - free * 2.5, 0.0), 0.0
            )
            away = where(goes_first & (not insists), _out_of_path(other, touch, per_touch), 0.0)
            retreat_x, retreat_y = retreat_x - away * other.way_y, retreat_y + away * other.way_x

        towards_x, towards_y = dx * (1.0 / distance), dy * (1.0 / distance)
        space = _space_owed(model, person, touch, closest, leads, is_stranger)
        retreat = clamp((space - distance) * (1.0 / _YIELD_TIME), 0.0, _SIDESTEP_SPEED)
        # Straight behind a leader, one is not in their way.
        behind = towards_x * other.way_x + towards_y * other.way_y
        retreat *= where(leads, clamp(4.0 * (0.75 - behind), 0.0, 1.0), 1.0)
        retreat_x, retreat_y = retreat_x - retreat * towards_x, retreat_y - retreat * towards_y

        store(thread.numbers[0], noted, towards_x)
        store(thread.numbers[1], noted, towards_y)
        store(thread.numbers[2], noted, most(distance - closest, 0.0) * (0.5 / dt))
        noted += WIDTH
    return _Surroundings(
        total(turn),
        lowest(leader_gap),
        lowest(stranger_gap) if meets_strangers else 1e6,
        lowest(stranger_distance) if meets_strangers else 1e6,
        total(leaders),
        total(strangers) if meets_strangers else 0.0,
        total(pressure) if person.eagerness > 0.0 else 0.0,
        total(sidestep) if meets_strangers else 0.0,
        total(retreat_x),
        total(retreat_y),
    )


@inlined
def _out_of_path(other: Others, touch: Lanes, per_touch: Lanes) -> Lanes:
    """The m/s to another's left at which one steps out of the next metre of their path."""
    before = -(other.dx * other.way_x + other.dy * other.way_y)
    leftward = other.dx * other.way_y - other.dy * other.way_x
    urge = clamp(1.0 + touch - before, 0.0, 1.0) * clamp(
        3.0 - 3.0 * abs(leftward) * per_touch, 0.0, 1.0
    )
    return where(
        before > -0.1, urge * where(leftward > -0.02, _SIDESTEP_SPEED, -_SIDESTEP_SPEED), 0.0
    )


@inlined
def _space_owed(
    model: Constants, person: Record, touch: Lanes, closest: Lanes, leads: Mask, is_stranger: Mask
) -> Lanes:
    """The distance within which a person steps away from another."""
    if person.state == WAITING:
        return filled(0.0)
    full = touch + model.personal_space
    to_stranger = where(person.free_speed > 0.0, closest + model.personal_space / 2, full)
    return where(leads, full, where(is_stranger, to_stranger, closest))


@inlined
def _in_path(share_aside: Lanes, edge: float) -> Lanes:
    return clamp((1.0 - share_aside) * (1.0 / edge), 1e-9, 1.0)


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
            towards *= _clamp(1.0 - (distance - wall_distance(person)) / _WALL_TURN, 0.0, 0.9)
            x, y = x + towards * away_x, y + towards * away_y
    # A heading is used from the next step on and held through it, which is part of the lag.
    keep = math.sqrt(x * x + y * y) * max(model.turning_time - 1.5 * dt, 0.0) / dt
    x, y = _unit(x + keep * person.heading_x, y + keep * person.heading_y)
    # Processors are slow on numbers that are nearly zero.
    person.heading_x, person.heading_y = x * (abs(x) > 1e-9), y * (abs(y) > 1e-9)


@inlined
def _unit(x: float, y: float) -> tuple[float, float]:
    length = max(math.sqrt(x * x + y * y), 1e-9)
    return x / length, y / length


@inlined
def _clamp(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)
