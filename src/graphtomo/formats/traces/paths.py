"""One path on a line: the source, each hop or a star, and the target."""

import re
from collections.abc import Iterator

from graphtomo.errors import InputError, shown
from graphtomo.formats.traces.probing import LAST_TTL, Probing
from graphtomo.model.addresses import parsed

_STARS = ("*", "???")
_SNIFFED_LINES = 20


def _lines(text: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(text.split("\n"), 1):
        if words := re.sub(r'#.*|-+>|[,;"]', " ", line).split():
            yield number, words


def looks_like_paths(head: str) -> bool:
    lines = [words for _, words in _lines(head.rpartition("\n")[0] or head)][:_SNIFFED_LINES]
    paths = [words for words in lines if all(word in _STARS or parsed(word) for word in words)]
    # A matrix of addresses has one such line, and an edge list has none of three.
    return 2 * len(paths) > len(lines) and any(len(words) > 2 for words in paths)


def parse_paths(text: str) -> Iterator[Probing]:
    has_names = not looks_like_paths(text[: 2**16])
    for number, (source, *hops) in _lines(text):
        for word in () if has_names else (source, *hops):
            if word not in _STARS and parsed(word) is None:
                raise InputError(f"line {number}: {shown(word)} is not an address or a star")
        if source in _STARS or not 0 < len(hops) < LAST_TTL:
            raise InputError(f"line {number}: a path is its source, and then 1 to {LAST_TTL - 1} hops")
        probing = Probing(source, ends_at_target=True)
        for ttl, word in enumerate(hops, 1):
            probing.answer(ttl, *[word] * (word not in _STARS))
        yield probing
