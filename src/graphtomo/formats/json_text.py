"""JSON in and out, with errors that name the place."""

import json
import sys
from collections import Counter
from typing import Any

from graphtomo.errors import InputError, TooLargeError, shown


def parse_object(text: str) -> dict[str, Any]:
    try:
        data = json.loads(text, object_pairs_hook=_without_repeats, parse_float=_finite_float)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise TooLargeError("the JSON is nested too deeply") from None
    except InputError:
        raise
    except ValueError:
        raise TooLargeError("a number in the JSON has too many digits") from None
    if not isinstance(data, dict):
        raise InputError(f"expected a JSON object with keys such as 'distances', not {shown(data)}")
    return data


def _finite_float(text: str) -> float:
    """1e999 would otherwise overflow into "unreachable"."""
    return min(float(text), sys.float_info.max)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"the key {shown(key)} appears more than once")
    return data


def json_text(data: dict[str, Any]) -> str:
    """One top-level key on each line."""
    return "{" + ",\n ".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in data.items()) + "}\n"
