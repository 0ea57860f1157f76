"""The onset model in each basin and in all together, and whether the basins differ."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from scipy import special

from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.basins import NAMES
from hurricane_tpt.settings.types import OnsetSettings
from hurricane_tpt.stats.intervals import holm

ALL = "all"
_DIFFERENCES = ["predictor", "adjustment", "basins", "q", "p", "p_adjusted", "i_squared"]


def by_basin(
    tabulate: Callable[..., pd.DataFrame],
    outcomes: Outcomes,
    columns: Sequence[str],
    settings: OnsetSettings,
) -> pd.DataFrame:
    """Make one of the onset tables for the storms born in each basin, and then for all."""
    groups = {code: outcomes.basin == code for code in NAMES}
    groups = {code: among for code, among in groups.items() if (among & outcomes.at_risk).any()}
    tables = []
    for code, among in {**groups, ALL: True}.items():
        tables.append(tabulate(outcomes, columns, settings, among))
        tables[-1].insert(tables[-1].columns.get_loc("storms") + 1, "basin", code)
    return pd.concat(tables, ignore_index=True)


def differences(table: pd.DataFrame) -> pd.DataFrame:
    """Test whether one odds ratio could serve all basins, by Cochran's Q.

    ``i_squared`` is the share of the spread between basins that their errors do not explain.
    """
    rows = []
    for (predictor, adjustment), part in table.groupby(["predictor", "adjustment"], sort=False):
        basins = part[part["basin"] != ALL].dropna(subset="odds_ratio")
        row = {"predictor": predictor, "adjustment": adjustment, "basins": len(basins)}
        if (freedom := len(basins) - 1) > 0:
            log_odds, weight = np.log(basins["odds_ratio"]), basins["log_error"] ** -2.0
            q = np.sum(weight * (log_odds - np.average(log_odds, weights=weight)) ** 2)
            row |= {
                "q": q,
                "p": special.chdtrc(freedom, q),
                "i_squared": 1 - freedom / max(q, freedom),
            }
        rows.append(row)
    found = pd.DataFrame(rows, columns=_DIFFERENCES)
    return found.assign(p_adjusted=found.groupby("adjustment")["p"].transform(holm))
