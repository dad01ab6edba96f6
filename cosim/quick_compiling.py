"""Two things that Numba does by default, and that only lengthen cosim's first run."""

import gc
from collections.abc import Callable
from typing import Any

from numba.core import event
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Unoptimised(JITCodeLibrary):
    """Its code is optimised where it is inlined. Doing so twice would only cost time."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
        self._shared_module = self._get_module_for_linking().clone()
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"  # so no machine code is made for it
        super()._finalize_final_module()


class ForInlining(Compiler):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _Unoptimised(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class _PausedCollector(event.Listener):
    """Looking for garbage among the compiler's millions of objects takes a tenth of its time."""

    def __init__(self) -> None:
        self._was_on: list[bool] = []

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func.__module__.startswith("cosim."):
            self._was_on.append(gc.isenabled())
            gc.disable()

    def on_end(self, ended: Any) -> None:
        if ended.data["dispatcher"].py_func.__module__.startswith("cosim.") and self._was_on.pop():
            gc.enable()


event.register("numba:compile", _PausedCollector())
