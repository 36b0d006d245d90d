"""Traces as JSON: one record, several in a row, or a list of them. Each record's keys say which tool wrote it."""

import json
import re
from collections.abc import Callable, Iterator
from typing import Any

from graphtomo.errors import InputError, TooLargeError, located
from graphtomo.formats.traces import mtr, platforms, scamper, trippy
from graphtomo.formats.traces.probing import Probing, Remark

_BLANKS = re.compile(r"[\s,\x1e]*")
_Reader = Callable[[dict[str, Any]], Iterator[Probing | Remark]]


def _reader(record: dict[str, Any]) -> _Reader | None:
    result = record.get("result-merged") or record.get("result") or record
    if "report" in record:
        return mtr.from_json
    if "prb_id" in record:
        return platforms.from_atlas
    if "info" in record and "hops" in record:
        return trippy.from_json
    if "results" in record or (isinstance(result, dict) and result.keys() & {"status", "resolvedAddress"}):
        return platforms.from_globalping
    if isinstance(result, dict) and ("paths" in result or "succeeded" in result):
        return platforms.from_perfsonar
    return scamper.from_json if "type" in record else None


def read_json(text: str) -> Iterator[Probing | Remark]:
    """Records are decoded one at a time, to spare memory."""
    decoder, start = json.JSONDecoder(), re.match(r"\s*\[?", text)
    assert start is not None
    position, line = start.end(), 1
    while (gap := _BLANKS.match(text, position)) and text[gap.end() : gap.end() + 20].strip() not in ("", "]"):
        line += gap[0].count("\n")
        try:
            record, position = decoder.raw_decode(text, gap.end())
        except json.JSONDecodeError as error:
            raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
        except (RecursionError, ValueError):
            raise TooLargeError(f"line {line}: the JSON is nested too deeply, or has too long a number") from None
        with located(f"line {line}"):
            found = _read_record(record)
        yield from (own._replace(place=f"line {line}") if isinstance(own, Remark) else own for own in found)
        line += text.count("\n", gap.end(), position)


def _read_record(record: Any) -> list[Probing | Remark]:
    try:
        if (read := _reader(record)) is None:
            return [Remark("", "a record that is no trace was left out", ", ".join(list(record)[:3]))]
        return list(read(record))
    except InputError:
        raise
    except (LookupError, TypeError, AttributeError, ValueError) as error:
        cause = f"the key {error} is missing" if isinstance(error, KeyError) else "a value is of the wrong kind"
        raise InputError(f"the record is not a trace as its tool writes one: {cause}") from None
