"""The commands that go from distances to graphs."""

import itertools
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

import graphtomo
from graphtomo.cli import parameters
from graphtomo.cli.parameters import (
    AsJson,
    CheapGates,
    ColouredSource,
    Outputs,
    Plot,
    Seed,
    Settling,
    Source,
    Stretch,
    TimeLimit,
    Vertices,
    Weighted,
)
from graphtomo.cli.terminal import Exit, answer, progress_line, say, tell
from graphtomo.formats.format_names import GraphFormat
from graphtomo.model.options import DEFAULT_COUNT, DEFAULT_FAILURE_PROBABILITY, Method, OracleKind
from graphtomo.runtime.deadline import DEFAULT_TIME_LIMIT

if TYPE_CHECKING:
    from graphtomo.model.results import Fit, Solution


def solve(
    *,
    source: ColouredSource,
    vertices: Vertices = None,
    settling: Settling,
    weighted: Weighted = False,
    stretch: Stretch = None,
    outputs: Outputs,
    certain: Annotated[
        bool, typer.Option("--certain", help="Say which edges are certain, and which are a choice.")
    ] = False,
    proof: Annotated[
        str | None, typer.Option(metavar="DIR", help="Write the SAT solver's refutations there, for verify.")
    ] = None,
    method: Annotated[Method, typer.Option(help="The exact engine, or the paper's Grover search.")] = Method.EXACT,
    oracle: parameters.Oracle = OracleKind.COMPACT,
    failure_probability: Annotated[
        float, typer.Option(metavar="DELTA", help="The chance that Grover's search may miss a graph.")
    ] = DEFAULT_FAILURE_PROBABILITY,
    backend: Annotated[str | None, typer.Option(metavar="aer", help="Run Grover's circuits on Qiskit Aer.")] = None,
    cheap_gates: CheapGates = False,
    scheduler: parameters.Scheduler = None,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> Exit:
    """Find the smallest graph that has exactly the given distances.

    \b
    Examples:
      graphtomo solve hops.csv --plot graph.png
      graphtomo solve hops.csv --vertices 12 --certain -o graph.graphml
      graphtomo solve sequences.fasta --weighted --plot network.html
      graphtomo solve hops.csv --method grover --oracle pinned
      graphtomo solve formula.cnf
    """
    from graphtomo.reductions.sat import Formula

    saved_as, deadline = outputs.check(source), parameters.deadline_for(graphtomo.solve, time_limit)
    with progress_line() as progress:
        data = source.measurements(progress) if weighted else source.data()
        source.refuse_traits_of_addresses(data)
        solution = graphtomo.solve(
            data,
            vertices=vertices,
            method=method,
            time_limit=deadline.remaining,
            seed=seed,
            certain=certain,
            oracle=oracle,
            failure_probability=failure_probability,
            backend=backend,
            scheduler=scheduler,
            progress=progress,
            weighted=weighted,
            stretch=stretch,
            proof=proof,
            cheap_gates=cheap_gates,
            **settling.options,
        )
    # A proof is of no use without its result, even one that has no graph.
    is_saved = solution.graph is not None or (proof is not None and saved_as is GraphFormat.JSON)
    try:
        _save_and_answer(solution, outputs.output if is_saved else None, saved_as, as_json)
    finally:
        # With lengths, each warning has its own advice.
        advice = "" if weighted else f". To allow for that, run: {source.fit_command()}"
        for warning in solution.warnings:
            tell(f"warning: {warning}{advice}")
    if solution.certificate.shortcut and not isinstance(data, Formula):
        _point_to_fit(source, weighted=weighted, stretch=stretch, as_json=as_json)
    if solution.graph is not None:
        outputs.show(solution, None if isinstance(data, Formula) else data)
    return Exit.of(solution.status)


def _save_and_answer(
    result: "Solution | Fit", output: str | None, saved_as: GraphFormat | None, as_json: bool, *, is_drawn: bool = False
) -> None:
    """Save first, so that a closed pipe loses nothing, and answer even if saving fails."""
    from graphtomo.cli import reports
    from graphtomo.cli.fit_reports import fit_lines
    from graphtomo.model.results import Fit

    saved_to = None
    try:
        if output is not None:
            graphtomo.write_graph(result, output, format=saved_as)
            saved_to = output
    finally:
        lines = (
            fit_lines(result, saved_to=saved_to, is_drawn=is_drawn)
            if isinstance(result, Fit)
            else reports.solution_lines(result, saved_to=saved_to)
        )
        answer(result.to_dict() if as_json else {}, lines, as_json=as_json)


def _point_to_fit(source: Source, *, weighted: bool = False, stretch: float | None = None, as_json: bool) -> None:
    advice = f"If some measurements may be wrong, run: {source.fit_command(weighted=weighted)}"
    advice += f" --stretch {stretch:g}" if stretch else ""
    tell(advice) if as_json else say([advice])


def fit(
    *,
    source: ColouredSource,
    hosts: parameters.Hosts = False,
    simple: Annotated[
        bool, typer.Option("--simple", help="A tree with lengths, and the few cycles that pay for themselves.")
    ] = False,
    cycles: Annotated[
        int | None, typer.Option(metavar="K", help="With --simple, at most K cycles. 0 gives a tree.")
    ] = None,
    clusters: Annotated[
        float | None, typer.Option(metavar="N", help="Group the samples that steps of at most N differences join.")
    ] = None,
    weighted: Weighted = False,
    stretch: Stretch = None,
    outputs: Outputs,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> Exit:
    """Estimate the graph behind traces, sequences, or distances of which some may be wrong.

    \b
    Examples:
      graphtomo fit traces/ --names hosts.txt --plot map.html
      graphtomo fit hops.csv --hosts
      graphtomo fit sequences.fasta --simple --traits samples.csv --plot network.png
      graphtomo fit snp_dists.tsv --weighted -o fit.json
    """
    saved_as, deadline = outputs.check(source), parameters.deadline_for(graphtomo.fit, time_limit)
    with progress_line() as progress:
        data = source.measurements(progress)
        if simple or weighted:
            source.refuse_traits_of_addresses(data)
        estimate = graphtomo.fit(
            data,
            hosts=hosts,
            simple=simple,
            cycles=cycles,
            clusters=clusters,
            weighted=weighted,
            stretch=stretch,
            time_limit=deadline.remaining,
            seed=seed,
            progress=progress,
        )
    _save_and_answer(estimate, outputs.output, saved_as, as_json, is_drawn=bool(outputs.plot or outputs.table))
    if outputs.plot or outputs.table:
        with progress_line("drawing" if outputs.plot else "saving"):
            outputs.show(estimate, data)
    return Exit.ANSWER


def suggest(
    *,
    source: Source,
    count: Annotated[int, typer.Option(metavar="K", help="The number of pairs to name.")] = DEFAULT_COUNT,
    hosts: parameters.Hosts = False,
    settling: Settling,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> Exit:
    """Name the unmeasured pairs that would tell the most.

    \b
    Examples:
      graphtomo suggest names.txt --count 20
      graphtomo suggest hops.csv --count 20 --json
    """
    from graphtomo.cli import reports

    deadline = parameters.deadline_for(graphtomo.suggest, time_limit)
    with progress_line() as progress:
        data = source.distances(names_suffice=True)
        suggestion = graphtomo.suggest(
            data,
            count=count,
            hosts=hosts,
            time_limit=deadline.remaining,
            seed=seed,
            progress=progress,
            **settling.options,
        )
    answer(suggestion.to_dict(), reports.suggestion_lines(suggestion), as_json=as_json)
    return Exit.ANSWER


def unique(
    *,
    source: Source,
    vertices: Vertices = None,
    settling: Settling,
    plot: Plot = None,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> Exit:
    """Say whether the distances determine the graph.

    \b
    Examples:
      graphtomo unique hops.csv
      graphtomo unique hops.csv --vertices 12 --plot witnesses.png
    """
    from graphtomo.cli import reports

    deadline = parameters.deadline_for(graphtomo.unique, time_limit)
    parameters.check_outputs(*source.files, plot=plot)
    with progress_line() as progress:
        problem = source.distances()
        result = graphtomo.unique(
            problem, vertices=vertices, time_limit=deadline.remaining, seed=seed, progress=progress, **settling.options
        )
    answer(result.to_dict(), reports.uniqueness_lines(result), as_json=as_json)
    if result.has_shortcut:
        _point_to_fit(source, as_json=as_json)
    if plot is not None and result.witnesses:
        graphtomo.plot(result, plot, data=problem)
    return Exit.of(result.status)


def enumerate_(
    *,
    source: Source,
    vertices: Vertices = None,
    settling: Settling,
    limit: Annotated[int | None, typer.Option(metavar="K", help="Stop after K graphs. Default: list all.")] = None,
    plot: Plot = None,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> Exit:
    """List and count the graphs that fit.

    \b
    Examples:
      graphtomo enumerate hops.csv
      graphtomo enumerate hops.csv --vertices 12 --limit 6 --plot graphs.png
    """
    import networkx as nx

    from graphtomo.cli import reports
    from graphtomo.cli.listing import edge_text
    from graphtomo.plots import CLASSES_DRAWN

    deadline = parameters.deadline_for(graphtomo.enumerate_graphs, time_limit)
    parameters.check_outputs(*source.files, plot=plot)
    problem = source.distances()
    numbers = itertools.count(1)
    kept: list[nx.Graph] = []

    def on_graph(graph: nx.Graph) -> None:
        if as_json or (plot is not None and len(kept) < CLASSES_DRAWN):
            kept.append(graph)
        if not as_json:
            say([f"{next(numbers)}: {edge_text(graph.edges)}"])

    with progress_line() as progress:
        result = graphtomo.enumerate_graphs(
            problem,
            vertices=vertices,
            limit=limit,
            time_limit=deadline.remaining,
            seed=seed,
            on_graph=on_graph,
            progress=progress,
            **settling.options,
        )
    result = replace(result, graphs=tuple(kept))
    answer(result.to_dict(), reports.enumeration_lines(result), as_json=as_json)
    if plot is not None and kept:
        graphtomo.plot(result, plot, data=problem)
    return Exit.UNKNOWN if result.stopped_by else Exit.ANSWER


COMMANDS = (solve, fit, suggest, unique, enumerate_)
