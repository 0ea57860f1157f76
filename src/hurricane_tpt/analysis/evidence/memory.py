"""Whether the wind remembers: how its last 6 h change bears on those that follow."""

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.evidence.predictors import FEWEST_STORMS
from hurricane_tpt.analysis.study.fixes import Flags, Floats, Study
from hurricane_tpt.analysis.study.resampling import Bootstrap, Means, Tally
from hurricane_tpt.analysis.study.uncertainty import ratio
from hurricane_tpt.tracks.features import STEP_HOURS, shifted
from hurricane_tpt.variables import INTENSITY

LAGS = 6
_ROUNDING_KT = 5  # of best tracks
_CHANGES_KT = np.arange(-15, 20, _ROUNDING_KT)


def correlations(study: Study, bootstrap: Bootstrap) -> pd.DataFrame:
    """Correlate the 6 h change that ends at a fix with the one that ends some hours later.

    ``given`` is ``nothing``, or ``wind``: both changes less their mean at the fix's wind, to the
    nearest 5 kt. If the wind were a Markov chain, the latter would be 0 at every lag.
    """
    change, means, found = study.last_change, Means(study.storm, study.storms), {}
    level = np.round(study.values(INTENSITY) / _ROUNDING_KT)
    rows = []
    for given in ("nothing", "wind"):
        for lag in range(1, LAGS + 1):
            x, y = change, shifted(change, study.stretch, lag)
            paired = study.usable & np.isfinite(x + y)
            if given == "wind":
                x, y = (_less_mean(values, level, paired) for values in (x, y))
            found[f"{given} {lag}"] = means.correlation(x, y, paired)
            rows.append((given, STEP_HOURS * lag, paired.sum(), study.storms_among(paired)))
    resampled = bootstrap.one(
        lambda weights: np.column_stack([each(weights) for each in found.values()]), study.storms
    )
    table = pd.DataFrame(rows, columns=["given", "hours", "pairs", "storms"])
    table["correlation"] = resampled.estimate
    table["low"], table["high"] = _if_enough(resampled.interval(), table["storms"])
    return table


def next_changes(study: Study, bootstrap: Bootstrap) -> pd.DataFrame:
    """Tabulate the mean next 6 h change by the last, to the nearest 5 kt and at most 15 kt."""
    last = study.last_change
    following = shifted(last, study.stretch, 1)
    paired = study.usable & np.isfinite(last + following)
    band = np.digitize(last[paired], _CHANGES_KT[1:] - _ROUNDING_KT / 2)
    storm, bands = study.storm[paired], len(_CHANGES_KT)
    pairs, sums = (Tally(storm, study.storms, band, bands, x) for x in (None, following[paired]))
    mean = bootstrap.one(lambda w: ratio(sums.totals(w), pairs.totals(w)), study.storms)
    table = pd.DataFrame({"last_change_kt": _CHANGES_KT, "pairs": np.bincount(band, None, bands)})
    table["storms"] = [len(np.unique(storm[band == number])) for number in range(bands)]
    table["next_change_kt"] = mean.estimate
    table["low"], table["high"] = _if_enough(mean.interval(), table["storms"])
    return table


def _less_mean(values: Floats, group: Floats, among: Flags) -> Floats:
    means = pd.Series(values).where(among).groupby(group).transform("mean")
    return np.asarray(values - means.to_numpy())


def _if_enough(interval: tuple[Floats, Floats], storms: pd.Series) -> Floats:
    return np.where(storms >= FEWEST_STORMS, interval, np.nan)
