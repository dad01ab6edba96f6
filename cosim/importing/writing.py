"""The text of a building file, with unique names, that loads."""

import itertools
import json
import math
import re
import textwrap
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Geometry

from cosim.arrays import Array
from cosim.building.assembly import build
from cosim.building.model import Building
from cosim.building.shapes import polygons_in
from cosim.errors import InputError, Key
from cosim.importing.draft import Space, Stair, Storey, one_line
from cosim.importing.joining import Joined, Link
from cosim.importing.plane_geometry import filled
from cosim.scenario.building_spec import BuildingSpec
from cosim.scenario.values import FORMAT

Keys = dict[str, Any]
_YAML_WORDS = {"null", "true", "false", "yes", "no", "on", "off", "y", "n"}


class BuildingFile:
    """The keys of a joined draft. What a building would refuse is left out, with a note."""

    def __init__(self, joined: Joined, name: str) -> None:
        self._joined = joined
        self._taken: set[str] = set()
        self._remarks: dict[Key, str] = {}
        self._sources: dict[Key, Link | Stair] = {}
        self._rooms_of: dict[Key, list[Space]] = {}
        self._commented: set[Key] = set()
        self.set_aside: set[Space] = set()  # rooms that are written as comments
        self.names: dict[Space | Storey | Link, str] = {}
        storeys = [storey for storey in joined.draft.storeys if storey.rooms]
        for storey in storeys:
            self.names[storey] = self._unique(storey.name, "floor")
        rooms = [room for storey in storeys for room in sorted(storey.rooms, key=_reading_order)]
        for room in sorted(rooms, key=lambda room: not room.name):
            self.names[room] = self._unique(room.name, "room")
        floors = {self.names[storey]: self._floor(storey) for storey in storeys}
        self.keys: Keys = {"format": FORMAT, "name": name, "floors": floors, "stairs": {}}
        for stair, ends in joined.stairs.items():
            key = ("stairs", self._unique(stair.name, "stair"))
            self.keys["stairs"][key[1]] = self._stair(stair, *ends)
            self._sources[key], self._remarks[key] = stair, stair.remark
            self._rooms_of[key] = [end.rooms[0] for end in ends]
        self.building = self._built()

    def _unique(self, wanted: str | None, kind: str) -> str:
        name = one_line(wanted or "")
        numbered = (f"{name or kind}-{number}" for number in itertools.count(2 if name else 1))
        free = next(n for n in itertools.chain([name], numbered) if n and n not in self._taken)
        self._taken.add(free)
        return free

    def _floor(self, storey: Storey) -> Keys:
        start = ("floors", self.names[storey])
        rooms = sorted(storey.rooms, key=lambda room: _natural(self.names[room]))
        floor: Keys = {"elevation": _rounded(storey.elevation)}
        floor["rooms"] = {self.names[room]: _outline(room.shape) for room in rooms}
        floor |= {"obstacles": [], "doors": {}, "exits": {}}
        self._rooms_of |= {(*start, "rooms", self.names[room]): [room] for room in rooms}
        tree = shapely.STRtree([room.shape for room in rooms])
        for obstacle in storey.obstacles:
            for part in polygons_in(obstacle.shape.simplify(0.005)):
                shares = shapely.area(
                    shapely.intersection(part, tree.geometries[near := tree.query(part)])
                )
                if around := [rooms[index] for index in near[shares > 0.001]]:
                    place = (*start, "obstacles", len(floor["obstacles"]))
                    self._remarks[place], self._rooms_of[place] = obstacle.name or "", around
                    floor["obstacles"].append(_outline(filled(part)))
        for link in (link for link in self._joined.links if link.storey is storey):
            passage, kind = link.passage, "exit" if link.is_exit else link.passage.kind
            named = passage.name or ""
            named = f"{kind} {named}" if re.fullmatch(r"\w{0,2}\d[\w.-]*", named) else named
            name = self.names[link] = self._unique(named, kind)
            key = (*start, "exits" if link.is_exit else "doors", name)
            is_closed = link.is_exit and passage.is_closed_exit
            floor[key[2]][name] = {"line": _rounded(link.line)} | (
                {"state": "closed"} if is_closed else {}
            )
            sides = " to ".join(dict.fromkeys(self.names[room] for room in link.rooms))
            width = f"{math.dist(*link.line):.2f} m"
            self._remarks[key] = ", ".join(filter(None, [width, sides, passage.remark]))
            self._sources[key], self._rooms_of[key] = link, link.rooms
        return floor

    def _stair(self, stair: Stair, bottom: Link, top: Link) -> Keys:
        keys: Keys = {
            which: {
                "floor": self.names[end.storey],
                "line": _rounded(end.line),
                "room": self.names[end.rooms[0]],
            }
            for which, end in (("top", top), ("bottom", bottom))
        }
        narrower = min(math.dist(*end.line) for end in (bottom, top))
        return keys | _measures(stair, top.storey.elevation - bottom.storey.elevation, narrower)

    def _built(self) -> Building:
        while True:
            self.set_aside = self._joined.few_rooms_cut_off()
            self._commented = {
                key for key, rooms in self._rooms_of.items() if self.set_aside.issuperset(rooms)
            }
            try:
                return build(
                    BuildingSpec.checked(self._active(self.keys, ())), {}, needs_exit=False
                )
            except InputError as error:
                key = next((k for k in (error.key[:4], error.key[:2]) if k in self._sources), None)
                if key is None:
                    raise
                self._leave_out(key, error.cause)

    def _active(self, value: Any, key: Key) -> Any:
        """The keys without those that are written as comments."""
        if len(key) > 3 or not isinstance(value, dict | list):
            return value
        items = value.items() if isinstance(value, dict) else enumerate(value)
        kept = {n: self._active(v, (*key, n)) for n, v in items if (*key, n) not in self._commented}
        return kept if isinstance(value, dict) else list(kept.values())

    def _leave_out(self, key: Key, cause: str) -> None:
        source, holder = self._sources.pop(key), self.keys
        for part in key[:-1]:
            holder = holder[str(part)]
        del holder[str(key[-1])]
        if isinstance(source, Stair):
            link = self._joined.stairs.pop(source)[0]
        else:
            self._joined.links.remove(link := source)
        text, name = "Doors, exits and stairs that do not fit", f"{key[-1]}: {cause}"
        self._joined.draft.note("Left out", text, name, link.storey, link.line)

    def text(self, report: list[str]) -> str:
        # An encoding can be declared in the first two lines, so no name from a file stands there.
        head = ["Written by 'cosim import', to be kept and edited. Lengths are in metres.", ""]
        comments = [f"# {line}".rstrip() for line in [*head, *report]]
        return "\n".join([*comments, "", *self._lines(self.keys, ())]) + "\n"

    def _lines(self, keys: Keys | list[Keys], above: Key) -> Iterator[str]:
        indent = "  " * len(above)
        for name, value in keys.items() if isinstance(keys, dict) else enumerate(keys):
            key = (*above, name)
            start = "-" if isinstance(name, int) else f"{_flow(name)}:"
            remark = one_line(self._remarks.get(key, ""), 200)
            remark = remark and f"  # {remark}"
            if value in ({}, []):
                continue
            if isinstance(value, dict | list) and len(key) < (4 if key[0] == "floors" else 3):
                rows = [indent + start + remark, *self._lines(value, key)]
            elif isinstance(value, dict) and "polygon" in value:
                corners = _flow(value).replace(", ", ",\0").replace("],\0[", "], [")
                first, *rest = textwrap.wrap(corners, 90 - len(indent), break_on_hyphens=False)
                rows = [f"{indent}{start} {first}", *(f"{indent}    {row}" for row in rest)]
                rows = [row.replace("\0", " ") for row in [*rows[:-1], rows[-1] + remark]]
            else:
                rows = [f"{indent}{start} {_flow(value)}{remark}"]
            is_comment = key in self._commented or self._active(value, key) in ({}, [])
            for row in rows:
                is_one = row.lstrip().startswith("#")
                yield f"{indent}# {row[len(indent) :]}" if is_comment and not is_one else row


