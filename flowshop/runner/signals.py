"""Ctrl-C and SIGTERM, turned into one orderly stop."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_SIGNALS = (signal.SIGINT, signal.SIGTERM)


@contextmanager
def _handled_by(handler: Any) -> Iterator[None]:
    on_main_thread = threading.current_thread() is threading.main_thread()
    earlier = {number: signal.signal(number, handler) for number in _SIGNALS if on_main_thread}
    try:
        yield
    finally:
        for number, previous in earlier.items():
            signal.signal(number, previous or signal.SIG_DFL)


@contextmanager
def interrupt_at_once() -> Iterator[None]:
    """Both signals raise KeyboardInterrupt, also while `ray.init` has its own handler in."""
    with _handled_by(signal.default_int_handler):
        try:
            yield
        except SystemExit as error:
            if error.code in (signal.SIGTERM, 1):
                raise KeyboardInterrupt from error
            raise


@contextmanager
def interrupt_later() -> Iterator[threading.Event]:
    """Note the signals and raise only at the end, so that they never cut a write short."""
    requested = threading.Event()
    with _handled_by(lambda *_: requested.set()):
        yield requested
    if requested.is_set():
        raise KeyboardInterrupt
