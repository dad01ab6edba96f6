"""Running a user's Python file, and reporting its errors by their line."""

import functools
import hashlib
import importlib.util
import linecache
import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType

from cosim.errors import InputError, Place

_PREFIX = "cosim_users_file_"


@functools.cache
def load_module(content: bytes, path: str) -> ModuleType:
    """Run a file's content as a module. The file itself need not exist here."""
    module = ModuleType(_PREFIX + hashlib.sha256(path.encode() + content).hexdigest()[:16])
    module.__file__, sys.modules[module.__name__] = path, module
    try:
        code = compile(content, path, "exec", dont_inherit=True)
    except (SyntaxError, ValueError) as error:
        cause = f"this is not valid Python: {getattr(error, 'msg', error)}"
        line = (getattr(error, "text", None) or "").strip()
        mend = f"Mend this line:\n    {line}" if line else "Save it as Python in UTF-8."
        raise InputError(cause, mend, place=Place(path, getattr(error, "lineno", None))) from None
    lines = importlib.util.decode_source(content).splitlines(keepends=True)
    linecache.cache[path] = (len(content), None, lines, path)
    with blaming_users_code():
        exec(code, vars(module))
    return module


@contextmanager
def blaming_users_code() -> Iterator[None]:
    """Turn an error that passed through a user's file into bad input, at its last line there."""
    try:
        yield
    except Exception as error:
        if isinstance(error, InputError) and error.place:
            raise
        # SimPy raises a bare copy of what a process raised.
        while type(error.__cause__) is type(error) and error.args == error.__cause__.args:
            error = error.__cause__
        theirs = [
            (frame.f_code, line)
            for frame, line in traceback.walk_tb(error.__traceback__)
            if str(frame.f_globals.get("__name__")).startswith(_PREFIX)
        ]
        # For a process that yields no event, SimPy puts the place in its message.
        yielded = re.search(r'File "(.+)", line (\d+).*\n(Invalid yield .*)', str(error), re.DOTALL)
        if yielded and not theirs:
            mend = "Yield an event, as in: yield self.view.wait(1)."
            raise InputError(yielded[3], mend, place=Place(yielded[1], int(yielded[2]))) from error
        if not theirs:
            raise error from error.__cause__
        code, line = theirs[-1]
        kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        raise InputError(
            f"in {code.co_qualname}: {kind}{str(error).rstrip('.')}",
            f"The line is:\n    {linecache.getline(code.co_filename, line).strip()}",
            place=Place(code.co_filename, line),
        ) from error
