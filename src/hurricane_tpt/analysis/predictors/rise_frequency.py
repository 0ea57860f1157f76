"""The plain chance of a rapid rise in the next window, by band, compared within class."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.core.sections import band_names
from hurricane_tpt.analysis.predictors import notes, screening
from hurricane_tpt.analysis.predictors.notes import Row
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.analysis.predictors.screening import FEWEST_STORMS
from hurricane_tpt.arrays import Flags, Floats, Indices
from hurricane_tpt.settings.types import NamedPlan
from hurricane_tpt.stats.bootstrap import Bootstrap, Tally
from hurricane_tpt.stats.intervals import ratio
from hurricane_tpt.stats.multiple_tests import holm
from hurricane_tpt.tracks.features import CLASS_EDGES_KT, CLASSES
from hurricane_tpt.variables import INTENSITY

BAND_COLUMNS = ["axis", "source", "chance", "low", "high", "expected", "fixes", "rises", "storms"]
TREND_COLUMNS = ["axis", "per", "slope", "low", "high", "p", "p_adjusted", "note", *notes.COLUMNS]


def chance_tables(
    outcomes: Outcomes, plans: Mapping[str, NamedPlan], bootstrap: Bootstrap
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Tabulate the chance for each class and each band of a predictor, and each predictor's trend.

    Parameters
    ----------
    outcomes : Outcomes
        All of its cases count, in a rise already or not.
    plans : mapping
        Each predictor's cross section with intensity, which gives its bands.
    bootstrap : Bootstrap
        Resamples whole storms.

    Returns
    -------
    bands : DataFrame
        ``chance`` is the share of a band's fixes that a rise follows, with Korn and Graubard's
        interval. ``expected`` is what its mix of classes would give by itself.
    trends : DataFrame
        ``slope`` is the change of that chance for one step ``per`` of the predictor, among fixes
        of the same class. Holm's correction is over the predictors.
    """
    sample, trends = outcomes.sample, []
    bands = [_bands(outcomes, INTENSITY, np.array(CLASS_EDGES_KT), bootstrap)]
    for column, section in screening.sections(sample, plans).items():
        values, per = sample.known_at_the_fix(column), screening.step(sample, column)
        if isinstance(section, str):
            trend = _not_tested(section)
        elif reason := screening.why_untestable(sample, values, outcomes.cases):
            trend = _not_tested(reason)
        else:
            # The outer bands are open, so that no fix is lost.
            edges = np.array([-np.inf, *section.edges(column)[1:-1], np.inf])
            bands.append(_bands(outcomes, column, edges, bootstrap))
            trend = _trend(outcomes, values, edges, per, bootstrap)
        row = {"axis": column, "per": per, **trend}
        trends.append(notes.annotated(row, sample, column, outcomes.cases & np.isfinite(values)))
    by_trend = pd.DataFrame(trends, columns=TREND_COLUMNS)
    return pd.concat(bands, ignore_index=True), by_trend.assign(p_adjusted=holm(by_trend["p"]))


def _not_tested(reason: str) -> Row:
    return {"note": f"Not tested: {reason}."}


def _classes(outcomes: Outcomes, cases: Flags) -> Indices:
    return np.digitize(outcomes.sample.values(INTENSITY)[cases], CLASS_EDGES_KT[1:-1])


def _bands(outcomes: Outcomes, column: str, edges: Floats, bootstrap: Bootstrap) -> pd.DataFrame:
    sample, values = outcomes.sample, outcomes.sample.known_at_the_fix(column)
    cases = outcomes.cases & np.isfinite(values)
    storm, rise, size = sample.storm[cases], outcomes.rise[cases], len(edges) - 1
    band, group = np.digitize(values[cases], edges[1:-1]), _classes(outcomes, cases)
    fixes, rises = (Tally(storm, sample.storms, band, size, each) for each in (None, rise))
    chance = bootstrap.one(lambda w: ratio(rises.totals(w), fixes.totals(w)), sample.storms)

    of_class = ratio(np.bincount(group, rise), np.bincount(group))[group]
    table = pd.DataFrame({"axis": column, "source": band_names(column, edges)})
    table["fixes"] = np.bincount(band, minlength=size)
    table["rises"] = np.bincount(band, rise, size).astype(int)
    table["storms"] = [len(np.unique(storm[band == number])) for number in range(size)]
    table["expected"] = ratio(np.bincount(band, of_class, size), table["fixes"].to_numpy())
    table["low"], table["high"] = chance.share_interval(table["storms"].to_numpy())
    return table.assign(chance=chance.estimate)[BAND_COLUMNS]


def _trend(
    outcomes: Outcomes, values: Floats, edges: Floats, per: float, bootstrap: Bootstrap
) -> Row:
    """Fit one least-squares slope of the outcome, with an intercept for each class.

    The slope is sum_c S_xy / sum_c S_xx, where the sums of products S are about the means of class
    c. A fix counts at the median of its band, so that a long tail of values cannot steer it.
    """
    sample, cases = outcomes.sample, outcomes.cases & np.isfinite(values)
    if screening.is_seasonal(sample, values, cases):
        return _not_tested(screening.SEASONAL)
    if (storms := sample.storms_among(cases & (outcomes.rise == 1))) < FEWEST_STORMS:
        return _not_tested(f"fewer than {FEWEST_STORMS} storms have a rise")
    band, group = np.digitize(values[cases], edges[1:-1]), _classes(outcomes, cases)
    medians = pd.Series(values[cases]).groupby(band).transform("median").to_numpy()
    x, y = (medians - medians.mean()) / per, outcomes.rise[cases]
    tallies = [
        Tally(sample.storm[cases], sample.storms, group, len(CLASSES), each)
        for each in (None, x, y, x * x, x * y)
    ]

    def slope(weights: Floats) -> Floats:
        n, sum_x, sum_y, sum_xx, sum_xy = (tally.totals(weights) for tally in tallies)
        covariation = np.nansum(sum_xy - ratio(sum_x * sum_y, n), axis=1)
        variation = np.nansum(sum_xx - ratio(sum_x * sum_x, n), axis=1)
        return ratio(covariation, np.where(variation > 1e-9 * (x @ x), variation, 0))

    found = bootstrap.one(slope, sample.storms)
    low, high, p = map(float, found.test(storms))
    if np.isnan(p):
        return _not_tested("its band does not vary within a class")
    return {"slope": float(found.estimate), "low": low, "high": high, "p": p}
