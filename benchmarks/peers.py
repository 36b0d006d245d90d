"""graphtomo against the textbook encoding on three solvers. The peers are told the answer, and only prove it."""

import statistics

import graphtomo
from benchmarks.measuring import in_child, preload, table, timed
from benchmarks.problems import cases
from benchmarks.textbook import PEERS, prove_minimum

_SECONDS = 10.0
# Building the clauses in Python does not count towards the limit, but cannot go on for ever.
_WALL_SECONDS = 25.0
_LOSSES_LISTED = 5


def run() -> None:
    preload("benchmarks.textbook")
    times: dict[str, dict[str, tuple[float, float] | None]] = {}
    sizes = {}
    for case in cases("networks"):
        problem = case.problem()
        seconds, solution = timed(graphtomo.solve, problem, time_limit=_SECONDS)
        question = (problem.matrix.tolist(), len(solution.vertices), _SECONDS)
        times[case.network] = {"graphtomo": (seconds, seconds) if solution.minimal else None}
        times[case.network] |= {peer: in_child(prove_minimum, peer, *question, timeout=_WALL_SECONDS) for peer in PEERS}
        sizes[case.network] = case.vertices

    def charged(network: str, *tools: str, with_encoding: bool = False) -> float:
        return min((times[network][tool] or (_SECONDS, _SECONDS))[with_encoding] for tool in tools)

    def summary(tool: str) -> tuple[object, ...]:
        means = (
            statistics.geometric_mean(
                charged(name, tool, with_encoding=counted) / charged(name, "graphtomo") for name in times
            )
            for counted in (False, True)
        )
        return tool, sum(row[tool] is not None for row in times.values()), *means

    table(
        ("tool", "minima proved in 10 s", "time against graphtomo", "with its encoding counted"),
        map(summary, ("graphtomo", *PEERS)),
    )
    ratios = {network: charged(network, *PEERS) / charged(network, "graphtomo") for network in times}
    hard = [ratios[network] for network in times if charged(network, *PEERS) > 1]
    print(
        f"\nThe best peer needs over a second on {len(hard)} networks. There graphtomo is "
        f"{statistics.geometric_mean(hard):,.0f} times faster in the geometric mean, and {min(hard):,.0f} at the least."
    )
    lost = sorted((network for network in times if ratios[network] < 1), key=ratios.__getitem__)
    if lost:
        slowest = max(charged(network, "graphtomo") for network in lost)
        print(
            f"\nSome peer is faster on {len(lost)} networks, of up to {max(map(sizes.__getitem__, lost))} routers. "
            f"graphtomo takes at most {1000 * slowest:.1f} ms on those. The widest losses:"
        )
        rows = (
            (network, sizes[network], 1000 * charged(network, "graphtomo"), 1000 * charged(network, *PEERS))
            for network in lost[:_LOSSES_LISTED]
        )
        table(("network", "routers", "graphtomo ms", "best peer ms"), rows)
