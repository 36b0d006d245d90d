"""Sequences with a known history, simulated by msprime."""

from pathlib import Path

import networkx as nx
import numpy as np


def simulate(path: Path, samples: int, sites: int, mutations: int, seed: int) -> int:
    """Write an alignment with about so many mutations, and return their true number.

    With three sites for each mutation, about one in six strikes a site that has had one.
    """
    import msprime

    ancestry = msprime.sim_ancestry(samples, ploidy=1, sequence_length=sites, random_seed=seed)
    rate = mutations / (sites * ancestry.first().total_branch_length)
    history = msprime.sim_mutations(ancestry, rate=rate, random_seed=seed)
    letters = np.full((samples, sites), b"A")
    for variant in history.variants():
        letters[:, int(variant.site.position)] = np.array(variant.alleles, "S1")[variant.genotypes]
    save(path, letters)
    return history.num_mutations


def with_history(seed: int, samples: int, mutations: int, sites: int) -> tuple[np.ndarray, nx.Graph]:
    """The letters of each sample, and the true tree. Some parents have many children, and transitions are common."""
    import msprime

    model = msprime.BetaCoalescent(alpha=1.7)
    history = msprime.sim_ancestry(
        samples, ploidy=1, sequence_length=sites, population_size=1, random_seed=seed, model=model
    )
    rate = mutations / sites / history.first().total_branch_length
    history = msprime.sim_mutations(history, rate=rate, model=msprime.HKY(kappa=8), random_seed=seed)
    letters = np.full((samples, sites), b"A")
    for variant in history.variants():
        letters[:, int(variant.site.position)] = np.array(variant.alleles, "S1")[variant.genotypes]
    return letters, nx.Graph(history.first().parent_dict.items())


def save(path: Path, letters: np.ndarray) -> Path:
    path.write_bytes(b"".join(b">s%d\n%s\n" % (number, row.tobytes()) for number, row in enumerate(letters)))
    return path
