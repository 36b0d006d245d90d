"""Hands a module of plain Python loops to Numba. Importing this loads Numba."""

import inspect
from collections.abc import Collection
from types import ModuleType

from numba.extending import register_jitable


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
