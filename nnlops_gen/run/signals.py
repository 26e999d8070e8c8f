"""Ending a run in good order when a user or a batch system asks for it."""

import signal
import time
from types import FrameType
from typing import Any

_ECHO_SECONDS = 1.0  # `timeout` and batch systems deliver one request twice: to the process, and to its group


class Stopped(BaseException):
    """A signal has ended the run. Like KeyboardInterrupt, it passes through libraries' `except Exception`."""


class StopSignals:
    """While entered, SIGINT, SIGTERM and SIGHUP raise `Stopped`: at once, or in `check` after a call to `defer`."""

    def __init__(self) -> None:
        self.received: signal.Signals | None = None
        self._deferred = False
        self._received_at = 0.0
        self._handlers: dict[signal.Signals, Any] = {}

    def __enter__(self) -> "StopSignals":
        numbers = [signal.SIGINT, signal.SIGTERM]
        if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as it is under nohup
            numbers.append(signal.SIGHUP)
        self._handlers = {number: signal.signal(number, self._handle) for number in numbers}
        return self

    def __exit__(self, *exception: object) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, handler)

    def defer(self) -> None:
        """From now on wait for `check`, unless the user insists with a second signal."""
        self._deferred = True

    def check(self) -> None:
        if self.received:
            raise Stopped

    def _handle(self, number: int, frame: FrameType | None) -> None:
        if self.received is None:
            self.received, self._received_at = signal.Signals(number), time.monotonic()
            if not self._deferred:
                raise Stopped
        elif time.monotonic() > self._received_at + _ECHO_SECONDS:
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
