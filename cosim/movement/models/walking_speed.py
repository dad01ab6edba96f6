"""How fast someone walks in the `velocity` model: by their headway, and by the floor ahead."""

from typing import NamedTuple

from cosim.arrays import Record
from cosim.compiled import inlined
from cosim.movement.kernel.memory import Site
from cosim.movement.models.elbow_room import (
    area_each,
    boundary_layer,
    effective_width,
    share_of_open,
    stream_width,
)

# These were fitted, together, to the flows and densities in docs/verification.md.
_LANE = 0.245  # m; times the time gap, the m² of floor that each m/s needs
_OPEN_HEADWAY = 0.25  # share of the time gap that is kept where one could step aside
_FILE, _ROOMY = 1.9, 2.55  # widths of a passage, in bodies, between which that comes about
HEADWAY_CAUTION = 0.2
_STAIR_GAP = 0.545  # times the time gap, over a flight's pace and ease, so that flow follows them
_COMFORT = 0.025  # m more between those who stand calmly
_TREADS = 1.9  # that each person on a flight keeps to themselves
_PRESSED_GAP, _PRESSED_HEADWAY = 0.36, 0.24  # shares that the eager give up to those behind
_WARINESS, _FLIGHT_WARINESS = 0.3, 0.5  # shares of speed lost among those who go another way
_SLIPPING = 0.6  # share of their floor that is spare for slipping through such people
_CREEP, _CREEPS_FOR = 0.03, 30.0  # m/s at which a packed crowd shuffles on; s until it stands
FARTHEST = 2.0  # m of gap beyond which nobody slows down early


class Needs(NamedTuple):
    """What follows from a person and their place alone.

    It is worked out before their neighbours are, as the processor can then do both at once.
    """

    per_gap: float  # m/s that a metre of gap allows
    headway_caution: float
    per_floor: float  # m/s that a spare m² allows
    standing: float  # m²
    width: float  # m
    share_of_open: float


@inlined
def needs_of(person: Record, site: Site, personal_space: float) -> Needs:
    effective = effective_width(person, site)
    bodies = (effective / 2 + boundary_layer(person)) / person.radius
    openness = min(max((bodies - _FILE) * (1.0 / (_ROOMY - _FILE)), 0.0), 1.0)
    per_gap = 1.0 / (person.time_gap * (1.0 - openness * (1.0 - _OPEN_HEADWAY)))
    per_floor, tread = (1.0 / _LANE) / person.time_gap, 0.0
    if person.on_flight:
        stair = site.gates[person.target]
        per_floor, tread = per_floor * stair.pace * stair.ease * (1.0 / _STAIR_GAP), stair.tread
    across = 2 * (person.radius + personal_space) + _COMFORT * (1.0 - person.eagerness)
    return Needs(
        per_gap,
        min(max(FARTHEST * per_gap / person.free_speed - 1.0, 0.01), HEADWAY_CAUTION),
        per_floor,
        across * max(across, _TREADS * tread),
        stream_width(person, site, effective),
        share_of_open(effective),
    )


@inlined
def when_pressed(needs: Needs, pressed: float) -> Needs:
    """In a file or two, pressing from behind gains no more than a shorter headway."""
    return Needs(
        needs.per_gap / (1.0 - _PRESSED_HEADWAY * pressed),
        needs.headway_caution,
        needs.per_floor / (1.0 - _PRESSED_GAP * pressed * needs.share_of_open),
        needs.standing,
        needs.width,
        needs.share_of_open,
    )


@inlined
def speed_in_stream(
    person: Record, needs: Needs, caution: float, leader_gap: float, leaders: float
) -> float:
    free, area = person.free_speed, area_each(leaders, needs.width)
    by_headway = _rounded(leader_gap * needs.per_gap, free, needs.headway_caution)
    by_floor = _rounded((area - needs.standing) * needs.per_floor, free, caution)
    creep = _CREEP * max(1.0 - person.idle * (1.0 / _CREEPS_FOR), 0.0)
    return float(min(by_headway, max(by_floor, min(area * (creep / needs.standing), creep))))


@inlined
def speed_among_strangers(
    person: Record, needs: Needs, caution: float, leaders: float, strangers: float
) -> float:
    """They take floor too, but never bring anyone to a halt by their number alone."""
    area = area_each(leaders + strangers, needs.width)
    wariness = _FLIGHT_WARINESS if person.on_flight else _WARINESS
    free = person.free_speed * (1.0 - wariness * min(1.4 * strangers, 1.0))
    return _rounded(max(area - needs.standing, _SLIPPING * area) * needs.per_floor, free, caution)


@inlined
def _rounded(allowed: float, free_speed: float, caution: float) -> float:
    """The lesser of two speeds, with the bend between them rounded over `caution`."""
    bend = caution * free_speed
    short = max(free_speed + bend - allowed, 0.0)
    return allowed if short > 2.0 * bend else free_speed - short * short * (0.25 / bend)
