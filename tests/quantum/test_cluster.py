import os
import signal

from distributed import Client, LocalCluster

import graphtomo

from reference import PAPER


def test_a_sweep_survives_a_lost_worker():
    problem = PAPER["tree8"].with_vertex_count(9)
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        doomed = list(client.run(os.getpid).values())[:1]
        messages = []

        def progress(message):
            messages.append(message)
            if len(messages) == 3:
                os.kill(doomed.pop(), signal.SIGKILL)

        spread = graphtomo.simulate(problem, scheduler=cluster.scheduler_address, progress=progress)
    assert not doomed
    assert len(messages) > 10
    assert spread == graphtomo.simulate(problem)
