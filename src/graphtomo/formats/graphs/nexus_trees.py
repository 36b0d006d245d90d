"""Lifts the trees out of a NEXUS file as Newick. DendroPy's NEXUS reader never returns on some cut-off files."""

import re

from graphtomo.errors import InputError

QUOTED_OR_COMMENT = re.compile(r"'[^']*+'|\[[^\[\]]*+\]")

_COMMAND = re.compile(r";\s*+(?P<keyword>\w++)(?P<body>[^;]*+)")
_NAME = re.compile(r"\[[^\[\]]*+\]|'(?P<quoted>(?:[^']|'')*+)'|(?P<plain>[^\s,\[]+)")


def trees_as_newick(text: str) -> tuple[str, dict[str, str]]:
    """The text with all but its trees blanked out, so that places stay true, and the names of numbered leaves."""
    # Punctuation inside a name or a comment must not end a command.
    masked = QUOTED_OR_COMMENT.sub(lambda found: " " * len(found[0]), text)
    pieces, position = [], 0
    numbered: dict[str, str] = {}
    translated: dict[str, str] = {}
    for command in _COMMAND.finditer(masked):
        keyword, (start, end) = command["keyword"].lower(), command.span("body")
        if keyword in ("tree", "utree") and "=" in command["body"]:
            start = masked.index("=", start) + 1
            pieces += [re.sub(r"[^\n]", " ", text[position:start]), text[start : end + 1]]
            position = end + 1
        elif keyword == "taxlabels" and not pieces:
            names = _names(text[start:end])
            numbered = {str(number): name for number, name in enumerate(names, 1)} | {name: name for name in names}
        elif keyword == "translate" and not pieces:
            names = _names(text[start:end])
            if len(names) % 2:
                raise InputError(f"line {1 + text.count(chr(10), 0, start)}: TRANSLATE needs a name for each key")
            translated = dict(zip(names[::2], names[1::2], strict=True))
    return "".join(pieces), numbered | translated


def _names(text: str) -> list[str]:
    return [name["plain"] or name["quoted"].replace("''", "'") for name in _NAME.finditer(text) if name.lastgroup]
