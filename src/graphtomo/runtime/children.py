"""Native code cannot be interrupted. A child process that runs it can be killed at the time limit."""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, Self, TypeVar

from graphtomo.errors import BackendError
from graphtomo.runtime.deadline import Deadline

Result = TypeVar("Result")

_POLL_SECONDS = 0.05


def start_python(code: str, streams: int) -> subprocess.Popen[bytes]:
    """A child that sees the same packages. Unlike multiprocessing, it does not run the user's script again."""
    # The import system skips what is not text in sys.path, such as a Path.
    folders = [folder for folder in sys.path if folder and isinstance(folder, str)]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(folders)}
    command = [sys.executable, "-P", "-c", code]
    # In a session or a group of its own it does not hear Ctrl-C, so only the parent decides what that ends.
    apart: dict[str, Any] = {
        "start_new_session": True,
        "creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    }
    return subprocess.Popen(command, env=environment, stdin=streams, stdout=streams, stderr=subprocess.DEVNULL, **apart)


class Worker:
    """A child that starts at the first call, and runs one function at a time."""

    def __init__(self, deadline: Deadline) -> None:
        self.deadline = deadline
        self._child: subprocess.Popen[bytes] | None = None

    def call(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """The function's result or its exception. Raises `OutOfTimeError` if the deadline passes first."""
        self.deadline.check()
        job, code = pickle.dumps((function, arguments)), f"from {__name__} import serve; serve({os.getpid()})"
        child = self._child = self._child or start_python(code, subprocess.PIPE)
        with ThreadPoolExecutor(1) as pool:
            reply = pool.submit(_exchange, child, job)
            try:
                while not wait([reply], _POLL_SECONDS).done:
                    self.deadline.check()
            except BaseException:
                child.kill()
                raise
        try:
            result, error = reply.result()
        except (EOFError, OSError, pickle.UnpicklingError):
            raise BackendError(f"a child process ended early, with status {child.wait()}") from None
        if error is not None:
            raise error
        return result

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self._child is not None:
            # Closing the pipes of a child that is gone can fail.
            with contextlib.suppress(OSError), self._child:
                self._child.kill()
            self._child = None


def _exchange(child: subprocess.Popen[bytes], job: bytes) -> Any:
    assert child.stdin is not None
    assert child.stdout is not None
    child.stdin.write(job)
    child.stdin.flush()
    return pickle.load(child.stdout)


def _end_with(parent: int) -> None:
    """A parent that is killed cannot tidy up, so the child watches for that itself."""
    while os.getppid() == parent:
        time.sleep(_POLL_SECONDS)
    os._exit(1)


def serve(parent: int) -> None:
    """The child's loop. Whatever a library prints must stay out of the replies."""
    if os.name == "posix":
        threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    sys.set_int_max_str_digits(0)
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        try:
            function, arguments = pickle.load(sys.stdin.buffer)
            reply = pickle.dumps((function(*arguments), None))
        except Exception as error:
            reply = pickle.dumps((None, error))
        replies.write(reply)
        replies.flush()
