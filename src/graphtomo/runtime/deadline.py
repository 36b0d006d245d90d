"""One time limit, shared by every phase and thread of a search."""

import copy
import math
import threading
import time

from graphtomo.errors import InputError, OutOfTimeError, TooLargeError

DEFAULT_TIME_LIMIT = 60.0
# What ends a search early, leaving its best answer so far.
EARLY_STOPS = (OutOfTimeError, TooLargeError, KeyboardInterrupt)

_INTERRUPTED = "the search was interrupted"


class Deadline:
    """The moment at which work must stop. `seconds=None` never expires."""

    def __init__(self, seconds: float | None = None) -> None:
        if seconds is not None and not seconds >= 0:
            raise InputError(f"the time limit must be 0 seconds or more, not {seconds}")
        self._end = math.inf if seconds is None else time.monotonic() + seconds
        self._interrupted = threading.Event()

    @property
    def remaining(self) -> float:
        return 0.0 if self._interrupted.is_set() else max(0.0, self._end - time.monotonic())

    def check(self) -> None:
        if self.remaining == 0:
            raise OutOfTimeError(_INTERRUPTED if self._interrupted.is_set() else "the time limit passed")

    def within(self, seconds: float) -> "Deadline":
        """A deadline for one phase: at most `seconds` from now, and never after this one."""
        phase = copy.copy(self)
        phase._end = min(self._end, time.monotonic() + seconds)
        return phase

    def interrupt(self) -> None:
        """Expire now, in every phase and thread."""
        self._interrupted.set()

    def describe(self, stop: BaseException) -> str:
        """Say why work stopped. Ctrl-C also expires the deadline, so that later phases stop too."""
        if isinstance(stop, KeyboardInterrupt):
            self.interrupt()
            return _INTERRUPTED
        return str(stop)
