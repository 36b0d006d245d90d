"""Arguments and options that several commands share."""

from typing import Annotated

import typer

from graphtomo.formats.format_names import InputFormat
from graphtomo.model.options import OracleKind
from graphtomo.plots import PICTURE_SUFFIXES
from graphtomo.runtime.files import format_of, require_writable

Input = Annotated[
    str,
    typer.Argument(
        metavar="INPUT",
        help="Distances (CSV, TSV, xlsx, JSON, PHYLIP, NEXUS, MEGA, npy), a CNF formula, or - for standard input.",
    ),
]
Vertices = Annotated[
    int | None,
    typer.Option("--vertices", "-n", metavar="N", help="Vertices in all, named and hidden. Default: the fewest."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
TimeLimit = Annotated[
    float, typer.Option(metavar="SECONDS", help="Stop with the best answer so far; inf for no limit.")
]
Seed = Annotated[int, typer.Option(metavar="K", help="A search that finishes repeats exactly with the same seed.")]
Plot = Annotated[str | None, typer.Option("--plot", metavar="FILE", help="Draw the result as .png, .svg or .pdf.")]
Oracle = Annotated[OracleKind, typer.Option(help="The cheap oracle, or the paper's gate for gate.")]
Iterations = Annotated[
    int | None,
    typer.Option(metavar="L", help="Grover iterations. Default: the best for the number of solutions."),
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Spread the simulation over a Dask cluster.")]
Layout = Annotated[InputFormat | None, typer.Option("--input-format", help="How to read INPUT. Default: detect it.")]
Encoding = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The input's text encoding, such as cp1250. Default: detect it."),
]
Sheet = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The worksheet of an xlsx input. Default: the first with a table."),
]


def check_outputs(source: str, *, output: str | None = None, plot: str | None = None) -> None:
    if plot is not None:
        format_of(plot, PICTURE_SUFFIXES)
    for path in (output, plot):
        if path is not None:
            require_writable(path, sources=(source,))
