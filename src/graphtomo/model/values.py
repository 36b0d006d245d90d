"""One measured value, as a number or as a user's text: a distance, a range, unreachable, or nothing."""

import math
import numbers
import re
from collections import Counter
from collections.abc import Collection, Iterable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from graphtomo.errors import InputError, shown

_UNMEASURED_WORDS = frozenset({"", "na", "n/a", "#n/a", "nan", "?", "-", "\u2013", "\u2014", "null", "none"})
_UNREACHABLE_WORDS = frozenset({"inf", "+inf", "infinity", "∞"})
_THOUSANDS_OR_DECIMALS = re.compile(r"\+?[1-9]\d{0,2}[,.]\d{3}")
# Text such as 1e999 overflows to infinity without meaning "unreachable".
_HUGE = 1e300


class Span(NamedTuple):
    """The least and the most that a distance is. Both are infinite if unreachable, and NaN if not measured."""

    low: float
    high: float


NOT_MEASURED = Span(math.nan, math.nan)


def parse_span(value: object) -> Span:
    """Read one value.

    >>> parse_span("2,5"), parse_span("3.."), parse_span([None, 4])
    (Span(low=2.5, high=2.5), Span(low=3.0, high=inf), Span(low=0.0, high=4.0))
    """
    ends = value.split("..") if isinstance(value, str) else value
    if not isinstance(ends, list | tuple) or (len(ends) == 1 and isinstance(value, str)):
        number = _parse_number(value)
        return Span(number, number)
    if len(ends) != 2 or any(isinstance(end, str) and end.startswith(".") for end in ends[1:]):
        raise InputError(f"{shown(value)} is not a number, or a range such as 2..4")
    low, high = map(_parse_number, ends)
    if math.isnan(low) and math.isnan(high) and isinstance(value, str):
        raise InputError(f"{shown(value)} is a range with no ends; write NA for not measured")
    if low > high:
        raise InputError(f"the range {shown(value)} is empty; put its smaller end first")
    span = Span(0.0 if math.isnan(low) else low, math.inf if math.isnan(high) else high)
    return NOT_MEASURED if span == (0, math.inf) else span


def _parse_number(value: object) -> float:
    if value is None:
        return math.nan
    if isinstance(value, str):
        value = value.strip()
        number = _parse_text(value)
    elif isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{shown(value)} is not a number")
    else:
        plain: Any = value.item() if isinstance(value, np.generic) else value
        value, number = plain, float(max(-_HUGE, min(plain, _HUGE)) if isinstance(plain, int) else plain)
    if number < 0:
        raise InputError(f"{shown(value)} is negative; write NA for not measured, or inf for unreachable")
    return number + 0.0


def _parse_text(text: str) -> float:
    if text.lower() in _UNMEASURED_WORDS:
        return math.nan
    if text.lower() in _UNREACHABLE_WORDS:
        return math.inf
    try:
        return min(float(text.replace(",", ".").replace("\u2212", "-").replace("_", "!")), _HUGE)
    except ValueError:
        raise InputError(
            f"{shown(text)} is not a number; write a distance, NA for not measured, or inf for unreachable"
        ) from None


class SpanReader(dict[str, Span]):
    """Parses each distinct text of one table once."""

    def __missing__(self, text: str) -> Span:
        span = self[text] = parse_span(text)
        return span

    def read(self, value: object) -> Span:
        return self[value] if isinstance(value, str) else parse_span(value)


def doubtful_text(texts: Collection[str]) -> str | None:
    """A text such as 1,234, unless another shows that commas are decimal. If one does, a text such as 1.234."""
    if not any("," in text for text in texts):
        return None
    ends = [(end.strip(), text) for text in texts for end in text.split("..")]
    has_decimal_commas = any("," in end and not _THOUSANDS_OR_DECIMALS.fullmatch(end) for end, _ in ends)
    mark = "." if has_decimal_commas else ","
    return next((text for end, text in ends if mark in end and _THOUSANDS_OR_DECIMALS.fullmatch(end)), None)


def comma_doubt(text: str) -> str:
    doubtful = next(filter(_THOUSANDS_OR_DECIMALS.fullmatch, map(str.strip, text.split(".."))))
    readings = f"{number_text(float(doubtful.replace(',', '.')))} or {re.sub('[,.]', '', doubtful)}"
    advice = "without the comma, or with a decimal point" if "," in doubtful else "as the others are, with no point"
    return f"{shown(doubtful)} could be {readings}; write it {advice}"


def plain_number(number: float) -> int | float:
    """For JSON: whole numbers without a decimal point."""
    return int(number) if float(number).is_integer() and abs(number) < 2**53 else float(number)


def decimal_sum(values: Iterable[float]) -> Fraction:
    """The exact sum of the decimals that the values print as, so that 0.1 and 0.2 make 0.3."""
    return sum((count * Fraction(repr(value)) for value, count in Counter(map(float, values)).items()), Fraction())


def number_text(number: float) -> str:
    """Enough digits for a person, without the last bits' noise."""
    return f"{number:.12g}"


def span_value(low: float, high: float) -> Any:
    """The JSON form of a measured value."""
    low, high = min(low, high), max(low, high)
    if low == high:
        return "inf" if low == math.inf else plain_number(low)
    return [plain_number(low) if low else None, plain_number(high) if high < math.inf else None]


def value_text(value: Any) -> str:
    """The table form of a value in its JSON form. `parse_span` reads both."""
    return (
        "..".join("" if end is None else str(end) for end in value) if isinstance(value, list | tuple) else str(value)
    )


def span_text(low: float, high: float) -> str:
    return "NA" if math.isnan(low) else value_text(span_value(low, high))
