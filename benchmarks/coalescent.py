"""Sequences with a known history, simulated by msprime."""

from pathlib import Path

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
    path.write_bytes(b"".join(b">s%d\n%s\n" % (number, row.tobytes()) for number, row in enumerate(letters)))
    return history.num_mutations
