"""Counts the sites at which aligned sequences differ."""

import re
from collections import Counter

import numpy as np

from graphtomo.errors import InputError, located, note, shown
from graphtomo.formats.alignments.reading import Alignment
from graphtomo.formats.format_names import Gaps
from graphtomo.model.measurements import Measurements
from graphtomo.model.names import distinct_names
from graphtomo.model.phrases import counted
from graphtomo.model.recording import record_array
from graphtomo.runtime import limits

_NUCLEOTIDES, _AMINO_ACIDS, _DIGITS, _GAP, _AS_FIRST = b"ACGT", b"ACDEFGHIKLMNPQRSTVWY*", b"0123456789", b"-", b"."
_NOT_A_STATE = re.compile(r"[^A-Za-z0-9?*.\-]")
# Only a protein has these. The other letters are also IUPAC's codes for an uncertain nucleotide.
_PROTEIN_LETTERS = b"EFILPQ"
_SITES_AT_ONCE = 4096


def differences(alignment: Alignment, gaps: Gaps) -> Measurements:
    """Only sites that are certain in every sequence count, so the distances obey the triangle inequality."""
    if not alignment:
        raise InputError("there are no sequences in it")
    limits.require_at_most(limits.NAMES_WITH_LENGTHS, len(alignment), "the number of sequences")
    with located("the names of the sequences"):
        names = distinct_names(name for name, _ in alignment)
    sites = _as_array(alignment)
    states = _alphabet(sites)
    if states == _NUCLEOTIDES:
        sites[sites == ord("U")] = ord("T")
    is_ambiguous = ~_are_among(sites, states + _GAP).all(axis=0)
    is_gapped = (sites == ord(_GAP)).any(axis=0) & ~is_ambiguous
    is_counted = ~is_ambiguous & ~(is_gapped & (gaps is Gaps.SKIP))
    if not is_counted.any():
        raise InputError(
            "no site has a certain state in every sequence; leave out the sequences with the most gaps or Ns"
        )
    counts = _count_differences(sites[:, is_counted & (sites != sites[0]).any(axis=0)])
    size = f"{counted(len(names), 'sequence')} of {counted(sites.shape[1], 'site')}"
    gapped = f"{is_gapped.sum():,} with gaps {'left out' if gaps is Gaps.SKIP else 'kept'}"
    repeats = counted(int(np.tril(counts == 0, -1).any(axis=1).sum()), "identical sequence")
    note(f"{size}: {counted(int(is_ambiguous.sum()), 'ambiguous site')} left out, {gapped}, {repeats} merged")
    return record_array(counts, names)


def _as_array(alignment: Alignment) -> np.ndarray:
    [(length, _)] = Counter(len(sequence) for _, sequence in alignment).most_common(1)
    usual = next(name for name, sequence in alignment if len(sequence) == length)
    for name, sequence in alignment:
        if odd := _NOT_A_STATE.search(sequence):
            raise InputError(
                f"the sequence {shown(name)} has {shown(odd[0])} at site {odd.start() + 1:,}, which is no state"
            )
        if len(sequence) != length:
            raise InputError(
                f"the sequence {shown(name)} has {counted(len(sequence), 'site')}, but {shown(usual)} has {length:,}; "
                "align the sequences first"
            )
    sites = np.array([np.frombuffer(sequence.upper().encode(), np.uint8) for _, sequence in alignment])
    return np.where(sites == ord(_AS_FIRST), sites[0], sites)


def _are_among(sites: np.ndarray, symbols: bytes) -> np.ndarray:
    table = np.zeros(256, bool)
    table[list(symbols)] = True
    return table[sites]


def _alphabet(sites: np.ndarray) -> bytes:
    nucleotides, protein, digits = (
        _are_among(sites, kind).sum() for kind in (_NUCLEOTIDES + b"U", _PROTEIN_LETTERS, _DIGITS)
    )
    if digits > nucleotides + protein:
        return _DIGITS
    return _AMINO_ACIDS if 10 * protein > nucleotides else _NUCLEOTIDES


def _count_differences(sites: np.ndarray) -> np.ndarray:
    agreements = np.zeros((len(sites),) * 2)
    for start in range(0, sites.shape[1], _SITES_AT_ONCE):
        block = sites[:, start : start + _SITES_AT_ONCE]
        for state in np.unique(block):
            has_state = (block == state).astype(np.float32)
            agreements += has_state @ has_state.T
    return sites.shape[1] - agreements
