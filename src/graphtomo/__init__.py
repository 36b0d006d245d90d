"""Graph tomography: hop distances go in, and the graph behind them comes out, checked.

>>> import graphtomo
>>> graphtomo.solve([[0, 2, 3], [2, 0, 3], [3, 3, 0]]).vertices
['1', '2', '3', 'h1', 'h2']
"""

from graphtomo import _moved
from graphtomo.checker.measure import measure
from graphtomo.checker.verify import verify
from graphtomo.errors import (
    BackendError,
    DirtyAncillaError,
    GraphtomoError,
    InputError,
    InputNote,
    MissingExtraError,
    OutOfTimeError,
    TooLargeError,
)
from graphtomo.formats import read_formula, read_graph, read_problem, write_graph, write_problem
from graphtomo.model.problem import Problem
from graphtomo.model.results import Enumeration, Solution, Status, Uniqueness, Verification
from graphtomo.plots import plot
from graphtomo.quantum.results import GroverCircuit, Resources, Simulation
from graphtomo.reductions.decision import search_from_decision
from graphtomo.reductions.sat import Formula, read_assignment, reduce
from graphtomo.tasks.circuits import circuit, oracle_circuit, resources, simulate
from graphtomo.tasks.paper import paper
from graphtomo.tasks.solve import solution_exists, solve
from graphtomo.tasks.unique import enumerate_graphs, unique

_moved.install()

# The command's name. It stays out of __all__, so that a star import leaves the builtin alone.
enumerate = enumerate_graphs

__all__ = [
    "BackendError",
    "DirtyAncillaError",
    "Enumeration",
    "Formula",
    "GraphtomoError",
    "GroverCircuit",
    "InputError",
    "InputNote",
    "MissingExtraError",
    "OutOfTimeError",
    "Problem",
    "Resources",
    "Simulation",
    "Solution",
    "Status",
    "TooLargeError",
    "Uniqueness",
    "Verification",
    "circuit",
    "enumerate_graphs",
    "measure",
    "oracle_circuit",
    "paper",
    "plot",
    "read_assignment",
    "read_formula",
    "read_graph",
    "read_problem",
    "reduce",
    "resources",
    "search_from_decision",
    "simulate",
    "solution_exists",
    "solve",
    "unique",
    "verify",
    "write_graph",
    "write_problem",
]
