"""A fast path for the layout that large files have: a named, square matrix of plain whole numbers."""

import csv
from collections.abc import Iterator

import numpy as np

from graphtomo.formats.tables.rows import clean_cell, unguard
from graphtomo.model.distances import plain_hop_matrix
from graphtomo.model.problem import Problem
from graphtomo.model.recording import square_array
from graphtomo.runtime.files import lines_of


def parse_plain_matrix(text: str) -> Problem | None:
    """None for anything else, including any error: the general reader explains those."""
    lines = lines_of(text)
    header = next(lines, "")
    delimiter = header.removeprefix('""')[:1]
    if delimiter not in tuple(",;\t"):
        return None

    def names_in(cells: str) -> list[str]:
        [row] = csv.reader([cells], delimiter=delimiter, skipinitialspace=True, strict=True)
        return [unguard(clean_cell(cell)) for cell in row]

    def numbers(names: list[str]) -> Iterator[str]:
        for name, line in zip(names, lines, strict=True):
            end = line.index(delimiter, line.rfind('"') + 1)
            if names_in(line[:end]) != [name] or not line[end + 1 :].strip():
                raise ValueError(name)
            yield line[end + 1 :]

    try:
        names = names_in(header)[1:]
        values = np.loadtxt(numbers(names), np.int16, delimiter=delimiter, comments=None, ndmin=2)
        array, labels = square_array(values, names)
        matrix = plain_hop_matrix(array)
        return None if matrix is None else Problem(labels, matrix)
    except (ValueError, csv.Error):
        return None
