"""SIGTERM and SIGHUP, which end a command as Ctrl-C does. `app.py` runs every subcommand so."""

import _thread
import math
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Any

_ENDINGS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
_SECONDS_TO_CLEAN_UP = 2.0
_SECONDS_TO_TRY_AGAIN = 0.05


class _Terminated(KeyboardInterrupt):
    """Whatever cleans up or keeps results after Ctrl-C does so after this too."""


class _SignalHandler:
    """Raises `_Terminated` in the main thread, and remembers which signal it `received`."""

    def __init__(self) -> None:
        self.received: int | None = None
        self._raised_at = -math.inf
        self.earlier_hook = sys.unraisablehook

    def on_signal(self, number: int, _: object) -> None:
        self.received = number
        # `timeout` and a closing terminal signal twice, which must not cut the clean-up short.
        if monotonic() - self._raised_at > _SECONDS_TO_CLEAN_UP:
            self._raised_at = monotonic()
            raise _Terminated

    def on_lost_exception(self, lost: Any) -> None:
        """Python drops what is raised in a finaliser, or in a callback such as the compiler's."""
        if not isinstance(lost.exc_value, _Terminated):
            self.earlier_hook(lost)
            return
        self._raised_at = -math.inf
        timer = threading.Timer(_SECONDS_TO_TRY_AGAIN, _thread.interrupt_main, [self.received])
        timer.daemon = True
        timer.start()


@contextmanager
def ending_on_signals() -> Iterator[None]:
    """After a signal, exit with 128 plus its number, as shells do, even if results were kept."""
    if threading.current_thread() is not threading.main_thread():  # no other can have handlers
        yield
        return
    handler = _SignalHandler()
    # A signal that is ignored, as under `nohup`, stays so.
    numbers = [number for number in _ENDINGS if signal.getsignal(number) is signal.SIG_DFL]
    try:
        sys.unraisablehook = handler.on_lost_exception
        for number in numbers:
            signal.signal(number, handler.on_signal)
        yield
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)
        sys.unraisablehook = handler.earlier_hook
        if handler.received:
            sys.exit(128 + handler.received)
