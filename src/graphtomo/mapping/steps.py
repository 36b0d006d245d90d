"""Which stops followed each other."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable

from graphtomo.mapping.stops import Level, Path

Step = tuple[int, int]
# Each step from one stop to the next, with the number of traces that show it. Stops at one hop share their vote.
Steps = dict[Step, float]


def side_by_side(paths: Iterable[Path]) -> Counter[tuple[Level, Level]]:
    pairs = Counter[tuple[Level, Level]]()
    for path in paths:
        pairs.update(itertools.pairwise(path.levels))
    return pairs


def count_steps(paths: Iterable[Path]) -> Steps:
    steps: Steps = defaultdict(float)
    for (one, other), times in side_by_side(paths).items():
        for step in itertools.product(one, other):
            steps[step] += times / len(one)
    return dict(steps)
