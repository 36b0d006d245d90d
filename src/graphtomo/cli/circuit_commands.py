"""The commands about Grover's search as a circuit."""

import math
from pathlib import Path
from typing import Annotated

import typer

import graphtomo
from graphtomo.cli import parameters, reports
from graphtomo.cli.parameters import (
    AsJson,
    Encoding,
    Input,
    Iterations,
    Layout,
    Oracle,
    Plot,
    Sheet,
    Vertices,
)
from graphtomo.cli.terminal import Exit, answer, progress_line
from graphtomo.errors import GraphtomoError
from graphtomo.model.options import CircuitFormat, OracleKind
from graphtomo.model.problem import FORMAT_VERSION
from graphtomo.plots import save_figure
from graphtomo.runtime.deadline import Deadline
from graphtomo.runtime.files import write_atomically
from graphtomo.tasks.paper import DIFFERENCE

_CIRCUIT_SUFFIXES = {".qpy": CircuitFormat.QPY, ".qasm3": CircuitFormat.QASM3}


def simulate(
    source: Input,
    vertices: Vertices = None,
    oracle: Oracle = OracleKind.COMPACT,
    iterations: Iterations = None,
    plot: Plot = None,
    scheduler: parameters.Scheduler = None,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="Give up after this long.")] = math.inf,
    layout: Layout = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    as_json: AsJson = False,
) -> Exit:
    """Compute the exact outcome of Grover's search.

    \b
    Examples:
      graphtomo simulate hops.csv --plot outcome.png
      graphtomo simulate hops.csv --vertices 5 --oracle paper --iterations 25
    """
    deadline = Deadline(time_limit)
    parameters.check_outputs(source, plot=plot)
    problem = graphtomo.read_problem(source, format=layout, encoding=encoding, sheet=sheet)
    with progress_line() as progress:
        simulation = graphtomo.simulate(
            problem,
            vertices=vertices,
            oracle=oracle,
            iterations=iterations,
            scheduler=scheduler,
            time_limit=deadline.remaining,
            progress=progress,
        )
    answer(simulation.to_dict(), reports.simulation_lines(simulation), as_json=as_json)
    if plot is not None:
        graphtomo.plot(simulation, plot)
    return Exit.ANSWER


def circuit(
    source: Input,
    output: Annotated[str, typer.Option("--output", "-o", metavar="FILE", help="Where to save the circuit.")],
    file_format: Annotated[
        CircuitFormat | None,
        typer.Option("--format", help="Default: qasm2, unless FILE ends in .qasm3 or .qpy."),
    ] = None,
    vertices: Vertices = None,
    oracle: Oracle = OracleKind.COMPACT,
    iterations: Iterations = None,
    layout: Layout = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    as_json: AsJson = False,
) -> Exit:
    """Export Grover's search as OpenQASM or QPY.

    \b
    Examples:
      graphtomo circuit hops.csv -o grover.qasm
      graphtomo circuit hops.csv --iterations 1 --format qasm3 -o grover.qasm
    """
    parameters.check_outputs(source, output=output)
    problem = graphtomo.read_problem(source, format=layout, encoding=encoding, sheet=sheet)
    built = graphtomo.circuit(problem, vertices=vertices, oracle=oracle, iterations=iterations)
    file_format = file_format or _CIRCUIT_SUFFIXES.get(Path(output).suffix.lower(), CircuitFormat.QASM2)
    write_atomically(output, built.to_bytes(file_format))
    answer(
        built.to_dict(),
        [f"Saved the circuit to {output}, as {file_format}.", *reports.circuit_lines(built)],
        as_json=as_json,
    )
    return Exit.ANSWER


def resources(
    source: Input,
    vertices: Vertices = None,
    oracle: Oracle = OracleKind.COMPACT,
    layout: Layout = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    as_json: AsJson = False,
) -> Exit:
    """Count the qubits and gates of Grover's search.

    \b
    Example:
      graphtomo resources hops.csv --vertices 100 --oracle paper
    """
    problem = graphtomo.read_problem(source, format=layout, encoding=encoding, sheet=sheet)
    cost = graphtomo.resources(problem, vertices=vertices, oracle=oracle)
    answer(cost.to_dict(), reports.resource_lines(cost), as_json=as_json)
    return Exit.ANSWER


def paper(
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FOLDER", help="Where to save the figures.")] = Path(
        "paper-figures"
    ),
    as_json: AsJson = False,
) -> Exit:
    """Recompute the paper's Appendix A, and draw its figures.

    \b
    Example:
      graphtomo paper -o figures
    """
    from graphtomo.plots.appendix import appendix_figures

    try:
        output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise GraphtomoError(f"{output}: the folder cannot be made: {error.strerror}") from None
    instances, files = graphtomo.paper(), []
    for name, figure in appendix_figures(instances).items():
        files.append(str(output / f"{name}.png"))
        save_figure(figure, files[-1])
    data = {
        "format_version": FORMAT_VERSION,
        "instances": [instance.to_dict() for instance in instances],
        "difference": DIFFERENCE,
        "figures": files,
    }
    answer(data, reports.paper_lines(instances, files), as_json=as_json)
    return Exit.ANSWER


COMMANDS = (simulate, circuit, resources, paper)
