"""`fit`: the simplest graph that explains most measurements."""

import contextlib
import warnings
from dataclasses import replace

import networkx as nx
import numpy as np

from graphtomo.annealing.annealer import ReadingTable
from graphtomo.annealing.lanes import FAR
from graphtomo.checker.graphs import Comparison, named_graph
from graphtomo.errors import InputError, InputNote, OutOfTimeError, located, note
from graphtomo.exact.metric import ShortcutError, without_shortcuts
from graphtomo.exact.search import Outcome, search
from graphtomo.fitting import judging
from graphtomo.fitting.readings import merging_remark, reading_table, vertex_of_each_name
from graphtomo.fitting.search import FitSearch
from graphtomo.model.inputs import ProblemLike, as_lengths, as_measurements
from graphtomo.model.measurements import Measurements
from graphtomo.model.options import Progress, stretch_percent, whole_number
from graphtomo.model.problem import Problem
from graphtomo.model.results import Fit
from graphtomo.runtime import limits
from graphtomo.runtime.deadline import DEFAULT_TIME_LIMIT, Deadline
from graphtomo.tasks.mapping import fit_traces

# Trying the data as exact gets this share of the time, up to this many seconds.
_EXACT_SHARE, _EXACT_SECONDS = 0.15, 4.0
_EXACT_EFFORT = 2
# A graph this many times the size of a tree for the same data is too slow to anneal.
_MOST_BLOAT = 10
_SEARCH_SHARE, _REPAIR_SHARE = 0.97, 0.5


def fit(
    problem: ProblemLike,
    *,
    weighted: bool = False,
    stretch: float | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    progress: Progress | None = None,
) -> Fit:
    """Estimate the graph behind measurements of which some may be wrong, repeated, or missing.

    The graph meets every reading but the `corrections`, and the checker has confirmed that. Nothing else is proved.
    At the time limit, or on Ctrl-C, the result is the best estimate so far. A search that finishes gives the same
    graph for the same `seed`. Use `read_measurements` for a file, since `read_problem` refuses readings that disagree.

    With `weighted`, the distances are changed as little as the triangle inequality needs, and then get a short graph
    with edge lengths, as from `solve`.

    >>> star = {(a, b): 2 for a in "abcdef" for b in "abcdef" if a < b}
    >>> fit(star | {("a", "b"): 5}, time_limit=None).corrections
    (Correction(first='a', second='b', measured=5, fitted=2),)
    """
    deadline, data, seed = Deadline(time_limit), as_measurements(problem), whole_number(seed, "the seed")
    percent = stretch_percent(stretch, weighted=weighted)
    if data.has_rules:
        data.refuse("fit takes no vertex count and no edge rules; solve does")
    if weighted:
        return _fit_lengths(data, percent, seed, deadline, progress)
    if data.traces:
        return fit_traces(data, deadline, progress, hosts=False)
    graph, stopped_by = _fit_hops(data, seed, deadline, progress)
    return _judged(Comparison(data, graph, weighted=False), graph, stopped_by)


def _judged(comparison: Comparison, graph: nx.Graph, stopped_by: str | None, **slack: float) -> Fit:
    data = comparison.data
    is_wrong = np.isin(np.arange(len(data)), comparison.unmet(**slack))
    suspects = judging.suspects(data, is_wrong)
    names = tuple(data.names[vertex] for vertex in suspects)
    return Fit(
        graph, len(data), comparison.corrections(**slack), names, *judging.verdict(data, is_wrong, suspects), stopped_by
    )


def _fit_hops(
    data: Measurements, seed: int, deadline: Deadline, progress: Progress | None
) -> tuple[nx.Graph, str | None]:
    data.require_hop_counts()
    with located(data.origin.file):
        limits.require_at_most(limits.ANNEALED_NAMES, len(data.names), "for fit, the number of names")
    vertex = vertex_of_each_name(data)
    names = tuple(data.names[index] for index in np.unique(vertex))
    aliases = tuple(
        (name, data.names[vertex[index]]) for index, name in enumerate(data.names) if vertex[index] != index
    )
    table = reading_table(data, vertex)
    exact, is_whole = _taken_literally(
        names, table, seed, deadline.within(min(_EXACT_SHARE * deadline.remaining, _EXACT_SECONDS))
    )
    best, stopped_by = exact.graph, None
    # Nothing is simpler than a forest that meets every reading.
    if best is None or not (is_whole and (exact.is_forest or not best.edges)):
        with located(data.origin.file):
            annealing = FitSearch(table, seed, deadline.within(_SEARCH_SHARE * deadline.remaining), progress)
        annealing.run(exact.graph if exact.fits_in(_MOST_BLOAT * annealing.best.graph.size) else None)
        best, stopped_by = annealing.best.graph, annealing.stopped_by
    return named_graph(names, aliases, best.size, best.edges), stopped_by


def _taken_literally(
    names: tuple[str, ...], table: ReadingTable, seed: int, deadline: Deadline
) -> tuple[Outcome, bool]:
    """What the exact engine makes of the readings, and whether that is all of them."""
    low, high = (np.where(ends < FAR, ends, np.inf) for ends in (table.low, table.high))
    data = Measurements(names, table.first, table.second, low, high)
    with contextlib.suppress(InputError):
        outcome = search(Problem.from_measurements(data), deadline, seed=seed, most_effort=_EXACT_EFFORT)
        if not outcome.infeasible:
            return outcome, True
    try:
        consistent = without_shortcuts(Problem.from_measurements(data, disagree="min"), deadline)
    except OutOfTimeError:
        return Outcome(len(names)), False
    return search(consistent, deadline, seed=seed, decide_only=True), False


def _fit_lengths(data: Measurements, stretch: float, seed: int, deadline: Deadline, progress: Progress | None) -> Fit:
    from graphtomo.fitting.repair import repaired
    from graphtomo.tasks.lengths import find_graph, length_claims

    data.require_lengths()
    rounding, found = data.rounding(), None
    with contextlib.suppress(InputError, ShortcutError):
        graph, found = find_graph(as_lengths(data), rounding, stretch, seed, deadline, progress)
    if found is None:
        with warnings.catch_warnings():
            # Merged names can differ in the last bit here, which is not the user's concern.
            warnings.simplefilter("ignore", InputNote)
            metric = as_lengths(repaired(data, deadline.within(_REPAIR_SHARE * deadline.remaining)), disagree="min")
        graph, found = find_graph(metric, rounding, stretch, seed, deadline, progress)
    comparison = Comparison(data, graph, weighted=True)
    result = _judged(comparison, graph, found.stopped_by, rounding=rounding, stretch=stretch)
    corrected = {name for correction in result.corrections for name in correction[:2]}
    for alias, vertex in [pair for pair in result.merged.items() if corrected.intersection(pair)][:1]:
        note(merging_remark(vertex, alias))
    claims, certificate = length_claims(comparison, graph, found, stretch, is_fit=True)
    return replace(result, length_claims=replace(claims, is_minimal=False), certificate=certificate)
