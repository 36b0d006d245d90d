"""Says how good a map is. Any traces can be drawn, so it asks how far each trace is foretold by the others."""

from collections import Counter

from graphtomo.model.phrases import counted
from graphtomo.model.traces import Traces
from graphtomo.model.verdicts import GOOD_SHARE, ROUGH_SHARE, Quality

# The least share of foretold answers for a good map, and for any verdict at all.
_WELL_FORETOLD, _FORETOLD = 0.75, 0.5
# Of the answers that one address gives to one source, at least this share come at its usual hop, unless it is noise.
_STEADY = 0.7


def verdict(traces: Traces, overruled: int) -> tuple[Quality, str]:
    """Never "exact": no trace shows that two addresses are one router."""
    total = len(traces)
    said = f"{total - overruled:,} of the {counted(total, 'trace')} {'is a walk' if total == 1 else 'are walks'} in it"
    sources = {traces.name(trace.source) for trace in traces.traces}
    targets = {traces.name(trace.target) for trace in traces.traces if trace.target is not None}
    if len(sources) == 1 or (len(targets) == 1 and len(sources) > 2):
        side, more = ("from one source", "from") if len(sources) == 1 else ("to one target", "to")
        lack = f"traces {side} miss the links between their branches. Trace {more} other hosts too"
        return Quality.UNDETERMINED, f"{said}, but {lack}"
    foretold, steady = _foretold(traces)
    if steady < _STEADY:
        lack = "addresses answer at one hop and then at another, as noise would. Check which source each file is from"
        return Quality.UNDETERMINED, f"{said}, but {lack}"
    share = f"{int(100 * foretold)} % of the answers are confirmed by another trace"
    if foretold < _FORETOLD:
        return Quality.UNDETERMINED, f"{said}, but only {share}. Trace between more pairs of hosts"
    if overruled <= GOOD_SHARE * total and foretold >= _WELL_FORETOLD:
        return Quality.GOOD, f"{said}, and {share}"
    if overruled <= ROUGH_SHARE * total:
        return Quality.ROUGH, f"{said}, and {share}. Trust its outline, but not its details"
    return Quality.POOR, f"{said}, so do not rely on it. Paris traceroute keeps a trace on one of equal-cost paths"


def _foretold(traces: Traces) -> tuple[float, float]:
    """The share of answers that another pair's trace has at the same hop from its source or to its target, and the
    share of repeated answers to one source that come at their usual hop.
    """
    pairs = {(t.source, t.target or t.hops): t for t in traces.traces}.values()
    outward, inward = dict[str, Counter[tuple[str, int]]](), dict[str | None, Counter[tuple[str, int]]]()
    for source, hops, target in pairs:
        outward.setdefault(source, Counter()).update([(hop[0], at) for at, hop in enumerate(hops) if hop])
        if target is not None:
            inward.setdefault(target, Counter()).update([(hop[0], at) for at, hop in enumerate(hops[::-1]) if hop])
    answers = foretold = 0
    for source, hops, target in pairs:
        away, towards, last = outward[source], inward.get(target, Counter()), len(hops) - 1
        known = [away[hop[0], at] > 1 or towards[hop[0], last - at] > 1 for at, hop in enumerate(hops) if hop]
        answers, foretold = answers + len(known), foretold + sum(known)
    repeats = usual = 0
    for counts in outward.values():
        commonest = {address: times for (address, _), times in reversed(counts.most_common())}
        repeats, usual = repeats + counts.total() - len(commonest), usual + sum(commonest.values()) - len(commonest)
    return foretold / max(1, answers), usual / repeats if repeats else 1.0
