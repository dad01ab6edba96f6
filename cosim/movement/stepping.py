"""The compiled loop over steps, as each thread of a team runs it."""

from typing import Any, NamedTuple

import numpy as np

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
_CACHED = 500  # records that stay in a core's own cache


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
            for turn in range(TURNS):
                own = block(member, turn, tally.listed)
                orient_all(people, site, own.start, own.stop, step * dt, dt)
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
        goes_on = step + 1 < span.last_step * span.substeps
        move_all(people, site, lists, tallies, member, dt, span.slides, goes_on)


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
def orient_all(people: Array, site: Site, first: int, stop: int, now: float, dt: float) -> None:
    for index in range(first, min(first + _EARLY, stop)):
        expect_field(people[index], site)
    for index in range(first, stop):
        expect_field(people[min(index + _EARLY, stop - 1)], site)
        orient(people[index], site, now, dt)


@compiled_in_place
def move_all(
    people: Array,
    site: Site,
    lists: Lists,
    tallies: Array,
    member: Member,
    dt: float,
    slides: bool,
    goes_on: bool,
) -> None:
    """If another step follows with no event between, orient people for it while they are cached."""
    tally, is_stale, last = tallies[0], False, tallies[0].listed - 1
    later = (tally.step + 1) * dt
    for turn in range(TURNS):
        waiting, count = lists.at_gate[turn * member.team_size + member.number], 0
        own = block(member, turn, tally.listed)
        unoriented = own.start
        for index in own:
            expect_cell(people[min(index + _EARLY, last)], site, dt)
            person, has_moved = people[index], True
            if person.state != GONE:
                has_moved = take_step(person, site, lists, dt, slides)
                if not has_moved:
                    count += 1
                    waiting[count] = index
                is_stale |= _has_drifted(person, lists)
            if goes_on and (
                not has_moved or index - unoriented == _CACHED or index + 1 == own.stop
            ):
                orient_all(people, site, unoriented, index + has_moved, later, dt)
                unoriented = index + 1
        waiting[0] = count
    if is_stale:
        tally.stale = True
    meet(member)
    if member.number == 0:
        for waiting in lists.at_gate[: TURNS * member.team_size]:
            for index in waiting[1 : 1 + waiting[0]]:
                step_at_gate(people[index], site, lists, tally, tally.step * dt, dt, slides)
                tally.stale |= _has_drifted(people[index], lists)
                if goes_on:
                    first: Any = np.int64(index)
                    orient_all(people, site, first, first + 1, later, dt)
        tally.step += 1
        tally.oriented += goes_on
    meet(member)


@inlined
def _has_drifted(person: Record, lists: Lists) -> bool:
    drift = (person.x - person.listed_x) ** 2 + (person.y - person.listed_y) ** 2
    return bool(drift > (lists.skin / 2) ** 2)
