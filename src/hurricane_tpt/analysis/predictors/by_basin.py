"""The onset model in each basin and in all together, and whether the basins differ."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.predictors import notes, onset
from hurricane_tpt.analysis.predictors.notes import Row
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.basins import NAMES
from hurricane_tpt.settings.types import OnsetSettings
from hurricane_tpt.stats.heterogeneity import cochran_q
from hurricane_tpt.stats.intervals import LEVEL
from hurricane_tpt.stats.multiple_tests import holm

ALL = "all"
SET_ASIDE = "Set aside: the basins differ, so this pooled ratio describes none of them."
_MODEL = ["predictor", "adjustment"]
_DIFFERENCES = [*_MODEL, "basins", "q", "p", "p_adjusted", "i_squared"]


def basin_tables(
    outcomes: Outcomes, columns: Sequence[str], settings: OnsetSettings
) -> dict[str, pd.DataFrame]:
    """Return the tables of ``fig_basins``. The parameters are those of `onset.onset_table`.

    Returns
    -------
    dict of DataFrame
        ``table`` and ``given`` are the onset tables of the storms born in each ``basin``, and of
        ``all``. ``differences`` tests whether one odds ratio could serve every basin. Where it
        could not, the pooled row is marked ``set_aside``.
    """
    basin = outcomes.sample.basin
    groups = {code: outcomes.among(basin == code) for code in NAMES}
    groups = {code: group for code, group in groups.items() if group.at_risk.any()}
    groups[ALL] = outcomes
    tables = {
        part: _stacked({code: tabulate(x, columns, settings) for code, x in groups.items()})
        for part, tabulate in (("table", onset.onset_table), ("given", onset.given_table))
    }
    tested = differences(pd.concat(tables.values()))
    return {part: _set_aside(x, tested) for part, x in tables.items()} | {"differences": tested}


def differences(table: pd.DataFrame) -> pd.DataFrame:
    """Test by `cochran_q` whether the basins' log odds ratios differ, for each model.

    Holm's correction is over the predictors of each adjustment.
    """
    rows = []
    for (predictor, adjustment), part in table.groupby(_MODEL, sort=False):
        basins = part[part["basin"] != ALL].dropna(subset="odds_ratio")
        row: Row = {"predictor": predictor, "adjustment": adjustment, "basins": len(basins)}
        if len(basins) > 1:
            ratios, errors = basins[["odds_ratio", "log_error"]].to_numpy(dtype=float).T
            row |= cochran_q(np.log(ratios), errors)._asdict()
        rows.append(row)
    found = pd.DataFrame(rows, columns=_DIFFERENCES)
    return found.assign(p_adjusted=found.groupby("adjustment")["p"].transform(holm))


def _stacked(by_basin: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    for code, table in by_basin.items():
        table.insert(onset.COLUMNS.index("storms") + 1, "basin", code)
    return pd.concat(by_basin.values(), ignore_index=True)


def _set_aside(table: pd.DataFrame, tested: pd.DataFrame) -> pd.DataFrame:
    """Mark the pooled odds ratios of the models in which the basins differ."""
    differ = tested[tested["p_adjusted"] < LEVEL].set_index(_MODEL).index
    is_pooled = (table["basin"] == ALL) & table["odds_ratio"].notna()
    table = table.assign(set_aside=is_pooled & table.set_index(_MODEL).index.isin(differ))
    for row in table.index[table["set_aside"]]:
        table.loc[row, "note"] = notes.sentences(SET_ASIDE, table.loc[row, "note"])
    return table
