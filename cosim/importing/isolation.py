"""Running a native reader in a process of its own, so that its crash is only a message."""

import importlib.util
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from cosim.errors import InputError, Place

Read = TypeVar("Read")
PATIENCE = 1800  # s
_MEND = "Open it in the program that made it, check or audit it there, and export it again."


def require_extra(module: str, path: Path) -> None:
    if sys.modules.get(module, True) is None or importlib.util.find_spec(module) is None:
        raise InputError(
            f"reading {path.suffix[1:].upper()} files needs the extra 'cad'",
            'Install cosim with its extra: pip install ".[cad]" in its folder.',
            place=Place(str(path)),
        )


def isolated(read: Callable[[Path], Read], path: Path) -> Read:
    """What a module's function returns for the file."""
    with tempfile.TemporaryDirectory() as folder:
        answer = Path(folder, "answer")
        try:
            # -P keeps the working folder, which may have come with the file, off the module path.
            child = subprocess.run(
                [sys.executable, "-P", "-m", __name__],
                input=pickle.dumps(sys.path) + pickle.dumps((read, path, answer)),
                capture_output=True,
                timeout=PATIENCE,
                check=False,
            )
        except subprocess.TimeoutExpired:
            cause = f"the file was not read after {PATIENCE // 60} minutes"
            raise InputError(cause, "Export only what is needed.") from None
        if child.returncode or not answer.exists():
            cause = f"the reader crashed on this file (status {child.returncode})"
            raise InputError(cause, _MEND)
        outcome = pickle.loads(answer.read_bytes())
    if isinstance(outcome, InputError):
        raise outcome
    return outcome


def _serve() -> None:
    sys.path[:] = pickle.load(sys.stdin.buffer)
    read, path, answer = pickle.load(sys.stdin.buffer)
    try:
        outcome = read(path)
    except InputError as error:
        outcome = error
    except BaseException as error:  # a panic in Rust is no Exception
        reason = " ".join(str(error).split())[:200] or type(error).__name__
        outcome = InputError(f"the file cannot be read ({reason})", _MEND)
    answer.write_bytes(pickle.dumps(outcome))


if __name__ == "__main__":
    _serve()
