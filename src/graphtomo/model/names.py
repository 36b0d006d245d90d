"""Vertices by name and by number."""

import itertools
import numbers
from collections import Counter
from collections.abc import Iterable

from graphtomo.errors import InputError, shown
from graphtomo.runtime import limits

# Two vertex numbers, the smaller first. Named vertices are numbered in order, and hidden ones after them.
Edge = tuple[int, int]
NamePair = tuple[str, str]


def edge(u: int, v: int) -> Edge:
    return (u, v) if u < v else (v, u)


def vertex_name(value: object) -> str:
    """A name is text. A whole number stands for its digits."""
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return str(value)
    if not isinstance(value, str):
        raise InputError(f"a vertex name must be text, not {shown(value)}")
    if not value.strip():
        raise InputError("a vertex name is empty")
    if not value.isascii() and any("\ud800" <= character <= "\udfff" for character in value):
        raise InputError(f"the name {shown(value)} is not valid Unicode")
    return str(value)


def distinct_names(values: Iterable[object]) -> tuple[str, ...]:
    names = tuple(map(vertex_name, values))
    limits.require_at_most(limits.NAMED_VERTICES, len(names), "the number of named vertices")
    for name, count in Counter(names).most_common(1):
        if count > 1:
            raise InputError(f"duplicate name {shown(name)}: it appears {count} times")
    return names


def unused_names(taken: set[str], count: int) -> list[str]:
    """h1, h2 and so on, with as many underscores in front as it takes to avoid the `taken` ones."""
    candidates = ([f"{'_' * extra}h{number}" for number in range(1, count + 1)] for extra in itertools.count())
    return next(names for names in candidates if taken.isdisjoint(names))


def with_hidden_names(names: tuple[str, ...], aliases: Iterable[NamePair], count: int) -> tuple[str, ...]:
    """Names for `count` vertices: the user's, then hidden ones that collide with none of them."""
    return (*names, *unused_names({*names, *(alias for alias, _ in aliases)}, count - len(names)))
