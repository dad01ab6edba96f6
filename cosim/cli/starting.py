"""`cosim new`."""

import os
import re
import shlex
import textwrap
from pathlib import Path

from cosim.errors import InputError, Place, require_known
from cosim.results.files import unwritable, whole
from cosim.scenario.builtins import builtin_files


def write_copy(name: str, origin: str) -> None:
    """Copy a built-in, with its building written into it, so that one file holds everything."""
    builtins = builtin_files()
    require_known(origin, builtins, "built-in")

    def building_inline(line: re.Match[str]) -> str:
        keys = builtins[line[1]].read_text(encoding="utf-8")
        return "building:\n" + textwrap.indent(re.sub(r"(?m)^format:.*\n", "", keys), "  ").rstrip()

    text = builtins[origin].read_text(encoding="utf-8")
    text = re.sub(r"(?m)^building: +([\w-]+).*$", building_inline, text)
    text = re.sub(
        r"\b[\w-]+\.py(?=:)", lambda file: (builtins[origin].parent / file[0]).as_posix(), text
    )
    path = Path(name if name.endswith((".yaml", ".yml")) else f"{name}.yaml")
    if os.path.lexists(path):
        raise InputError("the file exists", "Choose another name.", place=Place(str(path)))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with whole(path) as file:
            file.write(text)
    except OSError as error:
        raise unwritable(path, error) from None
    kind = re.search(r"(?m)^(people|scenario):", text)
    command = {"people": "run", "scenario": "study"}[kind[1]] if kind else "plot"
    print(f"Wrote {path}. Edit it, then: cosim {command} {shlex.quote(str(path))}")
