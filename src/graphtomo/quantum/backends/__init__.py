"""Qiskit circuits, and the samplers that run them."""
