"""Prints the benchmark tables as Markdown. With no names, it runs them all."""

import argparse
import importlib
from pathlib import Path

SUITES = ("networks", "peers", "backbones", "trees", "recovery", "oracles", "simulators", "time_limits")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(SUITES)}")
    parser.add_argument("--tree", type=Path, help="a Newick file to add to the trees suite")
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"no suite is named {', '.join(unknown)}")
    # Timings are warm: the kernels are compiled and loaded first.
    for kernels in ("graphtomo.exact.compiled", "graphtomo.quantum.simulation.kernel"):
        importlib.import_module(kernels)
    for name in arguments.suites or SUITES:
        print(f"\n## {name}", flush=True)
        suite = importlib.import_module(f"benchmarks.{name}")
        suite.run(*([arguments.tree] if name == "trees" else []))


if __name__ == "__main__":
    main()
