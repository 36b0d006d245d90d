"""Bounds from below, each with a certificate."""
