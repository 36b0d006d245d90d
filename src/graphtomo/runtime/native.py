"""Native code cannot be interrupted. Child processes keep it, and Numba's compiler, within a time limit."""

import importlib
import os
import subprocess
import sys
import threading
import time
from types import ModuleType, TracebackType
from typing import Self

from graphtomo.runtime.deadline import Deadline

_POLL_SECONDS = 0.02
# With this much time left, waiting for a compilation in this process is no risk.
_AMPLE_SECONDS = 30.0


def start_python(code: str, streams: int) -> subprocess.Popen[bytes]:
    """A child that sees the same packages. Unlike multiprocessing, it does not run the user's script again."""
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    command = [sys.executable, "-P", "-c", code]
    return subprocess.Popen(command, env=environment, stdin=streams, stdout=streams, stderr=streams)


class NativeModule:
    """A module that compiles its kernels, with Numba's disk cache, when it is imported.

    Compilation cannot be interrupted. So a child process, which can be killed, fills the cache first.
    """

    def __init__(self, name: str) -> None:
        self._name = name
        self._compiler: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()

    def loaded(self) -> ModuleType | None:
        """The module, if this process already has it."""
        return importlib.import_module(self._name) if self._name in sys.modules else None

    def poll(self) -> ModuleType | None:
        """Start compiling if need be, and return the module once that is done."""
        with self._lock:
            if self._name not in sys.modules:
                if self._compiler is None:
                    # A failure there is silent, because importing the module here then reports it.
                    self._compiler = start_python(f"import {self._name}", subprocess.DEVNULL)
                if self._compiler.poll() is None:
                    return None
            return importlib.import_module(self._name)

    def wait(self, deadline: Deadline) -> ModuleType:
        if deadline.remaining > _AMPLE_SECONDS:
            return importlib.import_module(self._name)
        while (module := self.poll()) is None:
            deadline.check()
            time.sleep(_POLL_SECONDS)
        return module

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if self._compiler is not None:
            self._compiler.kill()
            self._compiler.wait()
