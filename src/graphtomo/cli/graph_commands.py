"""The commands that find, check and measure graphs."""

import itertools
from dataclasses import replace
from typing import Annotated

import networkx as nx
import typer

import graphtomo
from graphtomo.cli import parameters, reports
from graphtomo.cli.parameters import AsJson, Encoding, Input, Layout, Plot, Seed, Sheet, TimeLimit, Vertices
from graphtomo.cli.terminal import Exit, answer, print_table, progress_line, say, tell
from graphtomo.errors import located
from graphtomo.formats.distances.reading import read_input
from graphtomo.formats.distances.writing import PROBLEM_ENCODERS, matrix_text
from graphtomo.formats.format_names import GraphFormat
from graphtomo.formats.graphs.reading import NAMELESS, read_answer
from graphtomo.formats.graphs.writing import graph_format
from graphtomo.formats.tables.rows import parse_table
from graphtomo.model.options import Method, OracleKind
from graphtomo.model.phrases import counted, vertex_phrase
from graphtomo.model.problem import Problem
from graphtomo.plots import CLASSES_DRAWN
from graphtomo.runtime.deadline import DEFAULT_TIME_LIMIT, Deadline
from graphtomo.runtime.files import format_of
from graphtomo.tasks.grover import DEFAULT_FAILURE_PROBABILITY

GraphFile = Annotated[
    str,
    typer.Argument(metavar="GRAPH", help="GraphML, GML, Newick, graph6, an edge list, JSON, or - for standard input."),
]


def solve(
    source: Input,
    vertices: Vertices = None,
    output: Annotated[
        str | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Save the graph as .graphml, .gml, .nwk, .dot, .csv, .edgelist or .g6, or the whole result as .json.",
        ),
    ] = None,
    output_format: Annotated[
        GraphFormat | None,
        typer.Option(metavar="NAME", help=f"One of {', '.join(GraphFormat)}. Default: by the file's name."),
    ] = None,
    plot: Plot = None,
    certain: Annotated[
        bool, typer.Option("--certain", help="Say which edges are certain, and which are a choice.")
    ] = False,
    method: Annotated[Method, typer.Option(help="The exact engine, or the paper's Grover search.")] = Method.EXACT,
    oracle: parameters.Oracle = OracleKind.COMPACT,
    failure_probability: Annotated[
        float, typer.Option(metavar="DELTA", help="The chance that Grover's search may miss a graph.")
    ] = DEFAULT_FAILURE_PROBABILITY,
    backend: Annotated[str | None, typer.Option(metavar="aer", help="Run Grover's circuits on Qiskit Aer.")] = None,
    scheduler: parameters.Scheduler = None,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    seed: Seed = 0,
    layout: Layout = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    as_json: AsJson = False,
) -> Exit:
    """Find a graph that has the given distances.

    \b
    Examples:
      graphtomo solve hops.csv --plot graph.png
      graphtomo solve hops.csv --vertices 12 --certain -o graph.graphml
      graphtomo solve hops.csv --method grover --oracle paper
      graphtomo solve formula.cnf
    """
    deadline = Deadline(time_limit)
    parameters.check_outputs(source, output=output, plot=plot)
    saved_as = None if output is None else graph_format(output, output_format)
    problem = read_input(source, format=layout, encoding=encoding, sheet=sheet)
    with progress_line() as progress:
        solution = graphtomo.solve(
            problem,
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
        )
    # Save first, so that a closed pipe loses nothing, and answer even if saving fails.
    saved_to = None
    try:
        if output is not None and solution.graph is not None:
            graphtomo.write_graph(solution, output, format=saved_as)
            saved_to = output
    finally:
        answer(solution.to_dict(), reports.solution_lines(solution, saved_to=saved_to), as_json=as_json)
    if plot is not None and solution.graph is not None:
        graphtomo.plot(solution, plot)
    return Exit.of(solution.status)


def verify(
    source: Input,
    graph_file: GraphFile,
    vertices: Annotated[
        int | None, typer.Option("--vertices", "-n", metavar="N", help="Also require N vertices.")
    ] = None,
    layout: Layout = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    as_json: AsJson = False,
) -> Exit:
    """Check a graph, or a saved result, against the distances.

    \b
    Examples:
      graphtomo verify hops.csv graph.graphml
      graphtomo verify hops.csv result.json
    """
    problem = graphtomo.read_problem(source, format=layout, encoding=encoding, sheet=sheet).with_vertex_count(vertices)
    graph, saved = read_answer(graph_file)
    if graph.graph.get(NAMELESS):
        graph = _named_by_position(graph, problem, graph_file)
    with located(graph_file):
        verification = graphtomo.verify(problem, graph if saved is None else saved)
    answer(verification.to_dict(), reports.verification_lines(verification, len(graph)), as_json=as_json)
    return Exit.ANSWER if verification.valid else Exit.NO


def _named_by_position(graph: nx.Graph, problem: Problem, graph_file: str) -> nx.Graph:
    """`solve` writes the named vertices first, and `measure` names a vertex by its position."""
    by_position = nx.relabel_nodes(graph, dict(zip(graph, problem.vertex_names(len(graph)), strict=False)))
    if all(name in graph for name in problem.names) and not graphtomo.verify(problem, by_position):
        return graph
    tell(f"note: {graph_file} has no names, so its vertices were taken in the order of the data")
    return by_position


