import _thread

import numpy as np
import pytest

import graphtomo
from graphtomo.exact import kernels
from graphtomo.exact.above.construction import Construction
from graphtomo.exact.below.slots import CliqueSearch
from graphtomo.exact.metric import analyse
from graphtomo.exact.pieces import whole_piece
from graphtomo.runtime.deadline import Deadline

from reference import distances, fits, fixed_loops, half_observed, hard_problem, network


def test_ctrl_c_returns_the_best_graph_so_far():
    problem, seen = hard_problem(), []

    def progress(message):
        seen.append(message)
        _thread.interrupt_main()

    solution = graphtomo.solve(problem, time_limit=None, progress=progress)
    assert fits(problem, solution.graph)
    assert not solution.minimal
    assert "interrupted" in solution.reason
    assert f"at least {solution.lower_bound}" in seen[0]


def test_running_out_of_time_proves_nothing():
    problem = hard_problem()
    assert graphtomo.solve(problem, time_limit=0).status == "unknown"
    assert graphtomo.unique(problem, time_limit=0.5).status == "unknown"
    assert not graphtomo.enumerate(problem, time_limit=0.5).complete
    with pytest.raises(graphtomo.OutOfTimeError):
        graphtomo.solution_exists(problem, time_limit=0)


def test_a_seed_repeats_a_search():
    problem = half_observed(network(150, 3, extra=0.5))
    first, second, other = (graphtomo.solve(problem, seed=seed) for seed in (5, 5, 6))
    assert first.to_dict() == second.to_dict()
    assert (len(other.graph), other.minimal) == (len(first.graph), True)


@pytest.mark.parametrize("step", [1, 2])
def test_plain_and_compiled_loops_agree(step):
    from graphtomo.exact import compiled

    problem = graphtomo.Problem.from_pairs(distances(network(60, 2, extra=0.6), range(35, 60))[::step])
    piece = whole_piece(analyse(problem, Deadline()))

    def run(module):
        loops = fixed_loops(kernels.Kernels, module)
        rng, deadline = np.random.default_rng(1), Deadline()
        construction, clique = Construction(piece, loops, rng, deadline), CliqueSearch(piece, loops, rng, deadline)
        construction.improve(40, 0, deadline)
        clique.improve(500, 1000, deadline)
        return construction.graph(), clique.chosen.tolist(), rng.random()

    assert run(None) == run(compiled)
