"""Files of distances: matrices, pair lists and the formats of phylogenetics."""
