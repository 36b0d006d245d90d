"""Prints the benchmark tables as Markdown. With no names, it runs them all."""

import argparse
import importlib
from pathlib import Path

import graphtomo

SUITES = (
    "fits",
    "meshes",
    "networks",
    "peers",
    "backbones",
    "sparse",
    "suggestions",
    "lengths",
    "trees",
    "recovery",
    "oracles",
    "pinned",
    "simulators",
    "time_limits",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(SUITES)}")
    parser.add_argument("--tree", type=Path, help="a Newick file to add to the trees suite")
    parser.add_argument("--lengths", type=Path, help="a folder of distance matrices for the lengths suite")
    parser.add_argument("--meshes", type=Path, help="a folder of traceroute meshes for the meshes suite")
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"no suite is named {', '.join(unknown)}")
    # Timings are warm: the kernels are compiled and loaded first.
    graphtomo.compile_loops()
    paths = {"trees": [arguments.tree], "lengths": [arguments.lengths], "meshes": [arguments.meshes]}
    for name in arguments.suites or SUITES:
        print(f"\n## {name}", flush=True)
        suite = importlib.import_module(f"benchmarks.{name}")
        suite.run(*paths.get(name, []))


if __name__ == "__main__":
    main()
