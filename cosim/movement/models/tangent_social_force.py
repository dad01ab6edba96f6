"""The social force model with avoidance of Han and Liu, Chinese J. Computers 41 (2018), eq. 3 to 5.

People head straight for their next door. With an obstacle ds ahead, the driving force F becomes
w F + (1 - w) |F| P, where P is perpendicular to the line to the obstacle's centre.
"""

import math
from typing import Any, Literal, NamedTuple

from cosim.arrays import Array, Record
from cosim.compiled import inlined
from cosim.crowd.state import NO_GATE, WALKING
from cosim.movement.kernel.memory import Lists, Site
from cosim.movement.kernel.rules import rule_for
from cosim.movement.kernel.threads import Thread
from cosim.movement.kernel.wayfinding import along_gate
from cosim.movement.models.forces import RANGES, strive
from cosim.movement.models.social_force import Helbing, SocialForce
from cosim.movement.models.stalling import note_stall
from cosim.navigation.navigator import Navigator
from cosim.navigation.rays import NO_SEGMENT, first_hit

_GIVES_UP_AFTER = 3.0  # s without getting nearer; then the navigation field leads on
_AT_DOOR = 1.0  # m, within which the field leads through it
_JAMB = 0.35  # m


class Constants(NamedTuple):
    forces: Helbing
    avoids_when_near: bool


class TangentSocialForce(SocialForce):
    """People head straight for the door, and are turned aside by obstacles (Han 2018)."""

    weighting: Literal["near", "printed"] = "near"
    """As printed, w = exp(-ds): avoidance vanishes on contact. `near` takes w = 1 - exp(-ds)."""

    def constants(self, navigator: Navigator) -> tuple[Any, ...]:
        return Constants(self.helbing(), self.weighting == "near")


@rule_for(Constants)
@inlined
def _veer(
    model: Constants, people: Array, index: int, site: Site, lists: Lists, _: Thread, dt: float
) -> None:
    person, forces = people[index], model.forces
    note_stall(person, people, lists, RANGES * forces.repulsion_range, dt)
    x, y = _direction(model, person, site)
    strive(forces, person, (person.free_speed * x, person.free_speed * y), people, site, lists, dt)


@inlined
def _direction(model: Constants, person: Record, site: Site) -> tuple[float, float]:
    """The paper knows convex obstacles only. For anything else, people keep to their way."""
    if person.state != WALKING or person.target == NO_GATE or person.steering > 0.0:
        return person.way_x, person.way_y
    gate = site.gates[person.target]
    along = along_gate(person, gate)
    along = min(max(along, min(_JAMB, gate.length / 2)), max(gate.length - _JAMB, gate.length / 2))
    x, y = gate.x - along * gate.out_y - person.x, gate.y + along * gate.out_x - person.y
    distance = math.sqrt(x * x + y * y)
    is_before = x * gate.out_x + y * gate.out_y > 0.0
    if gate.is_area or not is_before or distance < _AT_DOOR or person.idle > _GIVES_UP_AFTER:
        return person.way_x, person.way_y
    x, y = x / distance, y / distance
    ahead, hit = first_hit(
        site.tiles, site.segments, site.passable, person.x, person.y, x, y, distance - 0.01
    )
    if hit == NO_SEGMENT:
        is_plain = x * person.way_x + y * person.way_y > 0.0  # not if the line cuts through a door
        return (x, y) if is_plain else (float(person.way_x), float(person.way_y))
    wall = site.segments[hit]
    if not wall.is_island:
        return person.way_x, person.way_y
    centre_x, centre_y = wall.centre_x - person.x, wall.centre_y - person.y
    side = 1.0 if centre_x * person.way_y - centre_y * person.way_x > 0.0 else -1.0
    return deflected(
        x, y, max(ahead - person.radius, 0.0), centre_x, centre_y, side, model.avoids_when_near
    )


@inlined
def deflected(
    x: float, y: float, gap: float, centre_x: float, centre_y: float, side: float, when_near: bool
) -> tuple[float, float]:
    """Equations 3 and 4 for a unit force, with `side` 1 to pass on the left."""
    straight = 1.0 - math.exp(-gap) if when_near else math.exp(-gap)
    aside = side * (1.0 - straight) / math.sqrt(centre_x**2 + centre_y**2)
    return straight * x - aside * centre_y, straight * y + aside * centre_x
