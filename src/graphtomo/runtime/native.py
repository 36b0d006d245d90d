"""Loads compiled loops: straight from Numba's cache, or after a child process has filled it.

Numba's compiler cannot be interrupted, but a child can be killed. No time limit counts the wait for it.
"""

import contextlib
import importlib
import logging
import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from types import ModuleType
from typing import Any

import numpy as np

from graphtomo.errors import BackendError
from graphtomo.runtime.children import Worker
from graphtomo.runtime.deadline import Deadline, clock_stopped

# Shorter batches heed a deadline sooner, and longer ones spend less on calls.
_BATCH_SECONDS = 0.05
_COMPILING = "Compiling %s. This is done once, takes some seconds, and does not count against the time limit."

_ready: dict[str, ModuleType] = {}
_loading = threading.Lock()


def _unlock_in_fork() -> None:
    global _loading
    _loading = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_unlock_in_fork)


def usable_cores() -> int:
    """The cores that this process may run on, which on a cluster node can be far fewer than it has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextlib.contextmanager
def raised_at(deadline: Deadline, flag: np.ndarray) -> Iterator[None]:
    """Set `flag` to 1 once the time is up. That is how a compiled loop hears of it in the middle of a long move."""
    is_over = threading.Event()

    def watch() -> None:
        while not is_over.wait(_BATCH_SECONDS):
            flag[:] = not deadline.remaining

    flag[:], watcher = 0, threading.Thread(target=watch)
    watcher.start()
    try:
        yield
    finally:
        is_over.set()
        watcher.join()


class NativeModule:
    """A module that compiles its kernels, through `jit.kernel`, when it is imported."""

    def __init__(self, name: str, purpose: str = "some loops") -> None:
        self._name, self._purpose = name, purpose

    def loaded(self) -> ModuleType | None:
        """The module, if this process already has it."""
        return _ready.get(self._name)

    def wait(self, deadline: Deadline) -> ModuleType:
        """The module, compiled first if need be. Ctrl-C ends the wait, and the time limit does not."""
        with _loading:
            if self._name not in _ready:
                deadline.check()
                _ready[self._name] = self._from_cache() or self._compiled(deadline)
        return _ready[self._name]

    def poll(self, deadline: Deadline | None = None) -> ModuleType:
        """The name that earlier releases had for loading without a wait."""
        return self.wait(deadline or Deadline())

    def _from_cache(self) -> ModuleType | None:
        from graphtomo.runtime.jit import NotCachedError, cache_only

        with contextlib.suppress(NotCachedError), cache_only():
            return importlib.import_module(self._name)
        return None

    def _compiled(self, deadline: Deadline) -> ModuleType:
        from graphtomo.runtime import jit
        from graphtomo.runtime.cache import Cache

        with clock_stopped():
            logging.getLogger("graphtomo").warning(_COMPILING, self._purpose)
            # With no cache or no child, the import below compiles in this process.
            with contextlib.suppress(BackendError, OSError), Worker(deadline) as worker:
                if not Cache.has_failed_to_save:
                    worker.call(jit.fill_cache, self._name)
            return importlib.import_module(self._name)

    def __enter__(self) -> "NativeModule":
        return self

    def __exit__(self, *_: object) -> None:
        """Earlier releases stopped the compiler here."""


class Loops(NativeModule):
    """Runs inner loops in short batches. A search that ends within `plain_seconds` never loads Numba.

    The plain and the compiled loops are the same source, and give the same result from the same seed.
    """

    def __init__(
        self, name: str, plain: Iterable[Callable[..., Any]], *, plain_seconds: float, purpose: str = "some loops"
    ) -> None:
        super().__init__(name, purpose)
        self._plain = {function.__name__: function for function in plain}
        self._plain_seconds_left = plain_seconds

    def batches(
        self, name: str, moves: int, deadline: Deadline, *, is_heavy: bool = False
    ) -> Iterator[tuple[Callable[..., Any], int]]:
        """Yield (kernel, batch size) until the sizes add up to `moves`. How they are cut changes no result.

        `is_heavy` says that in plain Python even one move could overrun a time limit.
        """
        batch = 1
        while moves > 0:
            deadline.check()
            compiled = self.loaded() or (self.wait(deadline) if is_heavy or self._plain_seconds_left <= 0 else None)
            batch = min(batch, moves)
            started = time.perf_counter()
            yield (getattr(compiled, name) if compiled else self._plain[name]), batch
            elapsed = time.perf_counter() - started
            self._plain_seconds_left -= elapsed
            moves -= batch
            batch = max(1, min(4 * batch, int(batch * _BATCH_SECONDS / max(elapsed, 1e-6))))
