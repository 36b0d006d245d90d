"""Writes a problem as a matrix (CSV, TSV or xlsx) or as JSON."""

import os
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from graphtomo.errors import InputError, located
from graphtomo.formats.json_text import json_text
from graphtomo.formats.tables.rows import guard, quoted
from graphtomo.model.distances import UNMEASURED, UNREACHABLE, distance_text
from graphtomo.model.problem import Problem
from graphtomo.runtime.files import FilePath, format_of, write_atomically


def write_problem(problem: Problem, path: FilePath) -> None:
    """Save in the format that the name ends in: .csv, .tsv, .xlsx or .json. Only JSON holds rules."""
    encode = format_of(path, PROBLEM_ENCODERS)
    with located(os.fspath(path)):
        content = encode(problem)
    write_atomically(path, content)


def matrix_text(problem: Problem, delimiter: str = ",") -> str:
    names = [quoted(name, delimiters=",;\t|") for name in _names(problem)]
    # UNMEASURED is -1, and so picks the last entry.
    texts = np.array([*map(distance_text, range(UNREACHABLE + 1)), distance_text(UNMEASURED)], object)
    rows = (delimiter.join([name, *texts[row]]) for name, row in zip(names, problem.matrix, strict=True))
    return "\n".join([delimiter.join(["", *names]), *rows, ""])


def _names(problem: Problem) -> list[str]:
    if problem.vertex_count is not None or problem.required_edges or problem.allowed_edges is not None:
        raise InputError("a matrix cannot hold a vertex count or edge rules; use a .json file")
    return list(map(guard, problem.names))


def _delimited(problem: Problem, delimiter: str) -> bytes:
    return matrix_text(problem, delimiter).encode()


def _workbook(problem: Problem) -> bytes:
    from graphtomo.formats.tables.xlsx import workbook_bytes

    names = _names(problem)

    def rows() -> Iterator[list[str | int]]:
        for name, row in zip(names, problem.matrix, strict=True):
            yield [name, *(distance_text(d) if d in (UNMEASURED, UNREACHABLE) else d for d in row.tolist())]

    return workbook_bytes(["", *names], rows())


PROBLEM_ENCODERS: dict[str, Callable[[Problem], bytes]] = {
    ".csv": partial(_delimited, delimiter=","),
    ".tsv": partial(_delimited, delimiter="\t"),
    ".xlsx": _workbook,
    ".json": lambda problem: json_text(problem.to_dict()).encode(),
}
