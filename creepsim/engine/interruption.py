"""Lets Ctrl-C and SIGTERM stop a run between legs, where its state is whole."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def deferred_signals(terminate: bool) -> Iterator[Callable[[], bool]]:
    """Yield a test of whether a signal came. A second signal stops at once. A program's own handlers stay.

    SIGTERM is taken over only if `terminate`, since a run in memory has nothing to save.
    """
    received: list[int] = []

    def note(number: int, _: Any) -> None:
        if received:
            raise KeyboardInterrupt
        received.append(number)

    taken = {}
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGINT, *[signal.SIGTERM] * terminate):
            if signal.getsignal(number) in (signal.default_int_handler, signal.SIG_DFL):
                taken[number] = signal.signal(number, note)
    try:
        yield lambda: bool(received)
    finally:
        for number, handler in taken.items():
            signal.signal(number, handler)
