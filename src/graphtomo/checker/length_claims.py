"""The claims that are checked reading by reading: those of a graph with lengths, and those of a fit."""

import math
from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import networkx as nx
import numpy as np

from graphtomo.checker.certificates import certificate_lists, check_shortcut, real_number
from graphtomo.checker.graphs import Comparison, float_error, forwarding_hosts, missing_vertices, shortened
from graphtomo.checker.ledger import Ledger
from graphtomo.checker.segments import SegmentCheck
from graphtomo.errors import InputError
from graphtomo.model.digits import exact_scale
from graphtomo.model.graphs import edge_lengths
from graphtomo.model.measurements import Measurements
from graphtomo.model.names import vertex_name
from graphtomo.model.results import Status
from graphtomo.model.values import decimal_sum, number_text, parse_span, span_text

# A length that was computed in floats, and then saved, may be off by this share.
_CLOSE = 1e-9


def total_of(graph: nx.Graph) -> Fraction:
    return decimal_sum(edge_lengths(graph))


def meets_bound(total: Fraction, bound: Fraction, comparison: Comparison) -> bool:
    """Exactly, unless the lengths are no short decimals."""
    return total <= bound or (not comparison.is_exact and _is_close(total, bound, comparison.data))


def _is_close(claimed: Fraction, true: Fraction, data: Measurements) -> bool:
    scale = exact_scale(data.low, data.high)
    return abs(claimed - true) <= min(_CLOSE * true, math.inf if scale is None else max(1e-4 / scale, 1e-14 * true))


def check_solution(ledger: Ledger, data: Measurements, graph: nx.Graph | None, stretch: float | None) -> None:
    """`data` has one reading for each pair."""
    if ledger.saved.get("status") == Status.INFEASIBLE:
        with ledger.refuting("infeasible"):
            _check_infeasible(ledger, data, stretch)
    if graph is None:
        return
    if missing := missing_vertices(data.names, data.aliases, graph, weighted=True):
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
    if not comparison.is_exact:
        ledger.note(f"some numbers have too many digits to add exactly, and may be off by {comparison.float_error:.1g}")
    if len(comparison.unmet(stretch=stretch, rounding=rounding)) < len(comparison.unmet(stretch=stretch)):
        ledger.note(f"distances were allowed to be off by up to {number_text(rounding)}, the rounding of the data")
    return {"stretch": stretch, "rounding": rounding}


def _check_infeasible(ledger: Ledger, data: Measurements, given_stretch: float | None) -> None:
    [shortcut] = certificate_lists(ledger.saved, "shortcut")
    if not shortcut:
        raise InputError("the certificate does not show that no graph fits")
    least, most = data.matrices()
    check_shortcut(data.names, least, most, shortcut, data.digits, _stretch(ledger, given_stretch))
    ledger.judge("infeasible")
    ledger.note("no graph fits, because a chain of measurements is shorter than another", is_verdict=True)


def bounds_for_length(comparison: Comparison, stretch: float, *, is_as_given: bool) -> tuple[np.ndarray, np.ndarray]:
    """The distances that a length bound is about: the data's, or the graph's own where it departs from them."""
    least, most = comparison.data.matrices()
    if not is_as_given:
        is_measured = (least > 0) | (most < np.inf)
        if not stretch and (least[is_measured] >= most[is_measured]).all():
            return np.where(is_measured, comparison.matrix, 0), np.where(is_measured, comparison.matrix, np.inf)
        return np.minimum(least, comparison.matrix), np.maximum(_stretched(most, stretch), comparison.matrix)
    return least, _stretched(most, stretch)


def _stretched(most: np.ndarray, percent: float) -> np.ndarray:
    """In decimals where they are short, so that 35 % on top of 3 is 4.05, and not a last bit more."""
    if not percent:
        return most
    scale, finer = exact_scale(most), exact_scale(np.array([percent]))
    if scale is None or finer is None:
        return most * (1 + percent / 100)
    return np.rint(most * scale) * (100 * finer + round(percent * finer)) / (100 * finer * scale)


def _check_lengths(
    ledger: Ledger, comparison: Comparison, graph: nx.Graph, stretch: float, *, is_as_given: bool
) -> None:
    saved, data, total = ledger.saved, comparison.data, total_of(graph)
    if saved.get("total_length") is not None:
        with ledger.refuting("total_length"):
            claimed = decimal_sum([real_number(saved["total_length"], "it")])
            ledger.expect("total_length", _is_close(claimed, total, data), f"it is {number_text(float(total))}")
    if saved.get("lower_bound"):
        ledger.expect("lower_bound", saved["lower_bound"] == len(data.names), "with lengths it counts the names")
    if not saved.get("length_bound") and not saved.get("minimal"):
        return
    with ledger.refuting("certificate"):
        [segments] = certificate_lists(saved, "segments")
        least, most = bounds_for_length(comparison, stretch, is_as_given=is_as_given)
        check = SegmentCheck(data.names, least, most, segments)
        check.require_inside(float_error(data))
        bound = check.length()
        ledger.certified_length = float(bound)
        if not is_as_given:
            ledger.note("the bound is for the graph's own distances, where those differ from the data")
        supports = f"the certificate supports a length of {number_text(float(bound))} only"
        claims = {"length_bound": decimal_sum([real_number(saved.get("length_bound") or 0, "it")])}
        for claim, length in (claims | {"minimal": total} if saved.get("minimal") else claims).items():
            if meets_bound(length, bound, comparison) or not _is_close(length, bound, data):
                ledger.expect(claim, meets_bound(length, bound, comparison), supports)
            else:
                ledger.leave(claim, "the certificate falls short in its last digits, which floats can explain")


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

    def normal(a: Any, b: Any, measured: Any, fitted: Any) -> tuple[str, ...]:
        values = (span_text(*parse_span(measured)), span_text(*(float(number_text(end)) for end in parse_span(fitted))))
        return *sorted((vertex_name(a), vertex_name(b))), *values

    actual, claimed = (
        Counter(normal(*entry) for entry in entries) for entries in (comparison.corrections(**slack), listed)
    )
    spoken = "{}-{} is {} in the data, and {} in the graph".format
    flaws = [f"{spoken(*entry)}, but is not among the corrections" for entry in actual - claimed]
    flaws += [f"the correction that {spoken(*entry)} is not so" for entry in claimed - actual]
    return shortened(flaws, len(flaws))
