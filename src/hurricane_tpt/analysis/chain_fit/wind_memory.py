"""Whether the wind remembers: how its last 6 h change bears on those that follow."""

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.predictors.screening import FEWEST_STORMS
from hurricane_tpt.arrays import Flags, Floats
from hurricane_tpt.stats.bootstrap import Bootstrap, Means, Tally
from hurricane_tpt.stats.intervals import ratio
from hurricane_tpt.tracks.features import STEP_HOURS, shifted
from hurricane_tpt.variables import INTENSITY

LAGS = 6
_ROUNDING_KT = 5  # of best tracks
_CHANGES_KT = np.arange(-15, 20, _ROUNDING_KT)


def correlations(sample: Sample, bootstrap: Bootstrap) -> pd.DataFrame:
    """Correlate the 6 h change that ends at a fix with the one that ends some hours later.

    ``given`` is ``nothing``, or ``wind``: both changes less their mean at the fix's wind, to the
    nearest 5 kt. If the wind were a Markov chain, the latter would be 0 at every lag.
    ``correlation`` is Pearson's; ``low`` and ``high`` are a 95% interval from resampling storms.
    """
    change, means, found = sample.last_change, Means(sample.storm, sample.storms), {}
    level = np.round(sample.values(INTENSITY) / _ROUNDING_KT)
    rows = []
    for given in ("nothing", "wind"):
        for lag in range(1, LAGS + 1):
            x, y = change, shifted(change, sample.stretch, lag)
            paired = sample.usable & np.isfinite(x + y)
            if given == "wind":
                x, y = (_less_mean(values, level, paired) for values in (x, y))
            found[f"{given} {lag}"] = means.correlation(x, y, paired)
            rows.append((given, STEP_HOURS * lag, paired.sum(), sample.storms_among(paired)))
    resampled = bootstrap.one(
        lambda weights: np.column_stack([each(weights) for each in found.values()]), sample.storms
    )
    table = pd.DataFrame(rows, columns=["given", "hours", "pairs", "storms"])
    table["correlation"] = resampled.estimate
    table["low"], table["high"] = _if_enough(resampled.interval(), table["storms"])
    return table


def next_changes(sample: Sample, bootstrap: Bootstrap) -> pd.DataFrame:
    """Tabulate the mean next 6 h change of the wind, in kt, for each last change.

    The last change is taken to the nearest 5 kt, and the outermost rows hold all beyond 15 kt.
    ``low`` and ``high`` are a 95% interval from resampling whole storms.
    """
    last = sample.last_change
    following = shifted(last, sample.stretch, 1)
    paired = sample.usable & np.isfinite(last + following)
    band = np.digitize(last[paired], _CHANGES_KT[1:] - _ROUNDING_KT / 2)
    storm, bands = sample.storm[paired], len(_CHANGES_KT)
    pairs, sums = (Tally(storm, sample.storms, band, bands, x) for x in (None, following[paired]))
    mean = bootstrap.one(lambda w: ratio(sums.totals(w), pairs.totals(w)), sample.storms)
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
