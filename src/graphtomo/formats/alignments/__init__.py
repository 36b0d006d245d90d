"""Aligned sequences, as a source of distances."""
