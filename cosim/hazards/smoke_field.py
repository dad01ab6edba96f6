"""Where the smoke is, how it spreads, and when each room reaches the visibility limit."""

from typing import NamedTuple

import numpy as np

from cosim.arrays import Array
from cosim.building.zones import Zone
from cosim.navigation.air import Air
from cosim.navigation.navigator import Navigator
from cosim.navigation.sight import SEEN_DEPTH
from cosim.scenario.event_spec import CLEAR

SMOKE_COLUMNS = ("time", "room", "outline", "extinction")
_WORTH_NOTING = 0.1  # share by which the smoke in a patch has changed


class Source(NamedTuple):
    """Smoke that an event prescribes: the extinction coefficient at each of some times."""

    zone: Zone
    times: Array
    extinction: Array
    spread: float | None

    @classmethod
    def of(cls, zone: Zone, times: Array, visibility: Array, spread: float | None) -> "Source":
        return cls(zone, times, np.where(visibility < CLEAR, SEEN_DEPTH / visibility, 0), spread)

    def at(self, time: float) -> float:
        return float(np.interp(time, self.times, self.extinction))


class SmokeField:
    """In each patch, the thicker of what the latest event prescribes and what has drifted in."""

    def __init__(self, navigator: Navigator, visibility_limit: float | None) -> None:
        building, gates = navigator.building, navigator.gates
        self.sources: list[Source] = []
        self._areas = np.array([room.shape.area for room in building.rooms])
        self._drifted, self._emitted = np.zeros((2, len(self._areas)))
        self._rate = self._time = 0.0
        self._has_drifted = False
        self._limit = SEEN_DEPTH / visibility_limit if visibility_limit else np.inf
        self.untenable_at = np.full(len(self._areas), np.nan)
        self._thickest = np.zeros(len(self._areas))
        doors = gates[np.flatnonzero(gates["reverse"] > np.arange(len(gates)))]
        self._doors = doors["opening"], doors["room"], gates["room"][doors["reverse"]]
        self._widths = doors["length"]
        self.history: list[tuple[float, str, str, float]] = []
        self._noted: dict[tuple[str, str], float] = {}
        self._patches: list[tuple[str, str]] = []
        self.lay_out(navigator)

    @property
    def is_changing(self) -> bool:
        """Whether smoke that matters for the limit changes with no further event."""
        is_drifting = self._has_drifted and self._drifted.max() >= self._limit
        return is_drifting or any(source.times[-1] > self._time for source in self.sources)

    def add(self, source: Source) -> None:
        whole = source.zone.share == 1
        self.sources = [old for old in self.sources if (old.zone.share[~whole] > 0).any()] + [
            source
        ]
        self._drifted[whole] = 0.0
        self._rate = source.spread or self._rate
        self._has_drifted = bool(self._rate)
        self.lay_out(self._navigator)

    def lay_out(self, navigator: Navigator) -> None:
        """Cut the floor into patches, each with the latest source that covers it."""
        self._navigator, fields, rooms = navigator, navigator.fields, len(self._areas)
        patch_of_cell, self._room, self._source = (
            fields.cell_room,
            np.arange(rooms),
            np.full(rooms, -1),
        )
        building = navigator.building
        self._patches = [(room.name, "") for room in building.rooms]
        for number, source in enumerate(self.sources):
            self._source[source.zone.share[self._room] == 1] = number
            for room in np.flatnonzero(source.zone.cut_rooms):
                place = building.rooms[room]
                outline = building.levels[place.level].outline_text(
                    source.zone.shape.intersection(place.shape)
                )
                self._patches.append((place.name, outline))
                cells = np.arange(*navigator.room_start[room : room + 2])
                x, y = fields.cell_x[cells], fields.cell_y[cells]
                if patch_of_cell is fields.cell_room:
                    patch_of_cell = patch_of_cell.copy()
                patch_of_cell[cells[source.zone.holds(fields.cell_room[cells], x, y)]] = len(
                    self._room
                )
                self._room, self._source = (
                    np.append(self._room, room),
                    np.append(self._source, number),
                )
        cells_in = np.bincount(patch_of_cell, minlength=len(self._room)) if self.sources else 1.0
        self._weight = np.broadcast_to(cells_in, len(self._room)).astype(float)
        self._weight /= np.maximum(np.bincount(self._room, self._weight), 1)[self._room]
        is_patchy = np.bincount(self._room) > 1
        self.air = Air(patch_of_cell, np.zeros(len(self._room)), is_patchy, False)
        self._settle(self._time)

    def note_opening(self) -> None:
        self._has_drifted = bool(self._rate)

    def advance(self, time: float, is_open: Array) -> None:
        if self._rate and time > self._time:
            before = self._drifted
            self._drift(time - self._time, is_open)
            self._has_drifted = np.abs(self._drifted - before).max() > 1e-7 * (time - self._time)
        self._settle(time)

    def _settle(self, time: float) -> None:
        prescribed = np.array([*(source.at(time) for source in self.sources), 0.0])[self._source]
        spreads = np.array([*(bool(source.spread) for source in self.sources), False])[self._source]
        emitted: Array = np.bincount(self._room, prescribed * spreads * self._weight)
        # Where a series thins, so does the smoke that it gave to its own room.
        self._drifted = np.maximum(self._drifted - np.maximum(self._emitted - emitted, 0), emitted)
        self._emitted = emitted
        extinction = np.maximum(prescribed, self._drifted[self._room])
        self.air = self.air._replace(extinction=extinction, is_smoky=bool(extinction.any()))
        before, now = self._thickest, np.zeros(len(self._areas))
        np.maximum.at(now, self._room, extinction * (self._weight > 0))
        lost = np.isnan(self.untenable_at) & (now >= self._limit * (1 - 1e-9))
        share = np.minimum((self._limit - before[lost]) / (now[lost] - before[lost]), 1)
        self.untenable_at[lost] = self._time + share * (time - self._time)
        self._thickest, self._time = now, time
        if self.sources:
            self._note(time, dict(zip(self._patches, extinction.tolist(), strict=True)))

    def _note(self, time: float, now: dict[tuple[str, str], float]) -> None:
        """Add what has changed to the history. A patch that is no more gets NaN."""
        for patch in [patch for patch in self._noted if patch not in now]:
            self.history.append((time, *patch, np.nan))
            del self._noted[patch]
        for patch, value in now.items():
            last = self._noted.get(patch, np.nan if patch[1] else 0.0)
            if not abs(value - last) <= max(_WORTH_NOTING * last, 0.01):
                self.history.append((time, *patch, value))
                self._noted[patch] = value

    def _drift(self, duration: float, is_open: Array) -> None:
        """Each open door swaps rate times width, in m² of floor a second, between its two rooms."""
        opening, one, other = self._doors
        swap, rooms = self._rate * self._widths * is_open[opening], len(self._areas)
        fastest = (np.bincount(np.append(one, other), np.tile(swap, 2), rooms) / self._areas).max()
        parts = int(np.clip(np.ceil(10 * fastest * duration), 1, max(50, 2 * fastest * duration)))
        for _ in range(parts):
            moved = swap * (self._drifted[one] - self._drifted[other]) * duration / parts
            gained = np.bincount(other, moved, rooms) - np.bincount(one, moved, rooms)
            self._drifted = np.maximum(self._drifted + gained / self._areas, self._emitted)