def _measures(stair: Stair, rise: float, narrower_end: float) -> Keys:
    """A stair's keys besides its ends; only those that its ends and its rise do not imply."""
    keys: Keys = {}
    # A building has no shape for five or seven flights that turn, so those are walked as one.
    flights = stair.flights if stair.flights <= 3 or stair.flights in range(4, 21, 2) else 1
    if flights > 1:
        keys["flights"] = flights
    implied = 0.0
    if stair.riser and stair.tread and 0.08 <= stair.riser <= 0.3 and 0.15 <= stair.tread <= 0.6:
        keys |= {"riser": round(stair.riser, 3), "tread": round(stair.tread, 3)}
        implied = rise * math.hypot(stair.riser, stair.tread) / stair.riser
    width = max(min(stair.width or narrower_end, narrower_end), 0.5)
    if width < narrower_end - 0.02:
        keys["width"] = round(width, 2)
    # The building adds each half landing, which is about two widths to walk.
    length = (stair.length or 0.0) - (flights - 1) * 2 * width
    if stair.length and length > implied + 0.3:
        keys["length"] = round(max(length, rise + 0.01, 0.5 * flights), 2)
    return keys


def _flow(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if not isinstance(value, str):
        return f"{value:.3f}".rstrip("0").rstrip(".")
    is_plain = re.fullmatch(r"[^\W\d_][\w ./-]*", value) and value.lower() not in _YAML_WORDS
    return value if is_plain else json.dumps(value, ensure_ascii=False)


def _rounded(numbers: Array | float) -> Any:
    return (np.round(numbers, 3) + 0.0).tolist()


def _outline(shape: Geometry) -> Keys:
    snapped = polygons_in(shapely.set_precision(shape, 0.001)) or [shape.envelope.buffer(0.001)]
    shape = shapely.normalize(shapely.Polygon(max(snapped, key=shapely.area).exterior).simplify(0))
    if shape.equals(shape.envelope):
        return {"rect": _rounded(np.array(shape.bounds))}
    return {"polygon": _rounded(shapely.get_coordinates(shape)[:-1])}


def _reading_order(room: Space) -> tuple[float, float]:
    return -round(room.shape.bounds[3]), room.shape.bounds[0]


def _natural(name: str) -> list[str]:
    return [part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", name)]
