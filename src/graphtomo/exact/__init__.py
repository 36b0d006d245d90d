"""The exact engine: bounds first, and SAT only for the gap. docs/how-it-works.md explains it."""
