"""Samples and their states: alignments, VCF and allele profiles."""
