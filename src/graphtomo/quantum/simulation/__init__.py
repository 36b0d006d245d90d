"""The exact outcome of Grover's search, from an oracle's gates."""
