"""`fit --simple`: a network that can be read."""

from dataclasses import replace

import networkx as nx
import numpy as np

from graphtomo.checker.graphs import Comparison, named_graph, require_none
from graphtomo.checker.ledger import Ledger
from graphtomo.checker.simple import check_simple, distance_errors
from graphtomo.errors import note
from graphtomo.fitting import judging
from graphtomo.fitting.readings import vertex_of_each_name
from graphtomo.lengths.targets import Distances
from graphtomo.model.fits import SimpleFit
from graphtomo.model.graphs import MUTATIONS
from graphtomo.model.measurements import Measurements
from graphtomo.model.options import Progress
from graphtomo.model.sequences import Sequences, differences
from graphtomo.model.values import number_text
from graphtomo.model.verdicts import Quality, Verdict, graded, undetermined
from graphtomo.runtime.deadline import Deadline
from graphtomo.simplifying import search
from graphtomo.tasks.samples import threshold_warnings

# The search leaves this much time for each reading, to check the graph.
_FINISHING_SECONDS_PER_READING = 7e-7
# A tree with at most this many mutations for each that the states need is no accident, whatever its distances say.
_HARDLY_REPEATED = 1.25


def fit_simple(
    data: Measurements, cycles: int | None, seed: int, deadline: Deadline, progress: Progress | None
) -> SimpleFit:
    data = data.readings_alone() if data.sequences is None else data.with_every_site()
    data.require_lengths()
    searching = deadline.within(deadline.remaining - _FINISHING_SECONDS_PER_READING * len(data))
    if data.sequences is None:
        found = _of_table(data, cycles, seed, searching)
    else:
        _note_missing(data, data.sequences)
        found = search.of_sequences(data.sequences.states, cycles, seed, searching, progress)
    graph = _named(data, found)
    comparison = Comparison(data, graph, weighted=True)
    for warning in threshold_warnings(comparison):
        note(warning)
    error, largest = distance_errors(comparison)
    quality, reason = _verdict(comparison, graph, found, error, largest)
    result = SimpleFit(
        graph, len(data), (), (), quality, reason, found.stopped_by, distance_error=error, largest_error=largest
    )
    ledger = Ledger(result.to_dict())
    check_simple(ledger, data, graph, comparison)
    require_none(list(ledger.close().violations))
    return result


def _note_missing(data: Measurements, sequences: Sequences) -> None:
    failed = sequences.failed_samples(data.names)
    for index in np.flatnonzero(sequences.lacking == 1)[:1]:
        data.refuse(failed or f"{data.names[index]} has no certain site; --max-missing 99 leaves it out")
    partial = np.count_nonzero(~sequences.is_complete)
    some = f", and {partial:,} of those are missing in some, whose states there are estimates" * bool(partial)
    note(f"{sequences.size}: they differ at {len(sequences.sites):,}{some}{'; ' * bool(failed)}{failed}")


def _of_table(data: Measurements, cycles: int | None, seed: int, deadline: Deadline) -> search.Simple:
    kept, vertex = np.unique(vertex_of_each_name(data), return_inverse=True)
    merged = data
    if len(kept) < len(vertex):
        names, ends = tuple(data.names[index] for index in kept), (vertex[data.first], vertex[data.second])
        merged = replace(data, names=names, first=ends[0], second=ends[1]).only(ends[0] != ends[1])
    least, most = merged.only(merged.high > 0).matrices() if not merged.high.all() else merged.matrices()
    # Readings that disagree have their ends crossed. The middle is nearest to both.
    if (is_crossed := least > most).any():
        least[is_crossed] = most[is_crossed] = np.where(least < np.inf, (least + most) / 2, most)[is_crossed]
    found = search.of_table(Distances(least, most, data.digits, 0), cycles, seed, deadline)
    return replace(found, vertex=vertex)


def _named(data: Measurements, found: search.Simple) -> nx.Graph:
    firsts = np.unique(found.vertex, return_index=True)[1]
    names = tuple(data.names[index] for index in firsts)
    aliases = tuple(
        (name, names[own]) for name, own in zip(data.names, found.vertex, strict=True) if name != names[own]
    )
    lengths = {pair: float(number_text(length)) for pair, length in found.shape.lengths.items()}
    graph = named_graph(names, aliases, found.shape.size, lengths)
    if data.sequences is not None and found.labels is not None:
        labels = dict(zip(graph, found.labels, strict=True))
        for u, v, own in graph.edges(data=True):
            sites = np.flatnonzero(labels[u] != labels[v]).tolist()
            own[MUTATIONS] = [data.sequences.mutation(site, labels[u][site], labels[v][site]) for site in sites]
    return graph


def _verdict(comparison: Comparison, graph: nx.Graph, found: search.Simple, error: float, largest: float) -> Verdict:
    data, rounding = comparison.data, comparison.data.rounding()
    is_exact = not len(comparison.unmet(rounding=rounding))
    said = f"its distances are off by {100 * error:.3g} % in all, and by {largest:.6g} at most"
    said = "it has every distance" + ", to within their rounding" * bool(error) if is_exact else said
    if not is_exact and found.labels is not None and data.sequences and not data.sequences.is_complete.all():
        # A missing site makes a sample look nearer to the others than it is, which is no fault of the graph.
        data = data.with_matrix(differences(found.labels[found.vertex]))
        error = float(comparison.actual.sum() / data.low.sum() - 1)
        said += f"; with the missing sites filled in, by {100 * error:.3g} %"
    typical = error * float(data.low.mean(where=data.high < np.inf)) if error else 0
    if not _hardly_repeats(data.sequences, graph) and (
        doubt := judging.doubt(data, graph, comparison.actual, max(typical, rounding), is_approximate=not is_exact)
    ):
        return undetermined(said, doubt)
    return (Quality.EXACT, said) if is_exact else graded(error, said)


def _hardly_repeats(sequences: Sequences | None, graph: nx.Graph) -> bool:
    if sequences is None:
        return False
    needed = sum(len(states) - 1 for states in sequences.symbols)
    return nx.minimum_spanning_tree(graph, "length").size("length") <= _HARDLY_REPEATED * needed
