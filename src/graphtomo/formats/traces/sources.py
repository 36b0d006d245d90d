"""Which host a file's traces are from, where they do not say."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from graphtomo.model.addresses import parsed, spelt
from graphtomo.runtime import limits
from graphtomo.runtime.files import STANDARD_STREAM, FilePath, unpacked_name

_DATE = re.compile(r"\d{4}[-_.]?\d\d([-_.]?\d\d([-_T ][\d:_-]+Z?)?)?|(mon|tues|wednes|thurs|fri|satur|sun)day", re.I)
# These endings say what a file is. Any other may be what tells two sources apart, as in probe.ams and probe.fra.
_ENDING = re.compile(r"\.(txt|te?xt|log|out|raw|[nj]*json[l]?|ndjson|[ct]sv|xml|yrp|paris|mtr|trace\w*|ping|\d+)", re.I)


def files_in(folder: Path) -> list[Path]:
    found = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        found += [file for name in names if not name.startswith(".") and (file := Path(parent, name)).is_file()]
        limits.require_at_most(limits.FILES, len(found), f"{folder}: the number of files so far")
    return sorted(found)


def source_name(path: FilePath) -> str:
    """An address keeps its dots."""
    name = unpacked_name(path)
    return "source" if path == STANDARD_STREAM else spelt(name if parsed(name) else Path(name).stem)


def source_names(files: Sequence[Path], given: Sequence[FilePath]) -> list[str]:
    """The nearest subfolder that is no date, or else the file's own name.

    Where several folders are given, each is a subfolder of what they have in common, which on two drives is nothing.
    """
    tops = [Path(os.path.abspath(path if os.path.isdir(path) else Path(path).parent)).parts for path in given]
    shared = next((at for at, parts in enumerate(zip(*tops, strict=False)) if len(set(parts)) > 1), min(map(len, tops)))
    odd = {name for name in map(unpacked_name, files) if not _ENDING.fullmatch(Path(name).suffix)}
    stems = Counter(map(source_name, odd))
    names = []
    for file in files:
        folders = [part for part in Path(os.path.abspath(file)).parent.parts[shared:] if not _DATE.fullmatch(part)]
        is_told_by_ending = unpacked_name(file) in odd and stems[source_name(file)] > 1
        names.append(spelt(folders[-1]) if folders else unpacked_name(file) if is_told_by_ending else source_name(file))
    return names
