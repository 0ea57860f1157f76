"""What a run's ``claims.csv`` comes to, for the answer and the page."""

from collections.abc import Iterable, Iterator

import pandas as pd

from hurricane_tpt.analysis.paper.claims import CLAIMS, Claim
from hurricane_tpt.report.wording import labels, listed

PAPERS_TRENDS = {link for x in CLAIMS if x.number.endswith("_trend") for link in x.links}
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


def no_support(claims: pd.DataFrame, stated: Iterable[tuple[str, int]]) -> str:
    """Return the sentence that must follow a result which sounds like a claim that fails.

    Parameters
    ----------
    claims : DataFrame
        The rows of ``claims.csv``.
    stated : iterable of (str, int)
        What has just been said: each predictor, with 1 if RI goes with more of it, -1 if with less,
        and 0 if with neither.

    Returns
    -------
    str
        Empty, unless a claim marked ``differs`` says one of those things too.
    """
    failed = {link for claim in _failed(claims) for link in claim.links}
    columns = dict.fromkeys(column for column, side in stated if (column, side) in failed)
    if not columns:
        return ""
    return f"That is no support for the paper on {labels(columns)}, where this run differs from it."


def verdicts(claims: pd.DataFrame) -> Iterator[str]:
    """Count the verdicts, and name each claim from which the run differs."""
    yield summary(claims)
    if failed := _failed(claims):
        yield f"It differs from {listed(f'“{claim.text}”' for claim in failed)}."


def _failed(claims: pd.DataFrame) -> list[Claim]:
    return [_BY_TEXT[text] for text in claims["claim"][claims["verdict"] == "differs"]]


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
