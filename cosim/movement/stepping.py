"""The compiled loop over steps, as each thread of a team runs it."""

from typing import Any, NamedTuple

from cosim.arrays import Array, Record
from cosim.compiled import compiled_in_place, inlined
from cosim.crowd.state import GONE
from cosim.movement.model import apply_rule, has_second_rule
from cosim.movement.neighbours import FITS, MORE_PASSAGES, relist
from cosim.movement.stairs import refresh_images
from cosim.movement.teamwork import TURNS, Member, block, meet
from cosim.movement.walls import expect_cell, step_at_gate, take_step
from cosim.movement.wayfinding import expect_field, orient
from cosim.movement.world import Lists, Site

_EARLY = 12  # records; look-ups in the large navigation arrays start so far ahead


class Span(NamedTuple):
    last_step: int
    substeps: int
    dt: float
    slides: bool


@compiled_in_place
def advance(
    constants: Any,
    people: Array,
    site: Site,
    lists: Lists,
    tallies: Array,
    member: Member,
    span: Span,
) -> None:
    """Stops early, with `shortage` set, if an array must grow. Call it again then."""
    tally, dt = tallies[0], span.dt / span.substeps
    while tally.step < span.last_step * span.substeps and (
        tally.inside or tally.step % span.substeps
    ):
        step, is_stale = tally.step, tally.stale
        if tally.passages + tally.listed > len(site.passages):
            tally.shortage = MORE_PASSAGES
            return
        if tally.oriented != step:
            orient_all(people, site, tally.listed, member, step * dt, dt)
        meet(member)
        tally.oriented = step
        if is_stale:
            relist(people, site, lists, tallies, member)
            if tally.shortage != FITS:
                return
        else:
            _share_images(people, site, lists, tally, member)
        tally.stale = False
        for turn in range(TURNS):
            for index in block(member, turn, tally.listed):
                if _is_on_foot(people[index]):
                    apply_rule(False, constants, people, index, site, lists, member, dt)
        meet(member)
        if has_second_rule(constants):
            _share_images(people, site, lists, tally, member)
            for turn in range(TURNS):
                for index in block(member, turn, tally.listed):
                    if _is_on_foot(people[index]):
                        apply_rule(True, constants, people, index, site, lists, member, dt)
            meet(member)
        move_all(people, site, lists, tallies, member, dt, span.slides)


@inlined
def _is_on_foot(person: Record) -> bool:
    return bool((person.state != GONE) & (person.fallen == 0.0))


@inlined
def _share_images(people: Array, site: Site, lists: Lists, tally: Record, member: Member) -> None:
    if tally.images:
        if member.number == 0:
            refresh_images(people, site, lists, tally.images)
        meet(member)


@compiled_in_place
def orient_all(
    people: Array, site: Site, count: int, member: Member, now: float, dt: float
) -> None:
    for turn in range(TURNS):
        for index in block(member, turn, count):
            expect_field(people[min(index + _EARLY, count - 1)], site)
            orient(people[index], site, now, dt)


@compiled_in_place
def move_all(
    people: Array, site: Site, lists: Lists, tallies: Array, member: Member, dt: float, slides: bool
) -> None:
    tally, is_stale, last = tallies[0], False, tallies[0].listed - 1
    for turn in range(TURNS):
        waiting, count = lists.at_gate[turn * member.team_size + member.number], 0
        for index in block(member, turn, tally.listed):
            expect_cell(people[min(index + _EARLY, last)], site, dt)
            person = people[index]
            if person.state != GONE:
                if not take_step(person, site, lists, dt, slides):
                    count += 1
                    waiting[count] = index
                is_stale |= _has_drifted(person, lists)
        waiting[0] = count
    if is_stale:
        tally.stale = True
    meet(member)
    if member.number == 0:
        for waiting in lists.at_gate[: TURNS * member.team_size]:
            for index in waiting[1 : 1 + waiting[0]]:
                step_at_gate(people[index], site, lists, tally, tally.step * dt, dt, slides)
                tally.stale |= _has_drifted(people[index], lists)
        tally.step += 1
    meet(member)


@inlined
def _has_drifted(person: Record, lists: Lists) -> bool:
    drift = (person.x - person.listed_x) ** 2 + (person.y - person.listed_y) ** 2
    return bool(drift > (lists.skin / 2) ** 2)
