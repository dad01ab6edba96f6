"""The compiled loop over steps, as each thread of a team runs it."""

from typing import Any, NamedTuple

import numpy as np

from cosim.arrays import Array, Record
from cosim.compiled import compiled_in_place, inlined
from cosim.crowd.state import GONE, WALKING
from cosim.movement.kernel.memory import Lists, Site
from cosim.movement.kernel.merging import note_wait
from cosim.movement.kernel.neighbours import FITS, MORE_PASSAGES, relist
from cosim.movement.kernel.rules import apply_rule, has_second_rule
from cosim.movement.kernel.stair_ends import refresh_images
from cosim.movement.kernel.threads import TURNS, Thread, barrier, block
from cosim.movement.kernel.walls import expect_cell, step_at_gate, take_step
from cosim.movement.kernel.wayfinding import expect_field, orient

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
    counter_rows: Array,
    thread: Thread,
    span: Span,
) -> None:
    """Stops early, with `shortage` set, if an array must grow. Call it again then."""
    counters, dt = counter_rows[0], span.dt / span.substeps
    while counters.step < span.last_step * span.substeps and (
        counters.inside or counters.step % span.substeps
    ):
        step, is_stale = counters.step, counters.stale
        if counters.passages + counters.listed > len(site.passages):
            counters.shortage = MORE_PASSAGES
            return
        if counters.oriented != step:
            for turn in range(TURNS):
                own = block(thread, turn, counters.listed)
                orient_all(people, site, own.start, own.stop, step * dt, dt)
        barrier(thread)
        counters.oriented = step
        if is_stale:
            relist(people, site, lists, counter_rows, thread)
            if counters.shortage != FITS:
                return
        else:
            _share_images(people, site, lists, counters, thread)
        counters.stale = False
        for turn in range(TURNS):
            for index in block(thread, turn, counters.listed):
                if _is_on_foot(people[index]):
                    apply_rule(False, constants, people, index, site, lists, thread, dt)
        barrier(thread)
        if has_second_rule(constants):
            _share_images(people, site, lists, counters, thread)
            for turn in range(TURNS):
                for index in block(thread, turn, counters.listed):
                    if _is_on_foot(people[index]):
                        apply_rule(True, constants, people, index, site, lists, thread, dt)
            barrier(thread)
        goes_on = step + 1 < span.last_step * span.substeps
        move_all(people, site, lists, counter_rows, thread, dt, span.slides, goes_on)


@inlined
def _is_on_foot(person: Record) -> bool:
    return bool((person.state != GONE) & (person.fallen == 0.0))


@inlined
def _share_images(
    people: Array, site: Site, lists: Lists, counters: Record, thread: Thread
) -> None:
    if counters.images:
        if thread.number == 0:
            refresh_images(people, site, lists, counters.images)
        barrier(thread)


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
    counter_rows: Array,
    thread: Thread,
    dt: float,
    slides: bool,
    goes_on: bool,
) -> None:
    """If another step follows with no event between, orient people for it while they are cached."""
    counters, is_stale, last = counter_rows[0], False, counter_rows[0].listed - 1
    later = (counters.step + 1) * dt
    for turn in range(TURNS):
        waiting, count = lists.at_gate[turn * thread.team_size + thread.number], 0
        own = block(thread, turn, counters.listed)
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
                if person.queues and person.state == WALKING:
                    note_wait(person, site, later)
            if goes_on and (
                not has_moved or index - unoriented == _CACHED or index + 1 == own.stop
            ):
                orient_all(people, site, unoriented, index + has_moved, later, dt)
                unoriented = index + 1
        waiting[0] = count
    if is_stale:
        counters.stale = True
    barrier(thread)
    if thread.number == 0:
        for waiting in lists.at_gate[: TURNS * thread.team_size]:
            for index in waiting[1 : 1 + waiting[0]]:
                step_at_gate(people[index], site, lists, counters, counters.step * dt, dt, slides)
                counters.stale |= _has_drifted(people[index], lists)
                if goes_on:
                    first: Any = np.int64(index)
                    orient_all(people, site, first, first + 1, later, dt)
        counters.step += 1
        counters.oriented += goes_on
    barrier(thread)


@inlined
def _has_drifted(person: Record, lists: Lists) -> bool:
    drift = (person.x - person.listed_x) ** 2 + (person.y - person.listed_y) ** 2
    return bool(drift > (lists.skin / 2) ** 2)
