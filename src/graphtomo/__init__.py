"""Graph tomography: hop distances go in, and the graph behind them comes out, checked.

>>> import graphtomo
>>> graphtomo.solve([[0, 2, 3], [2, 0, 3], [3, 3, 0]]).vertices
['1', '2', '3', 'h1', 'h2']
"""

from graphtomo.appendix import paper
from graphtomo.circuits import circuit, oracle_circuit, resources, simulate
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
from graphtomo.measure import measure
from graphtomo.plots import plot
from graphtomo.problem import Problem
from graphtomo.quantum.results import GroverCircuit, Resources, Simulation
from graphtomo.reductions.decision import search_from_decision
from graphtomo.reductions.sat import Formula, read_assignment, reduce
from graphtomo.result import Enumeration, Solution, Status, Uniqueness, Verification
from graphtomo.rigidity import enumerate_graphs, unique
from graphtomo.solving import solution_exists, solve
from graphtomo.verify import verify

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
