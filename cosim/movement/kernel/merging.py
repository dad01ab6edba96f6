"""Taking turns on a stair's landing.

When the way down is full, those from the floor and those from the flight above come onto the
landing by turns. Boyce, Purser and Shields (Fire and Materials 36, 2012) saw about even shares
wherever the floor's door was; jostling alone would favour the stream with the straighter way.
"""

from cosim.arrays import Record
from cosim.compiled import inlined
from cosim.crowd.state import NO_GATE
from cosim.movement.kernel.memory import Site

_LEAD = 1.5  # persons by which one stream may be ahead of the other
_LATELY = 1.5  # s
_AT_GATE = 1.0  # m


@inlined
def note_wait(person: Record, site: Site, now: float) -> None:
    """Someone is held up. Threads may write at once, but all write the same time."""
    if person.target == NO_GATE:
        return
    gate = site.gates[person.target]
    if gate.leaves_landing:
        site.traffic[person.target].queued_at = now
    elif person.field_distance * person.pace < _AT_GATE:
        onward = _flight_beyond(person, person.target, site)
        if onward != NO_GATE and gate.is_stair:
            site.traffic[onward].stair_waited_at = now
        elif onward != NO_GATE:
            site.traffic[onward].floor_waited_at = now


@inlined
def has_turn(person: Record, index: int, site: Site, now: float) -> bool:
    """Whether someone at a gate need not wait for the other stream."""
    onward = _flight_beyond(person, index, site)
    if onward == NO_GATE:
        return True
    traffic, from_stair = site.traffic[onward], site.gates[index].is_stair
    lead = -traffic.floor_lead if from_stair else traffic.floor_lead
    others_waited_at = traffic.floor_waited_at if from_stair else traffic.stair_waited_at
    return bool(lead < _LEAD or now - min(others_waited_at, traffic.queued_at) > _LATELY)


@inlined
def take_turn(person: Record, index: int, site: Site) -> None:
    onward = _flight_beyond(person, index, site)
    if onward != NO_GATE:
        traffic = site.traffic[onward]
        lead = traffic.floor_lead + (-1.0 if site.gates[index].is_stair else 1.0)
        traffic.floor_lead = min(max(lead, -2.0 * _LEAD), 2.0 * _LEAD)


@inlined
def _flight_beyond(person: Record, index: int, site: Site) -> int:
    """The gate by which their route leaves the landing that a gate leads onto, if it does."""
    leads_on = index == person.target and person.onward != NO_GATE
    return int(person.onward) if leads_on and site.gates[person.onward].leaves_landing else NO_GATE
