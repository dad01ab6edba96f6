"""Writing files so that they are whole, and so that text in them stays text."""

import csv
import errno
import io
import json
import os
import re
import secrets
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from cosim.arrays import Array
from cosim.errors import InputError, Place

# A spreadsheet would run a name that starts so as a formula; an apostrophe keeps it text.
_FORMULA = re.compile(r"'*[-=+@]")
GUARD = r"^'(?='*[-=+@])"
_ROWS_AT_ONCE = 50_000


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A new path to write to, whose file takes the place of `path` once it is whole and on disk."""
    partial = path.with_name(f"{path.stem[:100]}.{secrets.token_hex(4)}.partial{path.suffix}")
    try:
        yield partial
        publish(partial, path)
    except OSError as error:
        error.filename = str(path)
        raise
    finally:
        partial.unlink(missing_ok=True)


def publish(partial: Path, path: Path) -> None:
    with partial.open("ab") as file:
        os.fsync(file.fileno())
    partial.replace(path)


@contextmanager
def whole(path: Path) -> Iterator[TextIO]:
    """A text file that gets its name only once all of it is written."""
    with replacing(path) as partial, partial.open("w", encoding="utf-8", newline="") as file:
        yield file


def unwritable(path: Path, error: OSError) -> Exception:
    """Bad input, unless the fault is the system's."""
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO):
        return error
    reason = "it is a file" if isinstance(error, FileExistsError) else error.strerror
    cause = f"nothing can be written here ({reason})"
    return InputError(cause, "Choose another place.", place=Place(str(path)))


def write_json(path: Path, content: Any) -> None:
    with whole(path) as file:
        json.dump(content, file, indent=2, ensure_ascii=False, allow_nan=False)
        file.write("\n")


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    with whole(path) as file:
        write_rows(file, [header])
        write_rows(file, rows)


def write_columns(path: Path, columns: Mapping[str, Array]) -> None:
    """As `write_csv`, but much faster for long tables."""
    with whole(path) as file:
        write_rows(file, [list(columns)])
        for first in range(0, min(map(len, columns.values())), _ROWS_AT_ONCE):
            texts = [_texts(column[first : first + _ROWS_AT_ONCE]) for column in columns.values()]
            file.write("\n".join(map(",".join, zip(*texts, strict=True))) + "\n")


def _texts(column: Array) -> list[str]:
    """Each distinct value is turned into text only once."""
    if column.dtype.kind in "iuf":
        values, place = np.unique(column, return_inverse=True)
        texts = np.array([*map(str, values.tolist())], object)
        texts[np.isnan(values)] = ""
        return list(texts[place])
    known = {}
    for value in set(items := column.tolist()):
        write_rows(line := io.StringIO(), [[value, ""]])
        known[value] = line.getvalue().removesuffix(",\n")
    return [known[value] for value in items]


def write_rows(file: TextIO, rows: Iterable[Sequence[Any]]) -> None:
    csv.writer(file, lineterminator="\n").writerows([_cell(value) for value in row] for row in rows)


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return "'" + value if _FORMULA.match(value) else value
    return None if value != value else value
