"""Hands plain Python loops to Numba, and keeps its cache in step with their sources. Importing this loads Numba."""

import contextlib
import functools
import hashlib
import importlib
import inspect
import os
import re
import stat
import sys
import tempfile
import threading
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import numba
from numba.core import event
from numba.extending import register_jitable

_IMPORT = re.compile(r"^from ([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)

has_cache = True


class NotCachedError(BaseException):
    """Not an `Exception`, which Numba would take for a failure to compile."""


def make_callable(
    module: ModuleType,
    *,
    allocating: Collection[str] = (),
    inlined: Collection[str] = (),
    skipped: Collection[str] = (),
) -> None:
    """Let kernels call the module's functions. `skipped` ones have a compiled form of their own."""
    for name, function in inspect.getmembers(module, inspect.isfunction):
        if function.__module__ == module.__name__ and name not in skipped:
            # Counting references to each array, on every call, would cost more than the work.
            options = {"_nrt": name in allocating, "no_cfunc_wrapper": True, "forceinline": name in inlined}
            register_jitable(**options)(function)


def kernel(function: Callable[..., Any], signature: str | None = None, *, beside: str = "", **options: Any) -> Any:
    """`function` under Numba. `beside` names a module whose overloads and options go into it too.

    Its cache goes where Numba can write, or to a temporary folder, or nowhere.
    """
    global has_cache
    # Numba watches only the function's own file, but names the cache after the function. So the name says the rest.
    named = FunctionType(function.__code__, function.__globals__, None, function.__defaults__, function.__closure__)
    named.__qualname__ = f"{function.__name__}_{_digest(function.__module__, beside)}"
    compiler = functools.partial(numba.njit, signature, nogil=True, **options)
    with contextlib.suppress(RuntimeError):
        return compiler(cache=True)(named)
    if (folder := _private_folder()) is not None:
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            with contextlib.suppress(RuntimeError):
                return compiler(cache=True)(named)
        finally:
            numba.config.CACHE_DIR = usual
    has_cache = False
    return compiler()(named)


def _digest(name: str, beside: str) -> str:
    """Of a module's source, of all that it imports from its own package, and of `beside`."""
    sources, waiting = dict[str, str](), [name]
    while waiting:
        if (module := waiting.pop()) not in sources:
            sources[module] = _source(module)
            for origin, names in _IMPORT.findall(sources[module]):
                if origin.partition(".")[0] == name.partition(".")[0]:
                    waiting += [origin, *(f"{origin}.{word}" for word in re.findall(r"\w+", names))]
    return hashlib.sha256("".join([*sources.values(), _source(beside)]).encode()).hexdigest()[:12]


def _source(module: str) -> str:
    path = getattr(sys.modules.get(module), "__file__", None)
    return Path(path).read_text("utf-8") if path and path.endswith(".py") else ""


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


class _Refusal(event.Listener):
    def __init__(self) -> None:
        self._thread = threading.current_thread()

    def on_start(self, _: object) -> None:
        if threading.current_thread() is self._thread:
            raise NotCachedError

    def on_end(self, _: object) -> None:
        """Never reached in the thread that is refused."""


@contextlib.contextmanager
def cache_only() -> Iterator[None]:
    """Raise `NotCachedError` where this thread would start to compile."""
    with event.install_listener("numba:compile", _Refusal()):
        yield


def fill_cache(name: str) -> None:
    """A child's work. Children take turns, so that many processes at once compile a module only once."""
    with contextlib.ExitStack() as held:
        with contextlib.suppress(ImportError, OSError):
            import fcntl

            if (folder := _private_folder()) is not None:
                fcntl.flock(held.enter_context(open(folder / f"{name}.lock", "wb")), fcntl.LOCK_EX)
        importlib.import_module(name)
