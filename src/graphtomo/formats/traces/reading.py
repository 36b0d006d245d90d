"""Gathers the traces of a file, of several, or of a folder, as `Measurements` that keep them."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from graphtomo.errors import InputError, note, shown
from graphtomo.formats.tables.rows import words
from graphtomo.formats.traces import paths, printouts, records
from graphtomo.formats.traces.probing import Probing
from graphtomo.model.addresses import parsed, spelt
from graphtomo.model.measurements import Measurements
from graphtomo.model.phrases import counted, listed
from graphtomo.model.recording import PairTable
from graphtomo.model.traces import Hop, Trace, Traces
from graphtomo.runtime import limits
from graphtomo.runtime.files import STANDARD_STREAM, FilePath, decode, head_of, reading
from graphtomo.runtime.memory import collector_paused

_SNIFFED_CHARACTERS = 2**16
_PARSERS: list[tuple[Callable[[str], bool], Callable[[str], Iterator[Probing]]]] = [
    (records.looks_like_json, records.parse_json),
    (records.looks_like_mtr_csv, records.parse_mtr_csv),
    (printouts.looks_like_printout, printouts.parse_printout),
    (paths.looks_like_paths, paths.parse_paths),
]


def looks_like_traces(text: str) -> bool:
    return any(is_meant(text[:_SNIFFED_CHARACTERS]) for is_meant, _ in _PARSERS)


def holds_traces(path: FilePath) -> bool:
    return looks_like_traces(head_of(path, _SNIFFED_CHARACTERS))


def source_name(path: FilePath) -> str:
    """For a trace that does not name its source. An address keeps its dots."""
    name = Path(path).name.removesuffix(".gz")
    return "source" if path == STANDARD_STREAM else spelt(name if parsed(name) else Path(name).stem)


class TraceCollector:
    def __init__(self, names_file: FilePath | None) -> None:
        self._names = {} if names_file is None else _read_names(names_file)
        self._traces: list[Trace] = []
        self._pings: list[tuple[str, str, int]] = []
        self._hops: dict[Hop, Hop] = {}
        self._hop_count = 0
        self._target_names: dict[str, str] = {}

    def add_files(self, given: Sequence[FilePath], encoding: str | None, *, are_traces: bool) -> None:
        """Files in a folder that hold no traces are skipped, unless `are_traces` says that all do."""
        files, skipped = [], list[Path]()
        for path in map(Path, given):
            inside = _files_in(path) if path.is_dir() else []
            kept = [file for file in inside if are_traces or holds_traces(file)]
            if path.is_dir() and not kept:
                raise InputError(f"{path}: no file in this folder holds traces; a table is given as a file of its own")
            files += kept or [path]
            skipped += sorted(set(inside).difference(kept))
        if skipped:
            note(f"{counted(len(skipped), 'file')} without traces skipped: {listed(list(map(str, skipped)), most=4)}")
        # Where several folders are given, each is a subfolder of what they have in common.
        top = os.path.commonpath(
            [os.path.abspath(path if Path(path).is_dir() else Path(path).parent) for path in given]
        )
        for file in {os.path.abspath(file): file for file in files}.values():
            with reading(file) as data:
                text, folder = decode(data, encoding), Path(os.path.abspath(file)).parent
                if not are_traces and not looks_like_traces(text):
                    raise InputError("it holds no traces, and only traces can come in several files")
                self.add_text(text, source_name(file) if str(folder) == top else spelt(folder.name))

    @collector_paused()
    def add_text(self, text: str, source: str) -> None:
        head = text[:_SNIFFED_CHARACTERS]
        parse = next((parse for is_meant, parse in _PARSERS if is_meant(head)), paths.parse_paths)
        for probing in parse(text):
            if probing.source_address:
                self._names.setdefault(spelt(probing.source_address), probing.source)
            if probing.target_name:
                self._target_names[spelt(probing.target)] = probing.target_name
            if probing.reply_ttl is not None:
                self._pings.append((probing.source_or(source), spelt(probing.target), probing.ping_hops()))
                continue
            self._traces.append(trace := probing.trace(source, self._hops))
            self._hop_count += len(trace.hops)
            limits.require_at_most(limits.TRACES, len(self._traces), "the number of traces so far")
            limits.require_at_most(limits.TRACED_HOPS, self._hop_count, "the number of hops so far")

    def measurements(self) -> Measurements:
        if not self._traces and not self._pings:
            raise InputError("there is no hop of a trace in it, and no reply to a ping")
        sources = {trace.source for trace in self._traces} | {source for source, _, _ in self._pings}
        # "traceroute to mail (10.0.0.5)" shows which address the source "mail" has.
        called = {address: name for address, name in self._target_names.items() if name in sources and parsed(address)}
        names, table = called | self._names, PairTable()
        kept = [
            t for t in self._traces if t.hops or names.get(t.source, t.source) != names.get(t.target or "", t.target)
        ]
        if len(kept) < len(self._traces):
            note(f"{counted(len(self._traces) - len(kept), 'trace')} from a host to itself left out")
        traces = Traces(tuple(kept), names)
        for end in traces.ends():
            table.number(end)
        counts = ((trace.source, trace.target, len(trace.hops) + 1) for trace in kept if trace.target)
        for number, (source, target, hops) in enumerate([*counts, *self._pings], 1):
            if traces.name(source) != traces.name(target):
                table.add(traces.name(source), traces.name(target), hops, number)
        if self._pings:
            note(
                f"{counted(len(self._pings), 'ping')} read as hop counts, assuming that each reply set out with a TTL "
                "of 64, 128 or 255, and that the way back is as long as the way there"
            )
        _note_sources_without_address(traces, sources)
        return replace(table.measurements("hop count"), traces=traces)


def _note_sources_without_address(traces: Traces, sources: set[str]) -> None:
    targets = {traces.name(trace.target) for trace in traces.traces if trace.target}
    unknown = sorted(source for source in sources - targets - set(traces.names.values()) if parsed(source) is None)
    if len(unknown) > 1 and len(targets) > 1:
        note(f"the sources {listed(unknown, most=4)} have no address; if they are among the targets, give --names")


def _files_in(folder: Path) -> list[Path]:
    found = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        found += [file for name in names if not name.startswith(".") and (file := Path(parent, name)).is_file()]
        limits.require_at_most(limits.TRACES, len(found), f"{folder}: the number of files so far")
    return sorted(found)


def _read_names(path: FilePath) -> dict[str, str]:
    """Lines of an address and its name, as in a hosts file. Further words are that file's aliases."""
    names: dict[str, str] = {}
    with reading(path) as data:
        for number, line in enumerate(decode(data).split("\n"), 1):
            cells = words(line.partition("#")[0].replace(",", " ").replace(";", " "))
            if not cells or (number == 1 and not any(map(parsed, cells))):
                continue
            if len(cells) < 2 or parsed(cells[0]) is None or not cells[1].strip():
                raise InputError(f"line {number}: expected an address and then its name, not {shown(line.strip())}")
            # As in a hosts file, the first line for an address counts.
            names.setdefault(spelt(cells[0]), cells[1])
        if not names:
            raise InputError("there is no line with an address and its name")
    return names
