"""Graph tomography: hop distances go in, and the graph behind them comes out, checked.

>>> import graphtomo
>>> graphtomo.solve([[0, 2, 3], [2, 0, 3], [3, 3, 0]]).vertices
['1', '2', '3', 'h1', 'h2']
"""

from graphtomo.circuits import circuit, oracle_circuit, resources, simulate
from graphtomo.errors import (
    BackendError,
    DirtyAncillaError,
    GraphtomoError,
    InputError,
    MissingExtraError,
    OutOfTimeError,
    TooLargeError,
)
from graphtomo.measure import measure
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
