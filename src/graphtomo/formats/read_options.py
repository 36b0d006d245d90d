"""How to read a file of distances, where the user has said so."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, fields

from graphtomo.errors import InputError
from graphtomo.formats.format_names import Gaps, InputFormat
from graphtomo.model.measurements import Origin
from graphtomo.model.options import choose
from graphtomo.runtime.files import FilePath, name_of

# Only traces can come in several files, or in a folder.
Paths = FilePath | Sequence[FilePath]


def as_paths(path: Paths) -> list[FilePath]:
    paths = [path] if isinstance(path, str | os.PathLike) else list(path)
    if not paths:
        raise InputError("there is no file to read")
    return paths


@dataclass(frozen=True)
class ReadOptions:
    format: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    gaps: str = Gaps.SKIP
    names: FilePath | None = None

    @property
    def layout(self) -> InputFormat | None:
        return None if self.format is None else choose(InputFormat, self.format, "the input format")

    @property
    def gap_rule(self) -> Gaps:
        return choose(Gaps, self.gaps, "gaps")

    def origin(self, path: Paths) -> Origin:
        paths, flags = as_paths(path), []
        for option in fields(self):
            if (value := getattr(self, option.name)) != option.default:
                flags += ["--" + option.name.replace("format", "input-format").replace("_", "-"), str(value)]
        return Origin(name_of(paths[0]) + " and others" * (len(paths) > 1), (*map(str, paths), *flags))

    def refuse_unused(self, found: object, origin: Origin) -> None:
        """An option that had nothing to act on is a mistake that the user should hear of."""
        if self.names is not None and getattr(found, "traces", None) is None:
            raise InputError(f"{origin.file}: --names is for traces, and this holds none")
