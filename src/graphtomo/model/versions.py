"""The versions of saved problems and results."""

from collections.abc import Mapping
from typing import Any

from graphtomo.errors import InputError, shown
from graphtomo.model.options import whole_number

FORMAT_VERSION = 1
# For ranges, merged names, lengths, fits and layers. A file without them keeps version 1, for older readers.
EXTENDED_FORMAT_VERSION = 2


def format_version(*, is_extended: object) -> int:
    return EXTENDED_FORMAT_VERSION if is_extended else FORMAT_VERSION


def check_format_version(data: Mapping[str, Any]) -> None:
    version = data.get("format_version")
    if version is not None and whole_number(version, "format_version") not in (FORMAT_VERSION, EXTENDED_FORMAT_VERSION):
        raise InputError(
            f"format_version is {shown(version)}, and this graphtomo reads versions up to {EXTENDED_FORMAT_VERSION}; "
            "a newer file needs a newer graphtomo"
        )
