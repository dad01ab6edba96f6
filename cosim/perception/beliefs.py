"""What each person believes is open. People who believe the same share one row."""

from collections.abc import Iterator

import numpy as np

from cosim.arrays import Array
from cosim.crowd.state import Crowd


class Beliefs:
    def __init__(self, crowd: Crowd, is_open: Array) -> None:
        self._crowd = crowd
        self._rows = [is_open.copy()]
        self._row_of = {is_open.tobytes(): 0}

    @property
    def _held(self) -> Array:
        return self._crowd.column("belief", 0, np.int32)

    def about(self, people: Array, opening: int) -> Array:
        """Who believes that an opening is open."""
        return np.asarray(np.array([row[opening] for row in self._rows])[self._held[people]])

    def shared(self, people: Array) -> Iterator[tuple[Array, Array]]:
        """Each distinct belief about the openings, with those of the people who hold it."""
        if len(self._rows) == 1:
            yield from [(self._rows[0], people)] if len(people) else ()
            return
        held = self._held[people]
        for row in np.flatnonzero(np.bincount(held)):
            yield self._rows[row], people[held == row]

    def ruled_out(self, people: Array) -> Iterator[tuple[int, Array]]:
        """Each opening that some of the people do not believe open, and who does not."""
        rows = [self._rows[row] for row in np.unique(self._held[people])]
        for opening in np.flatnonzero(~np.all(rows, axis=0)).tolist() if rows else ():
            yield opening, people[~self.about(people, opening)]

    def learn(self, people: Array, opening: int, is_open: bool) -> Array:
        """Returns those to whom it was news."""
        surprised = [people[:0]]
        for belief, holders in self.shared(people):
            if belief[opening] != is_open:
                changed = belief.copy()
                changed[opening] = is_open
                row = self._row_of.setdefault(changed.tobytes(), len(self._rows))
                if row == len(self._rows):
                    self._rows.append(changed)
                self._held[holders] = row
                surprised.append(holders)
        return np.concatenate(surprised)
