"""Arguments and options that several commands share."""

import functools
import importlib
import inspect
import os
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import graphtomo
from graphtomo.errors import InputError
from graphtomo.formats.format_names import Gaps, GraphFormat, InputFormat, Uncalled, Values
from graphtomo.model.options import HATCH_MARKS, Disagree, OracleKind, Progress
from graphtomo.runtime.deadline import Deadline
from graphtomo.runtime.files import format_of, require_writable

if TYPE_CHECKING:
    from graphtomo.formats.contents import Data
    from graphtomo.model.measurements import Measurements
    from graphtomo.model.problem import Problem
    from graphtomo.model.results import Fit, Solution

Input = Annotated[
    list[str],
    typer.Argument(
        metavar="INPUT",
        help="Traces (files, or a folder), an alignment, a VCF, allele profiles, a table of distances, a "
        "CNF formula, or - for standard input.",
    ),
]
GraphFile = Annotated[
    str,
    typer.Argument(
        metavar="GRAPH", help="GraphML, GML, Newick, phyloXML, Pajek, graph6, a table, JSON, or - for standard input."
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
Plot = Annotated[
    str | None,
    typer.Option("--plot", metavar="FILE", help="Draw the result as .png, .svg or .pdf, or a graph as an .html page."),
]
Weighted = Annotated[bool, typer.Option("--weighted", help="Edges have lengths, and distances need not be hop counts.")]
Hosts = Annotated[bool, typer.Option("--hosts", help="The named vertices are end hosts: no path passes through one.")]
Stretch = Annotated[
    float | None, typer.Option(metavar="PERCENT", help="With --weighted, let distances be this much too long.")
]
Oracle = Annotated[
    OracleKind,
    typer.Option(help="The cheap oracle, the paper's gate for gate, or the one with hidden vertices pinned."),
]
CheapGates = Annotated[bool, typer.Option("--cheap-gates", help="Use relative-phase Toffolis where they are undone.")]
Iterations = Annotated[
    int | None,
    typer.Option(metavar="L", help="Grover iterations. Default: the best for the number of solutions."),
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Spread the simulation over a Dask cluster.")]
Encoding = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The input's text encoding, such as cp1250. Default: detect it."),
]
Sheet = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The worksheet of an xlsx input. Default: the first with a table."),
]


@dataclass(frozen=True)
class Source:
    """The file of distances, and how to read it."""

    source: Input
    layout: Annotated[
        InputFormat | None, typer.Option("--input-format", help="How to read INPUT. Default: detect it.")
    ] = None
    encoding: Encoding = None
    sheet: Sheet = None
    gaps: Annotated[
        Gaps, typer.Option(help="In an alignment, leave out the sites with gaps, or count a gap as a state.")
    ] = Gaps.SKIP
    names: Annotated[
        str | None, typer.Option(metavar="FILE", help="For traces: lines of an address and its name, as in /etc/hosts.")
    ] = None
    max_missing: Annotated[
        float | None, typer.Option(metavar="PERCENT", help="Leave out the samples that lack more of their sites.")
    ] = None
    unlisted_above: Annotated[
        float | None, typer.Option(metavar="D", help="A pair that the list lacks is further apart than D.")
    ] = None
    values: Annotated[Values | None, typer.Option(help="What a table's numbers are, where that is in doubt.")] = None
    hostnames: Annotated[
        str | None, typer.Option(metavar="FILE", help="For traces: lines of an address and its reverse-DNS name.")
    ] = None
    uncalled: Annotated[Uncalled | None, typer.Option(help="What ./. means in a VCF, where that is in doubt.")] = None

    @property
    def files(self) -> list[str]:
        return [*self.source, *filter(None, [self.names, self.hostnames, self._options.get("traits")])]

    @property
    def _options(self) -> dict[str, Any]:
        return {"format": self.layout} | {own.name: getattr(self, own.name) for own in fields(self)[2:]}

    def data(self, *, names_suffice: bool = False) -> "Data":
        from graphtomo.formats.reading import read_data

        return read_data(self.source, **self._options, names_suffice=names_suffice)

    def distances(self, *, names_suffice: bool = False) -> "Problem | Measurements":
        from graphtomo.reductions.sat import Formula, reduce

        found = self.data(names_suffice=names_suffice)
        return reduce(found) if isinstance(found, Formula) else found

    def measurements(self, progress: Progress | None = None) -> "Measurements":
        from graphtomo.formats.reading import read_measurements

        return read_measurements(self.source, **self._options, progress=progress)

    def fit_command(self, *, weighted: bool = False) -> str:
        from graphtomo.formats.reading import origin_of

        return origin_of(self.source, **self._options).command("fit", weighted=weighted)


@dataclass(frozen=True)
class ColouredSource(Source):
    """For the commands that can draw what is known about each sample."""

    traits: Annotated[
        str | None, typer.Option(metavar="FILE", help="A table of samples, or of addresses and prefixes, to colour by.")
    ] = None
    colour: Annotated[
        str | None, typer.Option("--colour", "--color", metavar="COLUMN", help="The column of --traits to colour by.")
    ] = None

    def refuse_traits_of_addresses(self, data: "Data") -> None:
        """Only a map keeps the addresses of traces, so nothing else could show their traits."""
        if self.traits is not None and getattr(data, "traces", None) is not None:
            raise InputError(
                f"{self.traits}: with traces, --traits colours a map: run fit without --simple or --weighted"
            )


@dataclass(frozen=True)
class Settling:
    """What an exact command makes of measurements that are not exact."""

    disagree: Annotated[
        Disagree | None, typer.Option(help="What to make of a pair that has several values. Default: refuse it.")
    ] = None
    tolerance: Annotated[float, typer.Option(metavar="K", help="Widen each measurement by K both ways.")] = 0

    @property
    def options(self) -> dict[str, Any]:
        return {"disagree": self.disagree, "tolerance": self.tolerance}


@dataclass(frozen=True)
class Outputs:
    """Where a graph is saved and drawn."""

    output: Annotated[
        str | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Save the graph as .graphml, .gml, .nwk, .dot, .csv, .edgelist or .g6, or the whole result as .json.",
        ),
    ] = None
    output_format: Annotated[
        GraphFormat | None,
        typer.Option(metavar="NAME", help=f"One of {', '.join(GraphFormat)}. Default: by the file's name."),
    ] = None
    plot: Plot = None
    title: Annotated[
        str | None, typer.Option(metavar="TEXT", help="The title of --plot, in place of the usual one.")
    ] = None
    whole: Annotated[bool, typer.Option("--whole", help="Draw every vertex, and not an overview of a large graph.")] = (
        False
    )
    hatch_marks: Annotated[
        int, typer.Option(metavar="K", min=0, help="Draw up to K mutations on an edge as marks, and more as a number.")
    ] = HATCH_MARKS
    table: Annotated[
        str | None,
        typer.Option(
            metavar="FILE", help="Save each sample or address with its vertex and support, as .csv, .tsv or .xlsx."
        ),
    ] = None

    def check(self, source: Source) -> GraphFormat | None:
        """Fail before a long search rather than after it. Returns the format to save in."""
        check_outputs(*source.files, output=self.output, plot=self.plot)
        if self.plot is None and (self.title is not None or self.whole or self.hatch_marks != HATCH_MARKS):
            raise InputError("--title, --whole and --hatch-marks need --plot")
        if self.table is not None:
            from graphtomo.formats.graphs.members import TABLE_SUFFIXES

            format_of(self.table, TABLE_SUFFIXES)
            if self.output is not None and Path(self.output).resolve() == Path(self.table).resolve():
                raise InputError(f"{self.table}: -o and --table name the same file; choose another name for one")
            check_outputs(*source.files, *filter(None, [self.output]), output=self.table)
        if self.output is None:
            return None
        from graphtomo.formats.graphs.writing import graph_format

        return graph_format(self.output, self.output_format)

    def show(self, result: "Solution | Fit", data: "Problem | Measurements | None") -> None:
        if self.table is not None:
            graphtomo.write_table(result, self.table, data=data)
        if self.plot is not None:
            graphtomo.plot(
                result, self.plot, data=data, title=self.title, whole=self.whole, hatch_marks=self.hatch_marks
            )


