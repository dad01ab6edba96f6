"""The records of an FDS input file, which are Fortran namelists."""

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cosim.arrays import Array
from cosim.errors import InputError, Place
from cosim.scenario import limits

MOST_BOXES = 200_000
_START = re.compile(r"(?m)^[ \t]*&(\w+)")
_TOKEN = re.compile(r"""'[^']*'|"[^"]*"|![^\n]*|(\w+)\s*(?:\([^()=]*\))?\s*=|[/&]|[^\s,'"!/&=]+""")


class Record(NamedTuple):
    group: str
    keys: dict[str, list[str]]
    place: Place

    def text(self, key: str) -> str:
        return next(iter(self.keys.get(key, ())), "")

    def numbers(self, key: str, count: int, default: float | None = None) -> Array:
        if key not in self.keys and default is not None:
            return np.full(count, default)
        try:
            values = []
            for word in self.keys.get(key, ()):
                repeats, _, value = word.rpartition("*")
                values += [float(value.lower().replace("d", "e"))] * min(int(repeats or 1), 9)
        except ValueError:
            values = []
        if len(values) != count or not (np.abs(values) < limits.COORDINATE).all():
            cause = f"{key} of &{self.group} is not {count} usable number{'s' * (count > 1)}"
            raise InputError(cause, "Correct it.", place=self.place)
        return np.array(values)


def records_in(text: str, file: str) -> Iterator[Record]:
    """A record begins a line with &, and ends at a slash. All else is comment."""
    position, line = 0, 1
    while start := _START.search(text, position):
        line += text.count("\n", position, start.end())
        record, values = Record(start[1].upper(), {}, Place(file, line)), []
        if record.group == "TAIL":
            return
        for token in _TOKEN.finditer(text, start.end()):
            if token[0] in "/&":
                break
            if token[1]:
                values = record.keys.setdefault(token[1].upper(), [])
            elif not token[0].startswith("!"):
                values.append(token[0].strip("'\""))
        else:
            token = start
        if token[0] != "/":
            cause = f"&{record.group} has no closing slash, or the file is cut short"
            raise InputError(cause, "End the record with /.", place=record.place)
        line += text.count("\n", start.end(), token.end())
        position = token.end()
        yield record


def boxes_of(record: Record, multipliers: dict[str, Record]) -> Array:
    """[copy][x, y, z][low, high]"""
    box = record.numbers("XB", 6)
    if name := record.text("MULT_ID"):
        if name not in multipliers:
            raise InputError(f"there is no &MULT '{name}'", "Add it.", place=record.place)
        box = box + _shifts(multipliers[name])
    return np.sort(box.reshape(-1, 3, 2), axis=2)


def _shifts(mult: Record) -> Array:
    def number(key: str, default: float = 0.0) -> float:
        return float(mult.numbers(key, 1, default)[0])

    def counted(axis: str) -> range:
        return range(int(number(f"{axis}_LOWER")), int(number(f"{axis}_UPPER")) + 1)

    def is_skipped(axes: str, indices: tuple[int, ...]) -> bool:
        return any(key.endswith("_SKIP") for key in mult.keys) and all(
            number(f"{axis}_LOWER_SKIP", -999.0) <= index <= number(f"{axis}_UPPER_SKIP", 999.0)
            for axis, index in zip(axes, indices, strict=True)
        )

    axes = "N" if "DXB" in mult.keys or "N_UPPER" in mult.keys else "IJK"
    if np.prod([float(len(counted(axis))) for axis in axes]) > MOST_BOXES:
        cause = f"&MULT makes more than {MOST_BOXES:,} copies"
        raise InputError(cause, "Make fewer.", place=mult.place)
    copies = [at for at in itertools.product(*map(counted, axes)) if not is_skipped(axes, at)]
    steps = np.repeat([number(f"D{axis}") for axis in "XYZ"], 2)
    start = np.repeat([number(f"D{axis}0") for axis in "XYZ"], 2)
    indices = np.reshape(copies, (-1, len(axes)))
    if axes == "N":
        return np.asarray(
            start + indices * (mult.numbers("DXB", 6) if "DXB" in mult.keys else steps)
        )
    return np.asarray(start + np.repeat(indices, 2, axis=1) * steps)
