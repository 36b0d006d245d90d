"""The claims that are checked reading by reading: those of a graph with lengths, and those of a fit."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any

import networkx as nx
import numpy as np

from graphtomo.checker.certificates import certificate_lists, check_segments, check_shortcut, real_number
from graphtomo.checker.graphs import Comparison, float_error, forwarding_hosts, missing_vertices, shortened
from graphtomo.checker.ledger import Ledger
from graphtomo.errors import InputError
from graphtomo.model.graphs import edge_lengths
from graphtomo.model.measurements import Measurements
from graphtomo.model.results import Status
from graphtomo.model.values import number_text, parse_span, span_text

# A total and its bound count as equal within this share, which is far above the error of adding floats.
_CLOSE = 1e-9


def meets_bound(total: float, bound: float) -> bool:
    return total <= bound * (1 + _CLOSE)


def check_solution(ledger: Ledger, data: Measurements, graph: nx.Graph | None, stretch: float | None) -> None:
    """`data` has one reading for each pair."""
    if ledger.saved.get("status") == Status.INFEASIBLE:
        with ledger.refuting("infeasible"):
            _check_infeasible(ledger, data, stretch)
    if graph is None:
        return
    if missing := missing_vertices(data.names, data.aliases, graph):
        ledger.judge("graph", missing)
        return
    comparison = Comparison(data, graph, weighted=True)
    slack = _slack(ledger, comparison, stretch)
    if ledger.judge("graph", comparison.described(comparison.unmet(**slack))):
        is_as_given = not len(comparison.unmet(stretch=slack["stretch"]))
        _check_lengths(ledger, comparison, graph, slack["stretch"], is_as_given=is_as_given)


def _stretch(ledger: Ledger, given: float | None) -> float:
    stretch = real_number((ledger.saved.get("stretch") or 0) if given is None else given, "the stretch")
    if stretch:
        ledger.note(f"distances were allowed to be up to {number_text(stretch)} % too long")
    return stretch


def _slack(ledger: Ledger, comparison: Comparison, given_stretch: float | None) -> dict[str, float]:
    """The rounding comes from the data alone, whatever the result says."""
    stretch, rounding = _stretch(ledger, given_stretch), comparison.data.rounding()
    if len(comparison.unmet(stretch=stretch, rounding=rounding)) < len(comparison.unmet(stretch=stretch)):
        ledger.note(f"distances were allowed to be off by {number_text(rounding)}, the rounding of the data")
    return {"stretch": stretch, "rounding": rounding}


def _check_infeasible(ledger: Ledger, data: Measurements, given_stretch: float | None) -> None:
    [shortcut] = certificate_lists(ledger.saved, "shortcut")
    if not shortcut:
        raise InputError("the certificate does not show that no graph fits")
    least, most = data.matrices()
    slack = data.rounding()
    check_shortcut(data.names, least - slack, most * (1 + _stretch(ledger, given_stretch) / 100) + slack, shortcut)
    ledger.judge("infeasible")
    ledger.note("no graph fits, because a chain of measurements is shorter than another", is_verdict=True)


def bounds_for_length(comparison: Comparison, stretch: float, *, is_as_given: bool) -> tuple[np.ndarray, np.ndarray]:
    """The distances that a length bound is about: the data's, or the graph's own where it departs from them."""
    least, most = comparison.data.matrices()
    if not is_as_given:
        is_measured = (least > 0) | (most < np.inf)
        if not stretch and np.array_equal(least[is_measured], most[is_measured]):
            return np.where(is_measured, comparison.matrix, 0), np.where(is_measured, comparison.matrix, np.inf)
        return np.minimum(least, comparison.matrix), np.maximum(most * (1 + stretch / 100), comparison.matrix)
    return least, most * (1 + stretch / 100)


def _check_lengths(
    ledger: Ledger, comparison: Comparison, graph: nx.Graph, stretch: float, *, is_as_given: bool
) -> None:
    saved, data, total = ledger.saved, comparison.data, math.fsum(edge_lengths(graph))
    if saved.get("total_length") is not None:
        with ledger.refuting("total_length"):
            claimed = real_number(saved["total_length"], "it")
            ledger.expect("total_length", math.isclose(claimed, total, rel_tol=_CLOSE), f"it is {number_text(total)}")
    if saved.get("lower_bound"):
        ledger.expect("lower_bound", saved["lower_bound"] == len(data.names), "with lengths it counts the names")
    if not saved.get("length_bound") and not saved.get("minimal"):
        return
    with ledger.refuting("certificate"):
        [segments] = certificate_lists(saved, "segments")
        least, most = bounds_for_length(comparison, stretch, is_as_given=is_as_given)
        bound = ledger.certified_length = check_segments(data.names, least, most, segments, float_error(data))
        if not is_as_given:
            ledger.note("the bound is for the graph's own distances, where those differ from the data")
        supports = f"the certificate supports a length of {number_text(bound)} only"
        ledger.expect("length_bound", meets_bound(real_number(saved.get("length_bound") or 0, "it"), bound), supports)
        if saved.get("minimal"):
            ledger.expect("minimal", meets_bound(total, bound), supports)


def check_fit(ledger: Ledger, data: Measurements, graph: nx.Graph, *, weighted: bool, stretch: float | None) -> None:
    """Each reading is met, or listed with the distance that the graph has instead."""
    merged = graph.graph.get("merged", {})
    if missing := missing_vertices(
        (name if name in graph else merged.get(name, name) for name in data.names), (), graph
    ):
        ledger.judge("graph", missing)
        return
    if ledger.saved.get("hosts"):
        ledger.judge("hosts", forwarding_hosts(graph))
    comparison = Comparison(data, graph, weighted=weighted)
    slack = _slack(ledger, comparison, stretch) if weighted else {}
    with ledger.refuting("corrections"):
        ledger.judge("corrections", _wrong_corrections(ledger.saved, comparison, slack))
    if ledger.saved.get("measurements") is not None:
        ledger.expect("measurements", ledger.saved["measurements"] == len(data), f"the data have {len(data):,}")
    for claim in ("suspects", "quality"):
        if ledger.saved.get(claim):
            ledger.leave(claim, "a fit's suspects and quality are estimates")
    if weighted and ledger.holds("corrections"):
        _check_lengths(ledger, comparison, graph, slack["stretch"], is_as_given=False)


def _wrong_corrections(saved: Mapping[str, Any], comparison: Comparison, slack: dict[str, float]) -> list[str]:
    listed = saved.get("corrections") or []
    if not isinstance(listed, list) or not all(isinstance(entry, list) and len(entry) == 4 for entry in listed):
        raise InputError("each must be [name, name, measured, fitted]")

    def spoken(a: Any, b: Any, measured: Any, fitted: Any) -> str:
        values = (span_text(*(float(number_text(end)) for end in parse_span(value))) for value in (measured, fitted))
        return "{}-{} is {} in the data, and {} in the graph".format(*sorted((str(a), str(b))), *values)

    actual, claimed = (
        Counter(spoken(*entry) for entry in entries) for entries in (comparison.corrections(**slack), listed)
    )
    flaws = [f"{text}, but is not among the corrections" for text in actual - claimed]
    flaws += [f"the correction that {text} is not so" for text in claimed - actual]
    return shortened(flaws, len(flaws))