def deadline_for(task: object, time_limit: float) -> Deadline:
    """Naming the task has loaded it. Loading the program does not count against the limit."""
    importlib.import_module("graphtomo.formats.reading")
    return Deadline(time_limit)


def check_outputs(*sources: str, output: str | None = None, plot: str | None = None) -> None:
    from graphtomo.formats.reading import holds_traces

    if plot is not None:
        from graphtomo.plots import check_plot_path

        check_plot_path(plot)
    for path in (output, plot):
        if path is not None:
            folders = (Path(source).resolve() for source in sources if os.path.isdir(source))
            is_read = os.path.isfile(path) and any(map(Path(path).resolve().is_relative_to, folders))
            require_writable(path, sources=(*sources, *[path] * (is_read and holds_traces(path))))


def with_groups_spread(command: Callable[..., Any]) -> Callable[..., Any]:
    """Typer wants every option in the signature. This puts the fields of each dataclass parameter there."""
    declared = inspect.signature(command).parameters.values()
    groups: dict[str, Any] = {own.name: own.annotation for own in declared if is_dataclass(own.annotation)}

    @functools.wraps(command)
    def spread(**arguments: Any) -> Any:
        for name, group in groups.items():
            arguments[name] = group(**{field.name: arguments.pop(field.name) for field in fields(group)})
        return command(**arguments)

    listed = [
        parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for own in declared
        for parameter in (inspect.signature(own.annotation).parameters.values() if own.name in groups else [own])
    ]
    spread.__signature__ = inspect.Signature(listed)  # type: ignore[attr-defined]
    spread.__annotations__ = {parameter.name: parameter.annotation for parameter in listed}
    return spread
