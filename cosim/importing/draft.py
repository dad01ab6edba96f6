"""A building as a reader understood it, before its doors and stairs are fitted to its rooms."""

import unicodedata
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from shapely.geometry.base import BaseGeometry as Geometry

from cosim.arrays import Array

STOREY_HEIGHT = 3.5  # m, where a source gives none
Heading = Literal["Found", "Guessed", "Left out", "To do"]


class Options(NamedTuple):
    units: str | None = None
    layers: dict[str, list[str]] = {}  # by role
    height: float | None = None


@dataclass(eq=False)
class Space:
    """A room or an obstacle."""

    shape: Geometry
    name: str | None = None


@dataclass(eq=False)
class Passage:
    """A way through a wall. Where it has a room on one side only, it is an exit if it may be."""

    line: Array
    name: str | None = None
    kind: Literal["door", "opening"] = "door"  # an opening has no leaf
    may_lead_out: bool = False
    is_closed_exit: bool = False
    is_spare: bool = False  # used only where a room has no other way
    is_last_resort: bool = False  # a spare that is kept only if it leads to an exit
    rank: float = 0.0  # spares are tried from the highest
    remark: str = ""


@dataclass(eq=False)
class Storey:
    name: str
    elevation: float
    rooms: list[Space] = field(default_factory=list)
    passages: list[Passage] = field(default_factory=list)
    obstacles: list[Space] = field(default_factory=list)
    # Where stairs leave for a storey that the source lacks; the floor is on the line's left.
    loose_stairs: list[Array] = field(default_factory=list)
    backdrop: list[Array] = field(default_factory=list)  # the source's own lines, for the picture


@dataclass(eq=False)
class StairEnd:
    storey: Storey
    line: Array  # the floor is on its left


@dataclass(eq=False)
class Stair:
    bottom: StairEnd
    top: StairEnd
    name: str | None = None
    width: float | None = None
    length: float | None = None  # walked, landings included
    flights: int = 1
    riser: float | None = None
    tread: float | None = None
    remark: str = ""


class Spot(NamedTuple):
    """Something to look at: what it is called, and where it is if that is known."""

    name: str | None = None
    storey: Storey | None = None
    point: Array | None = None


@dataclass
class Draft:
    storeys: list[Storey] = field(default_factory=list)
    stairs: list[Stair] = field(default_factory=list)
    notes: dict[tuple[Heading, str], list[Spot]] = field(default_factory=dict)

    def note(
        self,
        heading: Heading,
        text: str,
        name: str | None = None,
        storey: Storey | None = None,
        at: Geometry | Array | None = None,
    ) -> None:
        """Notes with the same text are reported as one, with a list of their places."""
        spots = self.notes.setdefault((heading, text), [])
        if isinstance(at, Geometry):
            at = None if at.is_empty else np.array(at.representative_point().coords[0])
        if name or at is not None:
            point = None if at is None else np.reshape(at, (-1, 2)).mean(axis=0)
            spots.append(Spot(name and one_line(name), storey, point))


def one_line(text: str, most: int = 60) -> str:
    """A file's text, fit to be a name, a comment or a line on a terminal."""
    visible = "".join(c if c.isprintable() else " " for c in text[: 20 * most])
    return " ".join(unicodedata.normalize("NFC", visible).split())[:most].strip()
