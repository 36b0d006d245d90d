"""A fit on one screen: what it is, the verdict, its largest and its least certain parts, and what to do next."""

import functools
from collections.abc import Iterator

from graphtomo.cli.listing import allowances, brief, edge_lines, edge_name, listing, merged_lines, sentence, wrapped
from graphtomo.model.fits import MapFit, SequenceFit, SimpleFit
from graphtomo.model.graphs import aliases_by_vertex
from graphtomo.model.phrases import counted, listed
from graphtomo.model.results import Fit
from graphtomo.model.values import value_text
from graphtomo.model.verdicts import FIRM

_CORRECTIONS_SHOWN, _SUSPECTS_SHOWN, _LINKS_LISTED = 20, 12, 30


def fit_lines(fit: Fit, *, saved_to: str | None, is_drawn: bool = False) -> Iterator[str]:
    yield f"Estimated a {fit.description}."
    yield from wrapped(f"The fit is {fit.quality}: {fit.reason}.")
    if fit.stopped_by:
        yield sentence(f"{fit.stopped_by}, so a better estimate may exist")
    if fit.cluster_steps is not None:
        clusters = [f"{len(own):,} with {own[0]}" for own in fit.clusters]
        title = f"{counted(len(clusters), 'cluster')} by steps of up to {fit.cluster_steps:g}"
        yield from brief(title, clusters) if clusters else [f"{title}."]
    yield from _details(fit, is_saved=saved_to is not None)
    if saved_to is not None:
        yield f"Saved to {saved_to}."
    elif not is_drawn and fit.support:
        clusters_too = ", --clusters N to group it" * (isinstance(fit, SequenceFit) and fit.cluster_steps is None)
        yield f"Next: --plot FILE.html to explore it{clusters_too}, -o or --table to save it."


@functools.singledispatch
def _details(fit: Fit, *, is_saved: bool) -> Iterator[str]:
    if allowed := allowances(fit.length_claims):
        yield f"A measurement counts as met if the graph has it{allowed}."
    if fit.suspects:
        yield from listing("Suspects", list(fit.suspects), _SUSPECTS_SHOWN)
    if items := [f"{edge_name((a, b))} {value_text(was)} -> {now}" for a, b, was, now in fit.corrections]:
        yield from listing("Overruled", items, _CORRECTIONS_SHOWN)
    yield from merged_lines(fit.merged.items())
    yield from () if is_saved else edge_lines(fit)


@_details.register
def _(fit: SimpleFit, *, is_saved: bool) -> Iterator[str]:
    yield from merged_lines(fit.merged.items())
    yield from () if is_saved else edge_lines(fit)


@_details.register
def _(fit: SequenceFit, *, is_saved: bool) -> Iterator[str]:
    groups = sorted(aliases_by_vertex(fit.graph).items(), key=lambda group: -len(group[1]))
    if fit.cluster_steps is None and len(fit.edges) > _LINKS_LISTED:
        yield from brief("Most samples on a vertex", [f"{vertex} ({1 + len(own):,})" for vertex, own in groups], 1)
    else:
        yield from brief("Identical", [f"{b} = {a}" for a, b, support, _ in fit.merges if support == 1], 1)
    alike = sorted((merge for merge in fit.merges if merge.support < 1), key=lambda merge: merge.support)
    yield from brief("Alike where both were read", [f"{b} ~ {a} ({_cut(support)})" for a, b, support, _ in alike])
    yield from brief(
        "In several places", [f"{name} also fits {listed(own, most=2)}" for name, own in fit.also_fits.items()]
    )
    parents = (f"{name} of {listed(own['parents'])}" for name, own in fit.recombinants.items())
    yield from brief("Recombinants", list(parents))
    yield from _weakest_edges("Least certain edges", fit, {})
    yield from () if is_saved else edge_lines(fit, fit.mutations)


@_details.register
def _(fit: MapFit, *, is_saved: bool) -> Iterator[str]:
    labels = fit.labels
    routers = sorted(((len(own), labels[v]) for v, own in fit.addresses.items() if len(own) > 1), key=lambda r: -r[0])
    yield from brief("Routers with the most addresses", [f"{label} ({count:,})" for count, label in routers])
    doubted = sorted((merge for merge in fit.merges if merge.support < FIRM), key=lambda merge: merge.support)
    yield from brief("Least certain merges", [f"{a} with {b} ({_cut(support)})" for a, b, support, _ in doubted])
    yield from _weakest_edges("Least certain links", fit, labels)
    for title, is_seen in (
        (("Seen", True), ("Inferred", False)) if len(fit.edges) <= _LINKS_LISTED and not is_saved else ()
    ):
        pairs = (pair for pair, seen in zip(fit.edges, fit.seen, strict=True) if seen == is_seen)
        if links := [edge_name((labels[u], labels[v])) for u, v in pairs]:
            yield from listing(title, links, _LINKS_LISTED)
    if not fit.hostnames and len(fit.edges) > _LINKS_LISTED:
        yield "The traces have no hostnames. --hostnames FILE would find more of each router's addresses."


def _weakest_edges(title: str, fit: Fit, labels: dict[str, str]) -> Iterator[str]:
    weak = sorted((support, pair) for pair, support in zip(fit.edges, fit.support, strict=True) if support < FIRM)
    # A hidden vertex's name tells a person nothing.
    weak.sort(key=lambda own: all(fit.graph.nodes[end]["hidden"] for end in own[1]))
    return brief(
        title, [f"{edge_name((labels.get(u, u), labels.get(v, v)))} ({_cut(support)})" for support, (u, v) in weak]
    )


def _cut(support: float) -> str:
    """Rounded down, so that it never looks firmer than it is."""
    return f"{support:.3f}"[:-1]
