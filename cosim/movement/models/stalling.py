"""What the published models lack for real buildings: a way out of a standstill.

Someone who stands though no queue is ahead of them, as at a narrow door or against an oncoming
crowd, loses their restraint after a while and presses on. `squeeze` counts the seconds.
"""

from cosim.arrays import Array, Record
from cosim.compiled import inlined
from cosim.movement.kernel.lanes import count, most
from cosim.movement.kernel.memory import Lists
from cosim.movement.kernel.neighbours import entries, others_at

PATIENCE = 2.0  # s
_HEAD_START = 0.1  # m for each second of standstill, or two abreast would take turns to wait


@inlined
def restraint(person: Record) -> float:
    """1 as a rule, falling to 0 in the second after their patience ends."""
    return float(min(max(PATIENCE + 1.0 - person.squeeze, 0.0), 1.0))


@inlined
def note_stall(person: Record, people: Array, lists: Lists, gap: float, dt: float) -> None:
    """Whoever is within `gap`, and nearer to the same exit, is a queue."""
    progress = person.vx * person.way_x + person.vy * person.way_y
    is_stalled = (progress < 0.2 * person.free_speed) & ~person.held
    if is_stalled:
        place = person.to_go - _HEAD_START * person.squeeze
        for entry in entries(person):
            other = others_at(entry, person, people, lists)
            leads = (
                (other.free_speed > 0.0)
                & (other.goal == person.goal)
                & (other.to_go - _HEAD_START * other.squeeze < place)
            )
            leads &= other.way_x * person.way_x + other.way_y * person.way_y > -0.7
            limit = most(other.radius + (person.radius + gap), 0.0)
            if count(leads & (other.dx * other.dx + other.dy * other.dy < limit * limit)):
                is_stalled = False
                break
    person.next_squeeze = min(
        max(person.squeeze + (dt if is_stalled else -dt), 0.0), PATIENCE + 1.0
    )
