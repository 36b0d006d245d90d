"""Checks graphs and claims, and solves the forward problem. It shares no code with a solver."""
