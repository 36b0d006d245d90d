"""Reading and writing files. docs/formats.md describes each format."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from graphtomo.formats.distances.writing import write_problem
    from graphtomo.formats.graphs.reading import read_graph
    from graphtomo.formats.graphs.writing import write_graph
    from graphtomo.formats.reading import read_formula, read_measurements, read_problem

__all__ = ["read_formula", "read_graph", "read_measurements", "read_problem", "write_graph", "write_problem"]
_HOMES = ("reading", "graphs.reading", "graphs.writing", "distances.writing")


def __getattr__(name: str) -> object:
    """Loaded late, so that the command line can list the formats without their readers."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    homes = (importlib.import_module(f"{__name__}.{home}") for home in _HOMES)
    return next(getattr(home, name) for home in homes if hasattr(home, name))
