"""The plain chance of a rapid rise in the next window, by band, compared within class."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.evidence import predictors
from hurricane_tpt.analysis.evidence.outlook import Outlook
from hurricane_tpt.analysis.evidence.predictors import FEWEST_STORMS
from hurricane_tpt.analysis.study.fixes import Flags, Floats, Indices
from hurricane_tpt.analysis.study.resampling import Bootstrap, Tally
from hurricane_tpt.analysis.study.sections import band_names
from hurricane_tpt.analysis.study.uncertainty import holm, ratio
from hurricane_tpt.settings.types import NamedPlan
from hurricane_tpt.tracks.features import CLASS_EDGES_KT, CLASSES
from hurricane_tpt.variables import INTENSITY

BAND_COLUMNS = ["axis", "source", "chance", "low", "high", "expected", "fixes", "rises", "storms"]
TREND_COLUMNS = ["axis", "per", "slope", "low", "high", "p", "p_adjusted", "note"]


def chance_tables(
    outlook: Outlook, plans: Mapping[str, NamedPlan], bootstrap: Bootstrap
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Tabulate the chance for each class and each band of a predictor, and each predictor's trend.

    A band's ``expected`` is what its mix of classes would give by itself. The trend is the change
    of the chance for one step of the predictor among fixes of the same class.
    """
    study, trends = outlook.study, list[dict[str, Any]]()
    bands = [_bands(outlook, INTENSITY, np.array(CLASS_EDGES_KT), bootstrap)]
    for column, section in predictors.sections(study, plans).items():
        values = study.known_at_the_fix(column)
        trends.append({"axis": column, "per": predictors.step(study, column)})
        if isinstance(section, str):
            trends[-1]["note"] = f"Not tested: {section}."
        elif reason := predictors.objection(study, values, outlook.cases):
            trends[-1]["note"] = f"Not tested: {reason}."
        else:
            # The outer bands are open, so that no fix is lost.
            edges = np.array([-np.inf, *section.edges(column)[1:-1], np.inf])
            bands.append(_bands(outlook, column, edges, bootstrap))
            if predictors.is_seasonal(study, values, outlook.cases):
                trends[-1]["note"] = f"Not tested: {predictors.SEASONAL}."
            else:
                trends[-1] |= _trend(outlook, values, edges, trends[-1]["per"], bootstrap)
    by_trend = pd.DataFrame(trends, columns=TREND_COLUMNS)
    return pd.concat(bands, ignore_index=True), by_trend.assign(p_adjusted=holm(by_trend["p"]))


def _classes(outlook: Outlook, cases: Flags) -> Indices:
    return np.digitize(outlook.study.values(INTENSITY)[cases], CLASS_EDGES_KT[1:-1])


def _bands(outlook: Outlook, column: str, edges: Floats, bootstrap: Bootstrap) -> pd.DataFrame:
    study, values = outlook.study, outlook.study.known_at_the_fix(column)
    cases = outlook.cases & np.isfinite(values)
    storm, rise, size = study.storm[cases], outlook.rise[cases], len(edges) - 1
    band, group = np.digitize(values[cases], edges[1:-1]), _classes(outlook, cases)
    fixes, rises = (Tally(storm, study.storms, band, size, each) for each in (None, rise))
    chance = bootstrap.one(lambda w: ratio(rises.totals(w), fixes.totals(w)), study.storms)

    of_class = ratio(np.bincount(group, rise), np.bincount(group))[group]
    table = pd.DataFrame({"axis": column, "source": band_names(column, edges)})
    table["fixes"] = np.bincount(band, minlength=size)
    table["rises"] = np.bincount(band, rise, size).astype(int)
    table["storms"] = [len(np.unique(storm[band == number])) for number in range(size)]
    table["expected"] = ratio(np.bincount(band, of_class, size), table["fixes"].to_numpy())
    table["low"], table["high"] = chance.share_interval(table["storms"].to_numpy())
    return table.assign(chance=chance.estimate)[BAND_COLUMNS]


def _trend(
    outlook: Outlook, values: Floats, edges: Floats, per: float, bootstrap: Bootstrap
) -> dict[str, Any]:
    """Fit one least-squares slope of the outcome, with an intercept for each class.

    A fix counts at the median of its band, so that a long tail of values cannot steer the slope.
    """
    study, cases = outlook.study, outlook.cases & np.isfinite(values)
    if (storms := study.storms_among(cases & (outlook.rise == 1))) < FEWEST_STORMS:
        return {"note": f"Not tested: fewer than {FEWEST_STORMS} storms have a rise."}
    band, group = np.digitize(values[cases], edges[1:-1]), _classes(outlook, cases)
    medians = pd.Series(values[cases]).groupby(band).transform("median").to_numpy()
    x, y = (medians - medians.mean()) / per, outlook.rise[cases]
    tallies = [
        Tally(study.storm[cases], study.storms, group, len(CLASSES), each)
        for each in (None, x, y, x * x, x * y)
    ]

    def slope(weights: Floats) -> Floats:
        n, sum_x, sum_y, sum_xx, sum_xy = (tally.totals(weights) for tally in tallies)
        covariation = np.nansum(sum_xy - ratio(sum_x * sum_y, n), axis=1)
        variation = np.nansum(sum_xx - ratio(sum_x * sum_x, n), axis=1)
        return ratio(covariation, np.where(variation > 1e-9 * (x @ x), variation, 0))

    found = bootstrap.one(slope, study.storms)
    low, high, p = map(float, found.test(storms))
    note = "Not tested: its band does not vary within a class." if np.isnan(p) else ""
    return {"slope": float(found.estimate), "low": low, "high": high, "p": p, "note": note}
