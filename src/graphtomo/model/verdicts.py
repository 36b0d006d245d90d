"""The verdict on a fit, and the support of its parts. Every kind of fit is judged by the rules here."""

from enum import StrEnum

# Support is the estimated chance that a part is true. From here on the part is firm.
FIRM = 0.9

# The greatest share of wrong parts, or of overruled readings, for each verdict.
GOOD_SHARE, ROUGH_SHARE = 0.1, 0.3


class Quality(StrEnum):
    """How far a fit can be trusted."""

    EXACT = "exact"
    GOOD = "good"
    ROUGH = "rough"
    POOR = "poor"
    UNDETERMINED = "undetermined"
    """The data are too few, or too like noise, to say what the graph is."""


# A quality, and the reason for it in words.
Verdict = tuple[Quality, str]


def graded(share_wrong: float, said: str) -> Verdict:
    """`said` states the figures behind `share_wrong`."""
    if share_wrong <= GOOD_SHARE:
        return Quality.GOOD, said
    if share_wrong <= ROUGH_SHARE:
        return Quality.ROUGH, f"{said}. Trust its outline, but not its details"
    return Quality.POOR, f"{said}. No graph that was found explains these data well, so do not rely on this one"


def undetermined(said: str, lack: str) -> Verdict:
    return Quality.UNDETERMINED, f"{said}, but {lack}"
