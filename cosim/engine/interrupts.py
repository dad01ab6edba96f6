"""Ctrl-C, held back for a moment so that a run can stop between two events."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_GRACE = 0.3  # s


def handles_ctrl_c() -> bool:
    """Whether Ctrl-C raises `KeyboardInterrupt` in this thread, as it does by default."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    return in_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler


class Interrupt:
    def __init__(self) -> None:
        self.is_pressed = self.is_forced = self._may_force = False

    @contextmanager
    def breakable(self) -> Iterator[None]:
        """Work that is abandoned where it stands, if it goes on for long after Ctrl-C."""
        try:
            self._may_force = True
            yield
        except BaseException:
            # Compiled code and SimPy both pass a KeyboardInterrupt on as something else.
            if not self.is_forced:
                raise
        finally:
            self._may_force = False

    @contextmanager
    def deferred(self) -> Iterator[None]:
        """Within this, Ctrl-C sets `is_pressed`, and breaks only what is `breakable`."""
        if not handles_ctrl_c():
            yield
            return
        is_over = threading.Event()

        def insist() -> None:
            while not is_over.wait(_GRACE):
                _press_ctrl_c()

        insisting = threading.Thread(target=insist, daemon=True)

        def note(*_: object) -> None:
            if not self.is_pressed:
                self.is_pressed = True
                insisting.start()
            elif self._may_force:
                self.is_forced = True
                raise KeyboardInterrupt

        signal.signal(signal.SIGINT, note)
        try:
            yield
        finally:
            is_over.set()
            if self.is_pressed:
                insisting.join()
            signal.signal(signal.SIGINT, signal.default_int_handler)


def _press_ctrl_c() -> None:
    """Aimed at the main thread where that is possible, so that it also wakes from a sleep."""
    if hasattr(signal, "pthread_kill"):
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
    else:
        signal.raise_signal(signal.SIGINT)
