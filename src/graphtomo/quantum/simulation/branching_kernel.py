"""`branching_loop.py`, compiled by Numba when this module is imported."""

import numpy as np

from graphtomo.quantum.simulation import branching_loop
from graphtomo.quantum.simulation.boolean_network import AND, Network
from graphtomo.quantum.simulation.branching import start_search
from graphtomo.runtime.jit import kernel, make_callable

make_callable(branching_loop, inlined=("pass_on", "next_choice"))
find_cubes = kernel(branching_loop.find_cubes, beside=__name__)

# Numba compiles at the first call.
find_cubes(*start_search(Network(2, ((AND, 2, 4),), 6)), np.empty((1, 2), np.uint8), 0)
