"""What a run's ``claims.csv`` comes to, for the answer and the page."""

import pandas as pd

from hurricane_tpt.analysis.paper.claims import CLAIMS, Claim
from hurricane_tpt.report.wording import listed

_BY_TEXT = {claim.text: claim for claim in CLAIMS}
_VERBS = {
    "agrees": "agrees with",
    "differs": "differs from",
    "inconclusive": "is inconclusive on",
    "not judged": "does not judge",
}


def is_calibrated(claims: pd.DataFrame) -> pd.Series:
    """Flag the rows of the claims that the default settings were chosen to give."""
    return claims["claim"].isin([claim.text for claim in CLAIMS if claim.calibrated])


def contradicted(claims: pd.DataFrame) -> list[Claim]:
    """Return the claims that the run marks ``differs``."""
    return [_BY_TEXT[text] for text in claims["claim"][claims["verdict"] == "differs"]]


def summary(claims: pd.DataFrame) -> str:
    """Count the verdicts. The calibrated claims test nothing, and are counted apart."""
    if (claims["verdict"] == "not judged").all():
        return f"This run judges none of the paper's {len(claims)} claims; claims.csv says why."
    calibrated = is_calibrated(claims)
    tested, others = claims["verdict"][~calibrated], claims["verdict"][calibrated]
    return (
        f"Of the {len(tested)} claims that can be tested, this run {_counted(tested)}. The default "
        f"settings were chosen to give {len(others)} more, which are therefore no test: it "
        f"{_counted(others)}."
    )


def _counted(verdicts: pd.Series) -> str:
    counts = verdicts.value_counts()
    return listed(f"{verb} {counts[name]}" for name, verb in _VERBS.items() if name in counts)
