"""What a run's ``claims.csv`` comes to, for the answer and the page."""

from collections.abc import Iterator

import pandas as pd

from hurricane_tpt.analysis.paper.claims import CLAIMS
from hurricane_tpt.report.wording import listed

_VERBS = {
    "agrees": "agrees with",
    "differs": "differs from",
    "inconclusive": "is inconclusive on",
    "not judged": "does not judge",
}


def is_calibrated(claims: pd.DataFrame) -> pd.Series:
    """Flag the rows of the claims that the default settings were chosen to give."""
    return claims["claim"].isin([claim.text for claim in CLAIMS if claim.calibrated])


def verdicts(claims: pd.DataFrame) -> Iterator[str]:
    """Count the verdicts, and name each claim from which the run differs."""
    yield summary(claims)
    if failed := list(claims["claim"][claims["verdict"] == "differs"]):
        yield f"It differs from {listed(f'“{text}”' for text in failed)}."


def summary(claims: pd.DataFrame) -> str:
    """Count the verdicts. The calibrated claims test nothing, and are counted apart."""
    if (claims["verdict"] == "not judged").all():
        return f"This run judges none of the paper's {len(claims)} claims; claims.csv says why."
    calibrated = is_calibrated(claims)
    tested, others = claims["verdict"][~calibrated], claims["verdict"][calibrated]
    return (
        f"Of {len(tested)} claims, this run {_counted(tested)}. Another {len(others)} are no test, "
        f"since the default settings were chosen to give them; it {_counted(others)}."
    )


def _counted(verdicts: pd.Series) -> str:
    counts = verdicts.value_counts()
    return listed(f"{verb} {counts[name]}" for name, verb in _VERBS.items() if name in counts)
