"""The real traceroute and mtr, on the campus of the examples. `make test-lab` runs these, as root."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import pytest
from namespaces import Lab

import graphtomo

from reference import EXAMPLES

TOOLS = {
    "traceroute": "traceroute -n -m 12 -w 0.5",
    "mtr": "mtr -n -m 12 --report -c 2 -i 0.1 -G 1",
    "mtr-json": "mtr -n -m 12 --json -c 2 -i 0.1 -G 1",
    "mtr-csv": "mtr -n -m 12 --csv -c 2 -i 0.1 -G 1",
}


@pytest.fixture(scope="module")
def lab():
    graph = graphtomo.read_graph(EXAMPLES / "campus.edgelist")
    busiest = sorted(graph, key=graph.degree)[-2:]
    with Lab(graph, set(busiest)).running() as built:
        yield built


def trace(lab, tool, source, target):
    """mtr names its source after the machine, so each run gets a host name of its own."""
    naming = f"{sys.executable} -Sc 'import socket; socket.sethostname(\"{source}\")'"
    return lab.run(source, "unshare", "-u", "sh", "-c", f"{naming}; {TOOLS[tool]} {lab.own(target)}")


def run(*arguments):
    return subprocess.run([sys.executable, "-m", "graphtomo", *arguments], capture_output=True, text=True, check=True)


@pytest.mark.parametrize("tool", TOOLS)
def test_the_map_is_the_network(lab, tool, tmp_path):
    (tmp_path / "traces").mkdir()
    with ThreadPoolExecutor(len(lab.hosts)) as pool:
        for source in lab.hosts:
            texts = pool.map(lambda target, s=source: trace(lab, tool, s, target), set(lab.hosts) - {source})
            (tmp_path / "traces" / f"{source}.txt").write_text("".join(texts))
    (tmp_path / "hosts").write_text("".join(f"{lab.own(host)} {host}\n" for host in lab.hosts))
    data = (tmp_path / "traces", "--names", tmp_path / "hosts")
    run("fit", *data, "-o", tmp_path / "map.json")
    run("verify", *data, tmp_path / "map.json")

    saved = json.loads((tmp_path / "map.json").read_text())
    found, truth = nx.Graph(map(tuple, saved["edges"])), lab.graph.copy()
    for graph in (found, truth):
        nx.set_node_attributes(graph, {host: host for host in lab.hosts}, "host")
    assert nx.vf2pp_is_isomorphic(found, truth, node_label="host", default_label="")
    assert (len(saved["hidden"]), saved["overruled"], saved["quality"]) == (len(lab.silent), [], "good")
