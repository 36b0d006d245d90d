"""Options that several public functions share."""

from collections.abc import Callable
from enum import StrEnum
from typing import TypeVar

from graphtomo.errors import InputError, shown

# Receives a line of status now and then during long work.
Progress = Callable[[str], None]

Choice = TypeVar("Choice", bound=StrEnum)


class Method(StrEnum):
    EXACT = "exact"
    GROVER = "grover"


class OracleKind(StrEnum):
    COMPACT = "compact"
    PAPER = "paper"


class CircuitFormat(StrEnum):
    QASM2 = "qasm2"
    QASM3 = "qasm3"
    QPY = "qpy"


def choose(choices: type[Choice], value: str, option: str) -> Choice:
    try:
        return choices(value)
    except ValueError:
        raise InputError(f"{option} must be one of {', '.join(choices)}, not {shown(value)}") from None
