"""Results as plain sentences. The answer comes first."""

import itertools
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence

import networkx as nx

from graphtomo.model.phrases import amount, counted, vertex_phrase
from graphtomo.model.results import Enumeration, GroverRun, NamePair, Solution, Status, Uniqueness, Verification
from graphtomo.quantum.results import T_GATES_PER_TOFFOLI, CircuitSummary, Resources, Simulation
from graphtomo.tasks.paper import DIFFERENCE, PaperInstance

_WIDTH = 100
_EDGES_SHOWN = 200
_SOLUTIONS_SHOWN = 16


def _edge(pair: NamePair) -> str:
    return "-".join(name if re.fullmatch(r"[^\s,\-\"]+", name) else f'"{name}"' for name in pair)


def edge_text(edges: Iterable[NamePair]) -> str:
    return ", ".join(map(_edge, edges)) or "no edges"


def _edge_listing(title: str, edges: Iterable[NamePair]) -> Iterator[str]:
    """Wraps between edges, never inside a name."""
    pairs = list(edges)
    shown = list(map(_edge, pairs[:_EDGES_SHOWN])) or ["none"]
    if len(pairs) > len(shown):
        shown.append(f"and {len(pairs) - len(shown):,} more (--json lists them all)")
    line = f"{title}: {shown[0]}"
    for item in shown[1:]:
        if len(line) + len(item) + 3 > _WIDTH:
            yield f"{line},"
            line = f"  {item}"
        else:
            line += f", {item}"
    yield line


def _size(graph: nx.Graph) -> str:
    hidden = sum(bool(attributes["hidden"]) for _, attributes in graph.nodes(data=True))
    parts = f"{len(graph) - hidden:,} observed, {hidden:,} hidden"
    return f"{vertex_phrase(len(graph))} ({parts}) and {counted(graph.number_of_edges(), 'edge')}"


def solution_lines(solution: Solution, *, saved_to: str | None) -> Iterator[str]:
    graph = solution.graph
    if graph is None:
        yield f"{'No graph fits' if solution.status is Status.INFEASIBLE else 'Unknown'}: {solution.reason}."
    elif solution.assignment is not None:
        yield f"Satisfiable: a graph on the reduction's {vertex_phrase(len(graph))} fits."
        yield f"Assignment: {' '.join(map(str, solution.assignment))}"
    else:
        yield f"Found a {'tree' if nx.is_tree(graph) else 'graph'} with {_size(graph)}. It fits every distance."
        if solution.minimal and any(attributes["hidden"] for _, attributes in graph.nodes(data=True)):
            yield "No graph with fewer vertices does."
        if solution.reason:
            yield f"{solution.reason[0].upper()}{solution.reason[1:]}."
        if saved_to is None:
            yield from _edge_listing("Edges", graph.edges)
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
            yield from _edge_listing(title, edges) if edges else ()
    if solution.grover is not None and (graph is not None or solution.grover.rounds):
        yield from _grover_lines(solution.grover)


def _grover_lines(run: GroverRun) -> Iterator[str]:
    fixed = f"Before the search, {counted(len(run.fixed_edges), 'edge was', 'edges were')} fixed"
    if not run.search_edges:
        yield f"{fixed}, and nothing was left for Grover to search."
        return
    yield f"{fixed}. Grover searched {counted(len(run.search_edges), 'possible edge')} with the {run.oracle} oracle."
    runs = f"{counted(len(run.iterations), 'run')} of GROVER-L in {counted(run.rounds, 'round')}"
    yield f"It took {counted(run.oracle_queries, 'oracle query', 'oracle queries')}: {runs}."


def verification_lines(verification: Verification, size: int) -> Iterator[str]:
    if not verification.valid:
        yield "Not valid:"
        yield from (f"  {violation}" for violation in verification.violations)
        return
    yield "Valid: the graph fits the data." if size else "Valid: the certificate shows that no graph fits."
    if size and verification.certified_bound is not None:
        verdict = ", so this graph is minimal" if verification.certified_bound == size else ""
        yield f"The certificate holds: the data need {vertex_phrase(verification.certified_bound)} or more{verdict}."
    yield from (f"Note: {remark}." for remark in verification.notes)


