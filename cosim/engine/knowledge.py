"""What each person knows of each opening, and how they came to know it."""

from collections.abc import Iterator

import numpy as np

from cosim.arrays import Array
from cosim.crowd.state import Crowd
from cosim.engine.beliefs import Beliefs
from cosim.engine.clock import Clock

SOURCES = ("sight", "announcement", "sign", "direction", "word-of-mouth", "policy")
UNKNOWN = -1

# The state of an opening has a version, which grows each time that it is opened or closed.
NEWS = np.dtype(
    [("version", "i4"), ("hops", "i4"), ("learned", "f8"), ("observed", "f8"), ("is_heard", "?")]
)
LESSON = np.dtype(
    [
        ("time", "f8"),
        ("age", "f8"),
        ("id", "i4"),
        ("opening", "i4"),
        ("hops", "i4"),
        ("source", "i1"),
        ("is_open", "?"),
    ]
)


class Knowledge:
    """People act on their `beliefs`, which follow the latest news that they have, or a hope."""

    def __init__(self, crowd: Crowd, clock: Clock, starts_open: Array) -> None:
        self._crowd, self._clock, self._starts_open = crowd, clock, starts_open.copy()
        self.beliefs = Beliefs(crowd, starts_open)
        self.version = np.zeros(len(starts_open), np.int32)
        self._in_doubt: set[int] = set()
        self._known_to_all: set[int] = set()
        self._lessons = [np.zeros(0, LESSON)]

    @property
    def in_doubt(self) -> list[int]:
        """The openings about which someone could be wrong or ignorant."""
        return sorted(self._in_doubt)

    @property
    def has_news(self) -> Array:
        """Who should think again about their route."""
        return self._crowd.column("has news", False)

    @property
    def lessons(self) -> Array:
        """Each time that someone's belief was changed by a fact."""
        return np.concatenate(self._lessons)

    def news(self, opening: int) -> Array:
        """By id, the latest that they have on an opening."""
        self._in_doubt.add(opening)
        return self._crowd.column(("news", opening), np.zeros((), NEWS))

    def note_switch(self, opening: int) -> None:
        self.version[opening] += 1
        self._known_to_all.discard(opening)
        self._in_doubt.add(opening)

    def note_newcomers(self) -> None:
        self._known_to_all.clear()

    def make_unknown(self, people: Array, opening: int) -> None:
        self._known_to_all.discard(opening)
        self.news(opening)["version"][people] = UNKNOWN
        self.beliefs.learn(people, opening, False)

    def behind(self, inside: Array) -> Iterator[tuple[int, Array]]:
        """Each opening with those inside whose news of it is old, or who hope against it."""
        for opening in sorted(self._in_doubt - self._known_to_all):
            version = self.version[opening]
            outdated = self.news(opening)["version"][inside] < version
            mistaken = self.beliefs.about(inside, opening) != self._is_open(opening, version)
            if len(people := inside[outdated | mistaken]):
                yield opening, people
            else:
                self._known_to_all.add(opening)

    def fact(self, opening: int) -> Array:
        """The state of an opening as it is observed now."""
        return np.array((self.version[opening], 0, self._clock.now, self._clock.now, True), NEWS)

    def learn(
        self,
        people: Array,
        opening: int,
        source: str,
        news: Array | None = None,
        *,
        confirms: bool = False,
    ) -> None:
        """Take in one piece of news, or one each; by default the truth. Older news is ignored.

        With `confirms`, hearing what one took for granted counts as news too.
        """
        held, now = self.news(opening), self._clock.now
        news = np.broadcast_to(self.fact(opening) if news is None else news, len(people))
        accepted = news["version"] >= held["version"][people]
        people, news = people[accepted], news[accepted]
        noted = (held["version"][people] == UNKNOWN) | (confirms & ~held["is_heard"][people])
        fresh = noted | (news["version"] > held["version"][people])
        held[people[fresh]] = news[fresh]
        held["learned"][people[fresh]] = now
        is_open = self._is_open(opening, news["version"])
        noted |= fresh & (self.beliefs.about(people, opening) != is_open)
        for state in (False, True):
            self.presume(people[is_open == state], opening, state)
        lessons = np.zeros(noted.sum(), LESSON)
        lessons["time"], lessons["age"] = now, now - news["observed"][noted]
        lessons["id"], lessons["opening"] = people[noted], opening
        lessons["hops"], lessons["is_open"] = news["hops"][noted], is_open[noted]
        lessons["source"] = SOURCES.index(source)
        if len(lessons):
            self._lessons.append(lessons)

    def relay(
        self, listeners: Array, speakers: Array, opening: int, *, confirms: bool = False
    ) -> None:
        """Each listener hears what their own speaker has on an opening."""
        told = self.news(opening)[speakers]
        told["hops"] += 1
        self.learn(listeners, opening, "word-of-mouth", told, confirms=confirms)

    def presume(self, people: Array, opening: int, is_open: bool) -> None:
        """Change what people act on, without any news that they could pass on."""
        if len(people):
            self._in_doubt.add(opening)
            self._known_to_all.discard(opening)
            self.has_news[self.beliefs.learn(people, opening, is_open)] = True

    def _is_open(self, opening: int, version: Array) -> Array:
        return np.asarray(self._starts_open[opening] ^ (version % 2 == 1))
