"""How functions are compiled with Numba, and where the machine code is cached.

A user's policy may rely on `compiled_in_place` and `inlined`.
"""

import functools
import hashlib
import os
import pickle
import re
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.serialize import dumps

from cosim.quick_compiling import ForInlining

Function = TypeVar("Function", bound=Callable[..., Any])

# Infinity means "unreachable", so the fast-math flags that assume finite numbers stay off.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract", "arcp", "nsz"}, "nogil": True}
_KERNEL_PACKAGES = ("movement", "navigation")
_MARKS_OF_COMPILED_CODE = rb"cosim\.compiled|np\.dtype\(|numba"


def compiled(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk."""
    return _cached(function)


def compiled_in_place(function: Function) -> Function:
    """As `compiled`, without Numba's memory runtime: code that allocates fails to compile."""
    return _cached(function, _nrt=False)


def called(function: Function) -> Function:
    """As `compiled_in_place`, for a large function that only compiled code calls."""
    return _cached(function, _nrt=False, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """Compile a helper into its compiled callers. It cannot allocate."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, **_OPTIONS}
    options |= {"forceinline": True, "_nrt": False, "pipeline_class": ForInlining}
    return cast(Function, numba.njit(**options)(function))


def expanded(function: Function) -> Function:
    """As `inlined`, but before types are known, which lets it return part of an array."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


class _CheckedFiles:
    """Numba's files for one function, with a checksum. Damaged ones count as absent."""

    def __init__(self, files: IndexDataCacheFile) -> None:
        self._files = files
        self.flush = files.flush

    def load(self, key: Any) -> Any:
        try:
            if (entry := self._files.load(key)) is None:
                return None
            checksum, content = entry
            if checksum == zlib.crc32(content):
                return pickle.loads(content)
        except Exception:  # unpickling a torn file can raise nearly anything
            pass
        with suppress(OSError):
            self.flush()
        return None

    def save(self, key: Any, code: Any) -> None:
        content = dumps(code)
        self._files.save(key, (zlib.crc32(content), content))


class _Cache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file: Any = _CheckedFiles(self._cache_file)

    def save_overload(self, signature: Any, code: Any) -> None:
        with suppress(Exception):  # A full disk or a torn index must not stop a run.
            super().save_overload(signature, code)


def _cached(function: Function, **options: bool) -> Function:
    dispatcher = numba.njit(no_cfunc_wrapper=True, **_OPTIONS, **options)(function)
    if not function.__module__.startswith("cosim."):
        # A user's file may have changed since it was read, so its machine code is never kept.
        return cast(Function, dispatcher)
    shared_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_cache_folder())
    try:
        dispatcher._cache = _Cache(function)
    except RuntimeError:
        pass  # No folder is writable, so each process compiles for itself.
    finally:
        numba.config.CACHE_DIR = shared_folder
    return cast(Function, dispatcher)


@functools.cache
def _cache_folder() -> Path:
    """A folder named after all compiled source.

    Numba checks only the file that defines a cached function, so a change to a helper in another
    file would otherwise leave the old machine code in use.
    """
    digest, root = hashlib.sha256(), Path(__file__).parent
    for path in sorted(root.rglob("*.py")):
        source = path.read_bytes()
        package = path.relative_to(root).parts[0]
        if package in _KERNEL_PACKAGES or re.search(_MARKS_OF_COMPILED_CODE, source):
            digest.update(source)
    cache = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("cosim")
    return Path(cache) / f"kernels-{digest.hexdigest()[:16]}"
