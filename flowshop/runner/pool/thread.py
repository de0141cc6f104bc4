"""Calls into Ray on a thread of their own: when the head dies they block, deaf to signals."""

import queue
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

_POLL_SECONDS, _MOST_WAITING = 0.1, 64


class PoolThread:
    """The thread hands back calls, which the main thread makes."""

    def __init__(self) -> None:
        self._calls: queue.Queue[Callable[[], None]] = queue.Queue(_MOST_WAITING)
        self.is_over = False
        self.silence = 0.0  # seconds spent waiting since the last call; a suspension adds none

    def to_main(self, function: Callable[..., None]) -> Callable[..., None]:
        return lambda *arguments: self._calls.put(partial(function, *arguments))

    def _end(self, error: BaseException | None) -> None:
        self.is_over = True
        if error:
            raise error

    def start(self, work: Callable[[], Any]) -> None:
        def run() -> None:
            try:
                work()
            except BaseException as error:
                self.to_main(self._end)(error)
            else:
                self.to_main(self._end)(None)

        threading.Thread(target=run, daemon=True).start()

    def serve(self) -> None:
        """Make the next call, if one comes within a moment."""
        try:
            call = self._calls.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            self.silence += _POLL_SECONDS
        else:
            self.silence = 0.0
            call()

    def finish(self, patience: float) -> bool:
        """Serve until the work ends, or is silent for so many seconds; return whether it ended."""
        while not self.is_over and self.silence < patience:
            self.serve()
        return self.is_over
