"""The SimPy environment, which brings the crowd up to date before each event."""

import math
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from heapq import heappush
from typing import Any, NamedTuple, cast
from weakref import WeakSet

import simpy
from simpy.events import NORMAL, URGENT, EventPriority

# At one time, events run in this order. The scenario's own come in the order of its file.
SCRIPT = 0.25
USERS = NORMAL
PERCEPTION = 2
TACTICAL = 3
WATCHING = 4
RECORDING = 5

Steps = Generator[simpy.Event, Any, Any]


class Moment(NamedTuple):
    """A point between two events, which a replay can find again."""

    time: float
    engine_events: int
    all_events: int


class Clock(simpy.Environment):
    """Times are rounded to nanoseconds, so that 0.1 + 0.2 and 0.3 are the same moment.

    It tells the run's *own* code, which a replay repeats, from code that a user runs beside it.
    """

    def __init__(self, dt: float, advance_to_step: Callable[[int], None]) -> None:
        super().__init__(0.0)
        self.dt = dt
        self._advance_to_step = advance_to_step
        self._engine_events = self._all_events = self._owning = 0
        self._own: WeakSet[simpy.Process] = WeakSet()
        self._foreign: list[simpy.Process] = []
        self.is_stepping = False

    @property
    def moment(self) -> Moment:
        return Moment(self._now, self._engine_events, self._all_events)

    @property
    def runs_own_code(self) -> bool:
        return self._owning > 0 or self.active_process in self._own

    @contextmanager
    def owning(self) -> Iterator[None]:
        self._owning += 1
        try:
            yield
        finally:
            self._owning -= 1

    def process(self, generator: Steps) -> simpy.Process:
        process = simpy.Process(self, generator)
        if self.runs_own_code:
            self._own.add(process)
        else:
            self._foreign = [*(p for p in self._foreign if p.is_alive), process]
        return process

    def spawn(self, generator: Steps) -> simpy.Process:
        """Start a process of the run's own."""
        with self.owning():
            return self.process(generator)

    def foreign_work(self) -> list[str]:
        """The names of what a user has set going beside the run, and has yet to finish."""
        waiting = (
            c for *key, event in self._queue if key[1] <= USERS for c in event.callbacks or ()
        )
        return [process.name for process in self._foreign if process.is_alive] + [
            getattr(callback, "__name__", "a callback")
            for callback in waiting
            if not isinstance(getattr(callback, "__self__", None), simpy.Event)
        ]

    def step_at(self, time: float) -> int:
        """The step at which something takes effect that happens at this time."""
        return math.ceil(round(time / self.dt, 6))

    def schedule(
        self, event: simpy.Event, priority: EventPriority = NORMAL, delay: float = 0
    ) -> None:
        heappush(self._queue, (round(self._now + delay, 9), priority, next(self._eid), event))

    def step(self) -> None:
        if self._queue:
            self._advance_to_step(self.step_at(self.peek()))
            self._engine_events += _is_engine_level(self._queue[0][1])
            self._all_events += 1
        self.is_stepping = True
        try:
            super().step()
        finally:
            self.is_stepping = False

    def replay_to(self, moment: Moment) -> None:
        """Process what the run that noted the moment had processed by then."""
        while self._queue and self.peek() <= moment.time:
            time, level, *_ = self._queue[0]
            is_last = self._engine_events >= moment.engine_events
            if is_last and (_is_engine_level(level) or (time == moment.time and level > USERS)):
                break
            self.step()
        self.move_to(moment.time)

    def after(self, delay: float, priority: float) -> simpy.Event:
        """A timeout that takes its turn at the given level."""
        if not delay >= 0:
            raise ValueError(f"cannot wait for {delay} s")
        event = self.event()
        event._ok, event._value = True, None
        self.schedule(event, cast(EventPriority, priority), delay)
        return event

    def is_due(self, until: float) -> bool:
        """Whether the next event comes before a pause. A pause follows its strategic events."""
        return bool(self._queue) and self._queue[0][:2] <= (until, USERS)

    def has_users_events(self) -> bool:
        return any(level in (URGENT, USERS) and e.callbacks for _, level, _, e in self._queue)

    def move_to(self, time: float) -> None:
        """Let time pass, up to the next event at most."""
        self._now = max(self._now, min(round(time, 9), self.peek()))
        self._advance_to_step(self.step_at(self._now))


def _is_engine_level(level: float) -> bool:
    return level not in (URGENT, USERS, WATCHING, RECORDING)
