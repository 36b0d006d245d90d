"""Simulated annealing on graphs, against readings that it may leave unmet. `fit` and sparse problems share it."""
