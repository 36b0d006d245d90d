"""A fit as plain sentences: what it is, the verdict, and then the details of its kind."""

import functools
from collections.abc import Iterator

from graphtomo.cli.listing import (
    EDGES_SHOWN,
    allowances,
    edge_lines,
    edge_name,
    listing,
    merged_lines,
    sentence,
    wrapped,
)
from graphtomo.model.fits import MapFit, SequenceFit, SimpleFit
from graphtomo.model.phrases import listed
from graphtomo.model.results import Fit
from graphtomo.model.values import value_text

_CORRECTIONS_SHOWN = 20
_LINKS_SHOWN, _ROUTERS_SHOWN = 40, 12


def fit_lines(fit: Fit, *, saved_to: str | None) -> Iterator[str]:
    yield f"Estimated a {fit.description}."
    yield from wrapped(f"The fit is {fit.quality}: {fit.reason}.")
    if fit.stopped_by:
        yield sentence(f"{fit.stopped_by}, so a better estimate may exist")
    yield from _details(fit, is_saved=saved_to is not None)
    if saved_to is not None:
        yield f"Saved to {saved_to}."


@functools.singledispatch
def _details(fit: Fit, *, is_saved: bool) -> Iterator[str]:
    if allowed := allowances(fit.length_claims):
        yield f"A measurement counts as met if the graph has it{allowed}."
    if fit.suspects:
        yield from listing("Suspects", list(fit.suspects), EDGES_SHOWN)
    if items := [f"{edge_name((a, b))} {value_text(was)} -> {now}" for a, b, was, now in fit.corrections]:
        yield from listing("Overruled", items, _CORRECTIONS_SHOWN)
    yield from merged_lines(fit.merged.items())
    yield from () if is_saved else edge_lines(fit)


@_details.register
def _(fit: SimpleFit, *, is_saved: bool) -> Iterator[str]:
    yield from merged_lines(fit.merged.items())
    yield from () if is_saved else edge_lines(fit, fit.mutations)


@_details.register
def _(fit: SequenceFit, *, is_saved: bool) -> Iterator[str]:
    yield from merged_lines((b, a) for a, b, support, _ in fit.merges if support == 1)
    if alike := [f"{b} ~ {a} ({support:.2f})" for a, b, support, _ in fit.merges if support < 1]:
        yield from listing("Alike where both were read", alike, _ROUTERS_SHOWN)
    if loose := [f"{name} also fits {listed(others, most=3)}" for name, others in fit.also_fits.items()]:
        yield from listing("In doubt", loose, _ROUTERS_SHOWN)
    yield from () if is_saved else edge_lines(fit, fit.mutations)


@_details.register
def _(fit: MapFit, *, is_saved: bool) -> Iterator[str]:
    if is_saved:
        return
    for title, is_seen in (("Seen", True), ("Inferred", False)):
        if links := [edge_name(pair) for pair, seen in zip(fit.edges, fit.seen, strict=True) if seen == is_seen]:
            yield from listing(title, links, _LINKS_SHOWN)
    if aliases := [" = ".join(own) for own in fit.addresses.values() if len(own) > 1]:
        yield from listing("One router", aliases, _ROUTERS_SHOWN)