def uniqueness_lines(result: Uniqueness) -> Iterator[str]:
    heading = "No graph fits" if result.status is Status.INFEASIBLE else result.status.capitalize()
    yield f"{heading}: {result.reason}."
    if result.status is Status.UNIQUE:
        yield f"Proof: {result.proof}."
        yield from _edge_listing("Edges", result.witnesses[0].edges)
    elif result.status is Status.AMBIGUOUS:
        first, second = result.witnesses
        yield from _edge_listing("Both have", (pair for pair in first.edges if second.has_edge(*pair)))
        for title, graph, other in (
            ("Only the first has", first, second),
            ("Only the second has", second, first),
        ):
            if own := [pair for pair in graph.edges if not other.has_edge(*pair)]:
                yield from _edge_listing(title, own)


def enumeration_lines(result: Enumeration) -> Iterator[str]:
    if result.complete and not result.classes:
        yield "No graph fits. graphtomo solve says why."
        return
    start = "That is all" if result.complete else f"Stopped ({result.stopped_by or 'the limit was reached'}), after"
    yield (
        f"{start}{':' * result.complete} {counted(result.classes, 'class', 'classes')} up to renaming hidden vertices, "
        f"{counted(result.shapes, 'shape')}, {counted(result.labelled, 'labelled graph')}."
    )


def _circuit_size(summary: CircuitSummary) -> str:
    return (
        f"For {vertex_phrase(summary.vertex_count)}, the {summary.oracle_kind} oracle searches "
        f"{counted(summary.search_qubits, 'possible edge')} on {counted(summary.qubits, 'qubit')}."
    )


def circuit_lines(summary: CircuitSummary) -> Iterator[str]:
    yield f"{_circuit_size(summary)} L = {amount(summary.iterations)}."
    if summary.search_edges:
        yield from _edge_listing("Searched, from bit 0 (the rightmost)", summary.search_edges)
    else:
        yield "Preprocessing left nothing to search."
    if summary.fixed_edges:
        yield from _edge_listing("Fixed before the search", summary.fixed_edges)


def simulation_lines(simulation: Simulation) -> Iterator[str]:
    yield (
        f"The oracle marks {amount(simulation.marked)} of {counted(2**simulation.search_qubits, 'graph')}. After "
        f"{counted(simulation.iterations, 'iteration')}, one is measured with probability "
        f"{simulation.success_probability:.9f}."
    )
    yield from circuit_lines(simulation)
    if simulation.search_edges:
        for bits, probability in itertools.islice(simulation.solutions.items(), _SOLUTIONS_SHOWN):
            yield f"  {bits}  {probability:.9f}"
        if simulation.marked > _SOLUTIONS_SHOWN:
            yield f"  and {amount(simulation.marked - _SOLUTIONS_SHOWN)} more, each as likely"


def resource_lines(cost: Resources) -> Iterator[str]:
    oracle = cost.oracle
    yield _circuit_size(cost)
    rows = {
        "Edges fixed beforehand": amount(len(cost.fixed_edges)),
        "Gates in one oracle call": f"{oracle.x:,} NOT, {oracle.cx:,} CNOT, {oracle.toffoli:,} Toffoli",
        "Depth of one call": f"{'' if oracle.depth_is_exact else 'at most '}{oracle.depth:,}",
        "T gates in one call": f"{oracle.t_count:,}, at {T_GATES_PER_TOFFOLI} for each Toffoli",
        "Grover iterations": f"{amount(cost.iterations)}, assuming {counted(cost.assumed_solutions, 'solution')}",
        "Brute force would try": counted(cost.brute_force, "graph"),
        "T gates in all": amount(cost.total_t_count),
    }
    yield from (f"  {title + ':':<26}{value}" for title, value in rows.items())


def paper_lines(instances: Sequence[PaperInstance], files: Sequence[str]) -> Iterator[str]:
    yield "Appendix A, recomputed with the paper's oracle. The paper's own figures are in brackets."
    yield ""
    yield f"{'':<3}{'L':<9}{'qubits':<9}{'Toffolis':<10}{'P(success)':<13}solutions"
    for instance in instances:
        run = instance.simulation
        iterations, qubits = (
            f"{run.iterations} ({instance.published_iterations})",
            f"{run.qubits} ({instance.published_qubits})",
        )
        figures = f"{iterations:<9}{qubits:<9}{instance.cost.oracle.toffoli:<10,}{run.success_probability:<13.9f}"
        yield f"{instance.name:<3}{figures}{' '.join(run.solutions)}"
    yield ""
    yield from textwrap.wrap(DIFFERENCE, _WIDTH)
    yield ""
    yield f"Figures: {', '.join(files)}"
