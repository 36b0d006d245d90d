"""Numba's compiler cannot be interrupted. A child process runs it, and fills the disk cache for this one."""

import contextlib
import importlib
import os
import stat
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

from graphtomo.runtime.children import start_python
from graphtomo.runtime.deadline import Deadline

_POLL_SECONDS = 0.02
# With this much time left, waiting for a compilation in this process is no risk.
_AMPLE_SECONDS = 30.0
_BATCH_SECONDS = 0.05

# A compiler outlives the search that started it, and even this process, so that short searches fill the cache too.
_compilers: dict[str, subprocess.Popen[bytes]] = {}
_compilers_lock = threading.Lock()
_has_cache = True


def usable_cores() -> int:
    """The cores that this process may run on, which on a cluster node can be far fewer than it has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _private_folder() -> Path | None:
    """A folder for temporary files that only this user can write to. Numba's cache holds code that it runs."""
    try:
        user = os.getuid() if hasattr(os, "getuid") else None
        folder = Path(tempfile.gettempdir()) / f"graphtomo-{user}"
        folder.mkdir(0o700, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return None
    is_private = user is None or (status.st_uid == user and not status.st_mode & 0o077)
    return folder if is_private and stat.S_ISDIR(status.st_mode) else None


def kernel(function: Callable[..., Any], signature: str | None = None) -> Any:
    """`function` under Numba. Its cache goes where Numba can write, or to a temporary folder, or nowhere."""
    import numba

    global _has_cache
    usual = numba.config.CACHE_DIR
    with contextlib.suppress(RuntimeError):
        return numba.njit(signature, cache=True, nogil=True)(function)
    if (folder := _private_folder()) is not None:
        try:
            numba.config.CACHE_DIR = str(folder)
            with contextlib.suppress(RuntimeError):
                return numba.njit(signature, cache=True, nogil=True)(function)
        finally:
            numba.config.CACHE_DIR = usual
    _has_cache = False
    return numba.njit(signature, nogil=True)(function)


def fill_cache(name: str) -> None:
    """The child's work. Children take turns, so that many short searches compile a module only once."""
    with contextlib.ExitStack() as held:
        with contextlib.suppress(ImportError, OSError):
            import fcntl

            if (folder := _private_folder()) is not None:
                fcntl.flock(held.enter_context(open(folder / f"{name}.lock", "wb")), fcntl.LOCK_EX)
        importlib.import_module(name)
    sys.exit(0 if _has_cache else 1)


class NativeModule:
    """A module that compiles its kernels, through `kernel`, when it is imported."""

    def __init__(self, name: str) -> None:
        self._name = name

    def loaded(self) -> ModuleType | None:
        """The module, if this process already has it."""
        return importlib.import_module(self._name) if self._name in sys.modules else None

    def _compiler_status(self) -> int | None:
        with _compilers_lock:
            if self._name not in _compilers:
                code = f"from {__name__} import fill_cache; fill_cache({self._name!r})"
                try:
                    _compilers[self._name] = start_python(code, subprocess.DEVNULL)
                except OSError:
                    return 1
            return _compilers[self._name].poll()

    def poll(self, deadline: Deadline | None = None) -> ModuleType | None:
        """Start compiling if need be, and return the module once it is in the cache.

        If the child could not fill the cache, compile here, provided that `deadline` leaves ample time.
        """
        if self._name not in sys.modules:
            status = self._compiler_status()
            if status is None or (status and (deadline is None or deadline.remaining < _AMPLE_SECONDS)):
                return None
        return importlib.import_module(self._name)

    def wait(self, deadline: Deadline) -> ModuleType:
        while deadline.remaining < _AMPLE_SECONDS and not self.loaded() and self._compiler_status() is None:
            deadline.check()
            time.sleep(_POLL_SECONDS)
        return importlib.import_module(self._name)

    def __enter__(self) -> "NativeModule":
        return self

    def __exit__(self, *_: object) -> None:
        """Earlier releases stopped the compiler here."""


class Loops(NativeModule):
    """Runs inner loops in short batches: as plain Python at first, and compiled once that pays.

    The two are the same source, and give the same result from the same seed.
    """

    def __init__(self, name: str, plain: Iterable[Callable[..., Any]], *, plain_seconds: float) -> None:
        super().__init__(name)
        self._plain = {function.__name__: function for function in plain}
        self._plain_seconds_left = plain_seconds

    def await_compiler(self, deadline: Deadline) -> None:
        """Returns once the compiled loops are loaded, or the child has failed to supply them."""
        while self.poll(deadline) is None and not self._compiler_status():
            deadline.check()
            time.sleep(_POLL_SECONDS)

    def batches(
        self, name: str, moves: int, deadline: Deadline, *, is_heavy: bool = False
    ) -> Iterator[tuple[Callable[..., Any], int]]:
        """Yield (kernel, batch size) until the sizes add up to `moves`. How they are cut changes no result.

        `is_heavy` says that in plain Python even one move could overrun a time limit, so the compiler is waited for.
        """
        if is_heavy and moves:
            self.await_compiler(deadline)
        batch = 1
        while moves > 0:
            deadline.check()
            compiled = self.poll(deadline) if self._plain_seconds_left <= 0 else self.loaded()
            batch = min(batch, moves)
            started = time.perf_counter()
            yield (getattr(compiled, name) if compiled else self._plain[name]), batch
            elapsed = time.perf_counter() - started
            self._plain_seconds_left -= elapsed
            moves -= batch
            batch = max(1, min(4 * batch, int(batch * _BATCH_SECONDS / max(elapsed, 1e-6))))
