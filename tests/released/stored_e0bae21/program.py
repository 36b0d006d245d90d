"""A user's program, written against commit e0bae21. It runs there too, and must never change.

The files beside it were saved with that commit.
"""

import dataclasses
import json
import pickle
import warnings
from pathlib import Path

import graphtomo
from graphtomo.model.results import Fit, Quality

warnings.simplefilter("ignore", graphtomo.InputNote)
folder = Path(__file__).parent

traces = graphtomo.read_measurements(folder / "traces", names=folder / "addresses.txt")
samples = graphtomo.read_measurements(folder / "outbreak.fasta", traits=folder / "outbreak.csv", colour="site")
for data, name in ((traces, "map"), (samples, "simple"), (graphtomo.read_measurements(folder / "forks.txt"), "forks")):
    saved = json.loads((folder / f"{name}.json").read_text())
    assert graphtomo.verify(data, saved).valid, name
    again = graphtomo.fit(data, simple=name == "simple").to_dict()
    assert again.keys() >= saved.keys(), name

routers, network = graphtomo.fit(traces), graphtomo.fit(samples, simple=True)
source, hops, target = traces.traces.traces[0]
assert (len(routers.routes[0]), routers.overruled, routers.distance_error) == (len(hops) + 2, [], None)
assert (routers.addresses["mail"], routers.mutations, routers.length_claims) == (["192.0.2.10"], [], None)
assert (network.routes, network.seen, network.addresses, network.merged["ward2"]) == (None, [], {}, "ward1")
assert network.traits["ward1"] == {"ward": 2, "intensive care": 1}
assert graphtomo.read_graph(folder / "map.graphml").nodes["mail"]["addresses"] == ["192.0.2.10"]
assert graphtomo.read_graph(folder / "tree.nwk").size("length") == 15

for estimate in (routers, network):
    assert isinstance(estimate, Fit)
    assert pickle.loads(pickle.dumps(estimate)).to_dict() == estimate.to_dict()
    assert dataclasses.replace(estimate, quality=Quality.POOR).to_dict()["quality"] == "poor"

built = Fit(routers.graph, routers.measurements, (), (), Quality.ROUGH, "by hand", routes=routers.routes)
assert "routes" in graphtomo.verify(traces, built).checked
assert graphtomo.model.results.Fit is graphtomo.Fit
print("ok")
