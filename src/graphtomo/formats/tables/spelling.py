"""Names that differ only in how they were typed or saved."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence

from graphtomo.errors import note, shown
from graphtomo.formats.tables.rows import is_number


def as_displayed(name: str) -> str:
    """Equal for names that nobody could tell apart on a screen."""
    return name if name.isascii() else unicodedata.normalize("NFC", re.sub("[\xa0\u202f]", " ", name))


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")


def note_lookalikes(names: Iterable[str]) -> None:
    """In a list of pairs, a slip in one name quietly makes a new vertex."""
    first_seen: dict[str, str] = {}
    for name in names:
        if (earlier := first_seen.setdefault(_folded(name), name)) != name:
            note(f"{shown(earlier)} and {shown(name)} look alike, and were read as two different vertices")
            return


def _as_heading(name: str) -> str:
    """What survives in a column heading. R turns "New York" into New.York, and 7 into X7."""
    folded = re.sub(r"^x(?=\d)", "", _folded(name))
    return (
        repr(float(folded.replace(",", ".").replace("\u2212", "-")))
        if is_number(folded) and ".." not in folded
        else re.sub(r"\W", ".", folded)
    )


def respelt_headings(headings: Sequence[str], row_names: Sequence[str]) -> dict[str, str]:
    """For each heading that names no row, the one unclaimed row name that it must stand for, if any."""
    unclaimed, strays = defaultdict(list), defaultdict(list)
    for name in set(row_names).difference(headings):
        unclaimed[_as_heading(name)].append(name)
    for heading in set(headings).difference(row_names):
        strays[_as_heading(heading)].append(heading)
    return {
        found[0]: unclaimed[key][0] for key, found in strays.items() if key and len(found) == len(unclaimed[key]) == 1
    }
