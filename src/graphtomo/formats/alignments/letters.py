"""Decides what the letters of an alignment mean."""

import re
from collections import Counter

import numpy as np

from graphtomo.errors import InputError, shown
from graphtomo.formats.alignments.reading import Alignment
from graphtomo.formats.alignments.samples import Samples
from graphtomo.formats.format_names import Gaps
from graphtomo.model.phrases import counted
from graphtomo.model.sequences import MISSING

_NUCLEOTIDES, _AMINO_ACIDS, _DIGITS, _GAP, _AS_FIRST = b"ACGT", b"ACDEFGHIKLMNPQRSTVWY*", b"0123456789", b"-", b"."
_NOT_A_STATE = re.compile(r"[^A-Za-z0-9?*.\-]")
# Only a protein has these. The other letters are also IUPAC's codes for an uncertain nucleotide.
_PROTEIN_LETTERS = b"EFILPQ"


def aligned_samples(alignment: Alignment, gaps: Gaps) -> Samples:
    """An uncertain letter is missing, and so is a gap, unless it counts as a state."""
    if not alignment:
        raise InputError("there are no sequences in it")
    sites = _as_array(alignment)
    states = _alphabet(sites)
    codes = np.full(256, MISSING, np.uint8)
    codes[list(states + _GAP)] = list(states + _GAP)
    codes[ord("U")] = ord("T") if states == _NUCLEOTIDES else MISSING
    sites = codes[sites]

    def left_out(is_kept: np.ndarray) -> str:
        is_ambiguous = (sites[is_kept] == MISSING).any(axis=0)
        gapped = np.count_nonzero((sites[is_kept] == ord(_GAP)).any(axis=0) & ~is_ambiguous)
        ambiguous = counted(int(is_ambiguous.sum()), "ambiguous site")
        return f"{ambiguous} left out, {gapped:,} with gaps {'left out' if gaps is Gaps.SKIP else 'kept'}"

    known = np.where(sites == ord(_GAP), np.uint8(MISSING), sites) if gaps is Gaps.SKIP else sites
    return Samples(
        [name for name, _ in alignment], known, lambda site: str(site + 1), lambda _, code: chr(code), left_out
    )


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
