"""Traces that programs wrote for programs: JSON from mtr, scamper, RIPE Atlas and perfSONAR, and mtr's CSV."""

import json
import re
from collections.abc import Iterator
from typing import Any

from graphtomo.errors import InputError, TooLargeError, located, shown
from graphtomo.formats.tables.rows import parse_table
from graphtomo.formats.traces.probing import Probing
from graphtomo.model.addresses import parsed
from graphtomo.model.names import vertex_name
from graphtomo.model.options import whole_number

_JSON_SIGNS = re.compile(r'"(hubs|paths|prb_id|msm_id)"\s*:|"type"\s*:\s*"(trace|traceroute|cycle-start)"')
_MTR_CSV = re.compile(r'^\W*(Mtr_Version|MTR\.[\d.]+)"?\s*[,;\t]', re.MULTILINE)
_BLANKS = re.compile(r"[\s,\x1e]*")


def looks_like_json(head: str) -> bool:
    return head.lstrip()[:1] in ("{", "[") and bool(_JSON_SIGNS.search(head)) and '"format_version"' not in head


def looks_like_mtr_csv(head: str) -> bool:
    return bool(_MTR_CSV.search(head[:1000]))


def parse_json(text: str) -> Iterator[Probing]:
    """One document, several in a row, or a list of them. They are decoded one at a time, to spare memory."""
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
            try:
                found = list(_probings(record))
            except (KeyError, TypeError, AttributeError) as error:
                cause = f"the key {error} is missing" if isinstance(error, KeyError) else "a value is of the wrong kind"
                raise InputError(f"the record is not a trace as its tool writes one: {cause}") from None
        yield from found
        line += text.count("\n", gap.end(), position)


def _probings(record: dict[str, Any]) -> Iterator[Probing]:
    if "report" in record:
        yield _mtr(record["report"])
    elif "prb_id" in record or record.get("type") == "traceroute":
        if record.get("type", "traceroute") != "traceroute":
            raise InputError(f"this RIPE Atlas result is of type {shown(record['type'])}, not a traceroute")
        yield _atlas(record)
    elif record.get("type") == "trace":
        yield _scamper(record)
    elif record.get("type") not in ("cycle-start", "cycle-stop", "list"):
        yield from _perfsonar(record)


def _mtr(report: dict[str, Any]) -> Probing:
    probing = Probing(vertex_name(report["mtr"].get("src") or "localhost"), ends_at_target=True)
    probing.target = probing.target_name = vertex_name(report["mtr"]["dst"])
    for hub in report["hubs"]:
        probing.answer(whole_number(hub["count"], "count"), *_mtr_host(hub["host"]))
    return _with_mtr_ending(probing)


def _mtr_host(text: str) -> list[str]:
    """It is "???", an address, a name, or "name (address)"."""
    return [] if text.strip() in ("???", "") else [vertex_name(text).split()[-1].strip("()")]


def _with_mtr_ending(probing: Probing) -> Probing:
    """Where both are addresses, only the target's own shows that it was reached."""
    last = probing.answers[max(probing.answers)] if probing.answers else []
    probing.ends_at_target = parsed(probing.target) is None or any(parsed(address) is None for address in last)
    return probing


def _scamper(record: dict[str, Any]) -> Probing:
    probing = Probing(vertex_name(record["src"]), target=vertex_name(record["dst"]))
    probing.ends_at_target = record.get("stop_reason") == "COMPLETED"
    for hop in record.get("hops", ()):
        probing.answer(whole_number(hop["probe_ttl"], "probe_ttl"), vertex_name(hop["addr"]))
    return probing


def _atlas(record: dict[str, Any]) -> Probing:
    probing = Probing(f"probe{vertex_name(record['prb_id'])}", target=str(record.get("dst_addr", "")))
    # Behind a NAT, neither address is the probe's alone.
    if record.get("from") and record["from"] == record.get("src_addr"):
        probing.source_address = vertex_name(record["from"])
    for hop in record["result"]:
        if "hop" in hop:
            replies = [reply for reply in hop.get("result", ()) if "from" in reply and "late" not in reply]
            probing.answer(whole_number(hop["hop"], "hop"), *(vertex_name(reply["from"]) for reply in replies))
    return probing


def _perfsonar(record: dict[str, Any]) -> Iterator[Probing]:
    """pScheduler's result, alone or inside its run."""
    result = record.get("result-merged") or record.get("result") or record
    spec = record.get("test", {}).get("spec", {})
    for path in result["paths"] if result.get("succeeded", True) else ():
        target = str(spec.get("dest", ""))
        probing = Probing(str(spec.get("source", "")), target=target, target_name=target)
        probing.ends_at_target = parsed(target) is None and bool(path) and "error" not in path[-1]
        for ttl, hop in enumerate(path, whole_number(spec.get("first-ttl", 1), "first-ttl")):
            probing.answer(ttl, *[vertex_name(hop["ip"])] if hop.get("ip") else [])
        yield probing


def parse_mtr_csv(text: str) -> Iterator[Probing]:
    """Its rows are version, time, status, target, hop and address, and then figures."""
    probing, last = None, 0
    for row in parse_table(text):
        if row.cell(0).upper().startswith("MTR."):
            with located(row.place(4)):
                ttl = whole_number(row.cell(4), "the hop")
                if probing is None or ttl < last or row.cell(3) != probing.target:
                    yield from () if probing is None else [_with_mtr_ending(probing)]
                    probing = Probing(target=row.cell(3), target_name=row.cell(3))
                probing.answer(last := ttl, *_mtr_host(row.cell(5)))
    yield from () if probing is None else [_with_mtr_ending(probing)]