def unique(
    source: Input,
    vertices: Vertices = None,
    plot: Plot = None,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    seed: Seed = 0,
    layout: Layout = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    as_json: AsJson = False,
) -> Exit:
    """Say whether the distances determine the graph.

    \b
    Examples:
      graphtomo unique hops.csv
      graphtomo unique hops.csv --vertices 12 --plot witnesses.png
    """
    deadline = Deadline(time_limit)
    parameters.check_outputs(source, plot=plot)
    problem = graphtomo.read_problem(source, format=layout, encoding=encoding, sheet=sheet)
    with progress_line() as progress:
        result = graphtomo.unique(
            problem, vertices=vertices, time_limit=deadline.remaining, seed=seed, progress=progress
        )
    answer(result.to_dict(), reports.uniqueness_lines(result), as_json=as_json)
    if plot is not None and result.witnesses:
        graphtomo.plot(result, plot)
    return Exit.of(result.status)


def enumerate_(
    source: Input,
    vertices: Vertices = None,
    limit: Annotated[int | None, typer.Option(metavar="K", help="Stop after K graphs. Default: list all.")] = None,
    plot: Plot = None,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    seed: Seed = 0,
    layout: Layout = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    as_json: AsJson = False,
) -> Exit:
    """List and count the graphs that fit.

    \b
    Examples:
      graphtomo enumerate hops.csv
      graphtomo enumerate hops.csv --vertices 12 --limit 6 --plot graphs.png
    """
    deadline = Deadline(time_limit)
    parameters.check_outputs(source, plot=plot)
    problem = graphtomo.read_problem(source, format=layout, encoding=encoding, sheet=sheet)
    numbers = itertools.count(1)
    kept: list[nx.Graph] = []

    def on_graph(graph: nx.Graph) -> None:
        if as_json or (plot is not None and len(kept) < CLASSES_DRAWN):
            kept.append(graph)
        if not as_json:
            say([f"{next(numbers)}: {reports.edge_text(graph.edges)}"])

    with progress_line() as progress:
        result = graphtomo.enumerate_graphs(
            problem,
            vertices=vertices,
            limit=limit,
            time_limit=deadline.remaining,
            seed=seed,
            on_graph=on_graph,
            progress=progress,
        )
    result = replace(result, graphs=tuple(kept))
    answer(result.to_dict(), reports.enumeration_lines(result), as_json=as_json)
    if plot is not None and kept:
        graphtomo.plot(result, plot)
    return Exit.UNKNOWN if result.stopped_by else Exit.ANSWER


def measure(
    graph_file: GraphFile,
    observed: Annotated[
        str, typer.Option(metavar="leaves|all|a,b,c", help="The vertices to measure between.")
    ] = "leaves",
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="FILE", help="Save as .csv, .tsv, .xlsx or .json. Default: print CSV."),
    ] = None,
    encoding: Encoding = None,
    as_json: AsJson = False,
) -> Exit:
    """Compute the hop distances of a known graph.

    \b
    Examples:
      graphtomo measure tree.nwk -o hops.csv
      graphtomo measure network.gml --observed 'Oslo,Rome,"Washington, DC"'
    """
    _check_problem_output(graph_file, output)
    graph = graphtomo.read_graph(graph_file, encoding=encoding)
    names = [name for row in parse_table(observed, ",") for name in row.cells if name]
    with located(graph_file):
        problem = graphtomo.measure(graph, observed=observed if observed in ("leaves", "all") else names)
    if output is None and not as_json:
        print_table(matrix_text(problem))
    else:
        _deliver(
            problem,
            output,
            f"the distances between {len(problem.names):,} of {vertex_phrase(len(graph))}",
            as_json,
        )
    return Exit.ANSWER


def reduce(
    formula_file: Annotated[str, typer.Argument(metavar="FORMULA", help="A DIMACS CNF file, or - for standard input.")],
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="FILE", help="Save the problem as .json. Default: print it."),
    ] = None,
    encoding: Encoding = None,
    as_json: AsJson = False,
) -> Exit:
    """Turn a SAT formula into a graph problem, as the paper does.

    \b
    Example:
      graphtomo reduce formula.cnf -o problem.json
    """
    _check_problem_output(formula_file, output)
    problem = graphtomo.reduce(graphtomo.read_formula(formula_file, encoding=encoding))
    allowed = counted(len(problem.allowed_edges or ()), "allowed edge")
    what = f"a problem with {vertex_phrase(len(problem.names))} and {allowed}"
    _deliver(problem, output, what, as_json or output is None)
    return Exit.ANSWER


def _check_problem_output(source: str, output: str | None) -> None:
    parameters.check_outputs(source, output=output)
    if output is not None:
        format_of(output, PROBLEM_ENCODERS)


def _deliver(problem: Problem, output: str | None, what: str, as_json: bool) -> None:
    if output is not None:
        graphtomo.write_problem(problem, output)
    answer(problem.to_dict() if as_json else {}, [f"Saved {what} to {output}."], as_json=as_json)


COMMANDS = (solve, verify, unique, enumerate_, measure, reduce)
