"""Results as plain sentences. The answer comes first."""

import math
import re
import textwrap
from collections.abc import Iterable, Iterator

import networkx as nx

from graphtomo.model.claims import GroverRun, LengthClaims
from graphtomo.model.graphs import cycle_count, edge_lengths, has_lengths, map_phrase
from graphtomo.model.names import NamePair
from graphtomo.model.phrases import counted, vertex_phrase
from graphtomo.model.results import Enumeration, Fit, Solution, Status, Suggestion, Uniqueness, Verification
from graphtomo.model.values import number_text, value_text

WIDTH = 100
_EDGES_SHOWN = 200
_CORRECTIONS_SHOWN = 20
_LINKS_SHOWN, _ROUTERS_SHOWN = 40, 12
_MUTATION_LETTERS, _MERGED_SHOWN = 24, 40


def _edge(pair: NamePair) -> str:
    return "-".join(name if re.fullmatch(r"[^\s,\-\"]+", name) else f'"{name}"' for name in pair)


def edge_text(edges: Iterable[NamePair]) -> str:
    return ", ".join(map(_edge, edges)) or "no edges"


def edge_listing(title: str, edges: Iterable[NamePair]) -> Iterator[str]:
    return _listing(title, list(map(_edge, edges)), _EDGES_SHOWN)


def _listing(title: str, items: list[str], most: int) -> Iterator[str]:
    """Wraps between items, never inside a name."""
    shown = items[:most] or ["none"]
    if len(items) > len(shown):
        shown.append(f"and {len(items) - len(shown):,} more (--json lists them all)")
    line = f"{title}: {shown[0]}"
    for item in shown[1:]:
        if len(line) + len(item) + 3 > WIDTH:
            yield f"{line},"
            line = f"  {item}"
        else:
            line += f", {item}"
    yield line


def _size(graph: nx.Graph) -> str:
    hidden = sum(bool(attributes["hidden"]) for _, attributes in graph.nodes(data=True))
    parts = f"{len(graph) - hidden:,} observed, {hidden:,} hidden"
    size = f"{vertex_phrase(len(graph))} ({parts}) and {counted(graph.number_of_edges(), 'edge')}"
    length = f", of total length {number_text(math.fsum(edge_lengths(graph)))}" if has_lengths(graph) else ""
    return f"{'tree' if nx.is_tree(graph) else 'graph'} with {size}{length}"


def _sentence(phrase: str) -> str:
    return f"{phrase[0].upper()}{phrase[1:]}."


def _merged_lines(merged: Iterable[NamePair]) -> Iterator[str]:
    if items := [f"{alias} = {vertex}" for alias, vertex in merged]:
        yield from _listing("Merged, at distance 0", items, _MERGED_SHOWN)


def _graph_lines(result: Solution | Fit, saved_to: str | None) -> Iterator[str]:
    yield from _merged_lines(result.merged.items())
    if saved_to is None:
        remarks = [f" {length:.{6 if length < 1e4 else 12}g}" for length in result.lengths] or [""] * len(result.edges)
        for at, mutations in enumerate(result.mutations if isinstance(result, Fit) else ()):
            if len(own := " ".join(mutations)) <= _MUTATION_LETTERS:
                remarks[at] += f" ({own})"
        yield from _listing(
            "Edges", [_edge(pair) + own for pair, own in zip(result.edges, remarks, strict=True)], _EDGES_SHOWN
        )


def _allowances(claims: LengthClaims | None) -> str:
    if claims is None:
        return ""
    rounding = f", to within {claims.rounding:g}, the rounding of the printed values" * bool(claims.rounding)
    return f", or is up to {claims.stretch:g} % too long" * bool(claims.stretch) + rounding


def solution_lines(solution: Solution, *, saved_to: str | None) -> Iterator[str]:
    graph = solution.graph
    if graph is None:
        yield f"{'No graph fits' if solution.status is Status.INFEASIBLE else 'Unknown'}: {solution.reason}."
    elif solution.assignment is not None:
        yield f"Satisfiable: a graph on the reduction's {vertex_phrase(len(graph))} fits."
        yield f"Assignment: {' '.join(map(str, solution.assignment))}"
    else:
        claims = solution.length_claims
        yield f"Found a {_size(graph)}. It fits every distance{_allowances(claims)}."
        if solution.minimal and claims is not None:
            yield "No shorter graph has the same distances." if claims.rounding else "No shorter graph does."
        elif solution.minimal and any(attributes["hidden"] for _, attributes in graph.nodes(data=True)):
            yield "No graph with fewer vertices does."
        if solution.reason:
            yield _sentence(solution.reason)
        yield from _graph_lines(solution, saved_to)
    if saved_to is not None:
        yield f"Saved to {saved_to}."
    if graph is not None and (certainty := solution.certainty):
        yield f"Certain: {len(certainty.certain):,} of the {counted(graph.number_of_edges(), 'edge')}."
        groups = {
            "A choice, in this graph": [pair for pair in certainty.choice if graph.has_edge(*pair)],
            "A choice, and could be added": [pair for pair in certainty.choice if not graph.has_edge(*pair)],
            "Not decided in time": list(certainty.undecided),
        }
        for title, edges in groups.items():
            yield from edge_listing(title, edges) if edges else ()
    if solution.grover is not None and (graph is not None or solution.grover.rounds):
        yield from _grover_lines(solution.grover)


