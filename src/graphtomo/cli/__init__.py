"""The command line: a thin layer over the library. A command imports what it needs when it runs, so help is quick."""

import gc

import typer

from graphtomo.cli import checking_commands, circuit_commands, graph_commands, setup_commands
from graphtomo.cli.parameters import with_groups_spread
from graphtomo.cli.terminal import reporting_errors

app = typer.Typer(
    help="Graph tomography: find the graph behind some of its distances.",
    epilog=(
        "Start with: graphtomo fit measured.csv --plot graph.png, or with solve for exact distances.\n\n"
        "Exit status: 0 an answer, 1 infeasible or not valid, 2 bad input or a refused size, 3 unknown, 4 a bug."
    ),
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    # Plain help keeps the examples' lines as they are, and never reads a user's text as markup.
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)

for _module in (graph_commands, checking_commands, circuit_commands, setup_commands):
    for _command in _module.COMMANDS:
        app.command(_command.__name__.rstrip("_"))(with_groups_spread(reporting_errors(_command)))


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"graphtomo {version('graphtomo')}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(False, "--version", callback=_print_version, is_eager=True, help="Show the version."),
) -> None:
    pass


def main() -> None:
    # At its usual pace, the cycle collector spends a tenth of a short command on the objects of the libraries.
    gc.set_threshold(50_000)
    app(prog_name="graphtomo")
