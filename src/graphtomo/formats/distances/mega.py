"""MEGA distance files: statements, then #names, then one triangle."""

import itertools
import re

from graphtomo.errors import InputError, shown
from graphtomo.formats.distances.matrix_filling import Shape, fill_matrix, placed_names
from graphtomo.formats.distances.token_rows import cut_rows
from graphtomo.formats.nexus_tokens import check_count, settings, tokenise
from graphtomo.model.measurements import Measurements

_SHAPES = {"lowerleft": Shape.LOWER, "upperright": Shape.UPPER}
# The opening word, a "!Keyword ...;" statement, or the older "Title: ..." line.
_STATEMENT = re.compile(
    r"^[ \t]*(?:#mega\b|!(?P<keyword>\w+)(?P<body>[^;]*+);?|title\b.*)", re.IGNORECASE | re.MULTILINE
)
_GROUP = re.compile(r"_?\{[^{}]*\}$")


def parse_mega(text: str) -> Measurements:
    options: dict[str, str] = {}
    for statement in _STATEMENT.finditer(text):
        if (statement["keyword"] or "").lower() == "format":
            options |= settings(list(tokenise(statement["body"])))
    if options.get("datatype", "distance") != "distance":
        raise InputError(f"it holds {shown(options['datatype'])} data, not distances")
    layout = options.get("dataformat", "lowerleft")
    if layout not in _SHAPES:
        raise InputError(f"DataFormat must be LowerLeft or UpperRight, not {shown(layout)}")
    entries, values = [], []
    body = _STATEMENT.sub(lambda statement: "\n" * statement[0].count("\n"), text)
    for line, group in itertools.groupby(tokenise(body), key=lambda token: token.line):
        tokens = list(group)
        if not tokens[0].text.startswith("#"):
            values += tokens
            continue
        names = " ".join(token.text for token in tokens)[1:].split(" #")
        entries += [(_GROUP.sub("", name).strip(), f"line {line}") for name in names]
    names = placed_names(entries)
    check_count(options.get("ntaxa"), len(names))
    rows = cut_rows(values, len(names), _SHAPES[layout], values[0].line if values else 1, options.get("missing"))
    return fill_matrix(names, rows, _SHAPES[layout], by_line=True)
