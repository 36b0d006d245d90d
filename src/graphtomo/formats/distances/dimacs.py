"""DIMACS CNF. PySAT's reader checks neither the header nor the literals, and names no line."""

import re

from graphtomo.errors import InputError, located, shown
from graphtomo.reductions.sat import Formula, require_reducible
from graphtomo.runtime.files import lines_of

HEADER = re.compile(r"^[ \t]*p[ \t]+cnf\b", re.MULTILINE)

_INTEGER = re.compile(r"[+-]?[0-9]{1,30}")


def parse_dimacs(text: str) -> Formula:
    counts: list[int] = []
    clauses: list[tuple[int, ...]] = []
    clause: list[int] = []
    for number, line in enumerate(lines_of(text), 1):
        words = line.split()
        if not words or words[0].startswith("c"):
            continue
        # SATLIB's files close with "%" and a 0 that is not a clause.
        if words[0] == "%":
            break
        with located(f"line {number}"):
            if not counts:
                counts = _header(words)
                continue
            for literal in map(_integer, words):
                if abs(literal) > counts[0]:
                    raise InputError(f"the literal {literal} is past the {counts[0]} variables in the header")
                if literal:
                    clause.append(literal)
                    continue
                clauses.append(tuple(clause))
                clause = []
                if len(clauses) > counts[1]:
                    raise InputError(f"there are more than the {counts[1]} clauses in the header")
    if not counts:
        raise InputError("there is no 'p cnf VARIABLES CLAUSES' line")
    if clause:
        clauses.append(tuple(clause))
    if len(clauses) != counts[1]:
        raise InputError(f"the header announces {counts[1]} clauses, but there are {len(clauses)}")
    return Formula(counts[0], tuple(clauses))


def _header(words: list[str]) -> list[int]:
    if words[:2] != ["p", "cnf"] or len(words) != 4 or min(counts := list(map(_integer, words[2:]))) < 0:
        raise InputError(f"expected 'p cnf VARIABLES CLAUSES', not {shown(' '.join(words))}")
    require_reducible(*counts)
    return counts


def _integer(word: str) -> int:
    if not _INTEGER.fullmatch(word):
        raise InputError(f"{shown(word)} is not a whole number")
    return int(word)