def fit_lines(fit: Fit, *, saved_to: str | None) -> Iterator[str]:
    cycles = cycle_count(fit.graph) if fit.distance_error is not None else 0
    size = _size(fit.graph) if fit.routes is None else map_phrase(fit.graph)
    yield f"Estimated a {size}{', with ' + counted(cycles, 'cycle') if cycles else ''}."
    yield from textwrap.wrap(
        f"The fit is {fit.quality}: {fit.reason}.", WIDTH, break_long_words=False, break_on_hyphens=False
    )
    if allowances := _allowances(fit.length_claims):
        yield f"A measurement counts as met if the graph has it{allowances}."
    if fit.stopped_by:
        yield _sentence(f"{fit.stopped_by}, so a better estimate may exist")
    if fit.suspects:
        yield from _listing("Suspects", list(fit.suspects), _EDGES_SHOWN)
    if fit.corrections:
        items = [f"{_edge((a, b))} {value_text(measured)} -> {fitted}" for a, b, measured, fitted in fit.corrections]
        yield from _listing("Overruled", items, _CORRECTIONS_SHOWN)
    if fit.routes is None:
        yield from _graph_lines(fit, saved_to)
    elif saved_to is None:
        yield from _map_lines(fit)
    if saved_to is not None:
        yield f"Saved to {saved_to}."


def _map_lines(fit: Fit) -> Iterator[str]:
    for title, is_seen in (("Seen", True), ("Inferred", False)):
        if links := [_edge(pair) for pair, seen in zip(fit.edges, fit.seen, strict=True) if seen == is_seen]:
            yield from _listing(title, links, _LINKS_SHOWN)
    if aliases := [" = ".join(own) for own in fit.addresses.values() if len(own) > 1]:
        yield from _listing("One router", aliases, _ROUTERS_SHOWN)


def suggestion_lines(suggestion: Suggestion) -> Iterator[str]:
    yield _sentence(suggestion.reason)
    if suggestion.pairs:
        yield from _listing("Measure next", list(map(_edge, suggestion.pairs)), len(suggestion.pairs))


def settled_phrase(fixed: int, settled: int) -> str:
    split = f"{fixed:,} put in, {settled - fixed:,} left out"
    return f"{counted(settled, 'edge was', 'edges were')} settled classically ({split})"


def _grover_lines(run: GroverRun) -> Iterator[str]:
    fixed = f"Before the search, {settled_phrase(len(run.fixed_edges), run.settled_edges)}"
    if not run.search_edges:
        yield f"{fixed}, and nothing was left for Grover to search."
        return
    yield f"{fixed}."
    yield f"Grover searched {counted(len(run.search_edges), 'possible edge')} with the {run.oracle} oracle."
    runs = f"{counted(len(run.iterations), 'run')} of GROVER-L in {counted(run.rounds, 'round')}"
    yield f"It took {counted(run.oracle_queries, 'oracle query', 'oracle queries')}: {runs}."


def verification_lines(verification: Verification, size: int) -> Iterator[str]:
    checked, bound = verification.checked, verification.certified_bound
    if not verification.valid:
        yield "Not valid:"
        yield from (f"  {violation}" for violation in verification.violations)
        return
    if "routes" in checked:
        yield "Valid: each trace is a walk in the map, with the right addresses, or is listed as overruled."
    elif "distance_error" in checked:
        samples = ", and its mutations give every sample" * ("mutations" in checked)
        yield f"Valid: the network's distances are as far from the data as it says{samples}."
    elif "corrections" in checked:
        yield "Valid: the fit meets each measurement, or lists it as a correction."
    elif size:
        yield "Valid: the graph fits the data."
    elif "infeasible" in checked:
        yield f"Valid: {verification.notes[0]}."
    else:
        yield "Nothing is refuted, but the result has no graph, and no checked claim that none fits."
    if bound is not None and (size or "infeasible" not in checked):
        verdict = ", so this graph is minimal" if bound == size else ""
        yield f"The certificate holds: the data need {vertex_phrase(bound)} or more{verdict}."
    if verification.certified_length is not None:
        verdict = ", so this graph is minimal" if "minimal" in checked else ""
        yield f"The certificate holds: it takes a length of {verification.certified_length:.10g} or more{verdict}."
    if verification.unchecked:
        yield f"Not checked: {', '.join(verification.unchecked)}."
    yield from (f"Note: {remark}." for remark in verification.notes["infeasible" in checked :])


def uniqueness_lines(result: Uniqueness) -> Iterator[str]:
    heading = "No graph fits" if result.status is Status.INFEASIBLE else result.status.capitalize()
    yield f"{heading}: {result.reason}."
    yield from _merged_lines(result.aliases)
    if result.status is Status.UNIQUE:
        yield f"Proof: {result.proof}."
        yield from edge_listing("Edges", result.witnesses[0].edges)
    elif result.status is Status.AMBIGUOUS:
        first, second = result.witnesses
        yield from edge_listing("Both have", (pair for pair in first.edges if second.has_edge(*pair)))
        for title, graph, other in (
            ("Only the first has", first, second),
            ("Only the second has", second, first),
        ):
            if own := [pair for pair in graph.edges if not other.has_edge(*pair)]:
                yield from edge_listing(title, own)


def enumeration_lines(result: Enumeration) -> Iterator[str]:
    if result.complete and not result.classes:
        yield "No graph fits. graphtomo solve says why."
        return
    yield from _merged_lines(result.aliases)
    start = "That is all" if result.complete else f"Stopped ({result.stopped_by or 'the limit was reached'}), after"
    yield (
        f"{start}{':' * result.complete} {counted(result.classes, 'class', 'classes')} up to renaming hidden vertices, "
        f"{counted(result.shapes, 'shape')}, {counted(result.labelled, 'labelled graph')}."
    )
