"""Whether a predictor sharpens the probability of RI in seasons not trained on."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.predictors import screening
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.arrays import Flags, Floats
from hurricane_tpt.stats.bootstrap import Bootstrap, Tally
from hurricane_tpt.stats.cross_validation import FEWEST_FOLDS, Folds, brier_gain, brier_skill
from hurricane_tpt.stats.intervals import ratio
from hurricane_tpt.stats.logistic import quadratic_forecast
from hurricane_tpt.variables import INTENSITY, variable

BASES = {
    "intensity": [INTENSITY],
    "intensity and change": [INTENSITY, "change_12h_kt"],
    "intensity, change, latitude and season": [INTENSITY, "change_12h_kt", "lat", "day_of_year"],
}
COLUMNS = [
    *("base", "added", "brier", "skill", "skill_low", "skill_high", "gain", "gain_low"),
    *("gain_high", "cases", "events", "seasons", "predictor", "note"),
]
RELIABILITY_COLUMNS = ["base", "added", "predicted", "observed", "low", "high", "cases"]
RELIABILITY_EDGES = np.array([0, 0.025, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 1])


class Hindcast:
    """Some fixes, and the models that predict each of their seasons from the others."""

    def __init__(self, outcomes: Outcomes, cases: Flags) -> None:
        self._outcomes, self._cases = outcomes, cases
        self._forecasts: dict[tuple[str, ...], Floats] = {}
        self.outcome = outcomes.rise[cases]
        self.folds = Folds.by(outcomes.sample.season[cases])
        self.season, self.seasons = self.folds.fold, self.folds.count

    def forecast(self, columns: Sequence[str]) -> Floats:
        """Return the held-out probabilities of the model with some columns."""
        if (key := tuple(columns)) not in self._forecasts:
            values = np.column_stack([self._outcomes.covariate(x)[self._cases] for x in columns])
            forecast = np.empty(len(values))
            for test in self.folds.held_out():
                forecast[test] = quadratic_forecast(
                    values[~test], self.outcome[~test], values[test]
                )
            self._forecasts[key] = forecast
        return self._forecasts[key]

    def scores(self, base: list[str], added: list[str], bootstrap: Bootstrap) -> dict[str, Any]:
        """Return a model's Brier score, its skill against the RI rate, and its gain over `base`."""
        forecast = self.forecast(list(dict.fromkeys([*base, *added])))
        skill = brier_skill(self.folds, self.outcome, forecast, bootstrap)
        gain = brier_gain(self.folds, self.outcome, forecast, self.forecast(base), bootstrap)
        row = {"brier": np.mean((forecast - self.outcome) ** 2)}
        row["skill"], row["skill_low"], row["skill_high"] = skill
        row["gain"], row["gain_low"], row["gain_high"] = gain
        return row

    def reliability(self, columns: list[str], bootstrap: Bootstrap) -> pd.DataFrame:
        """Compare a model's probabilities, in bins, with how often RI followed."""
        forecast = self.forecast(list(dict.fromkeys(columns)))
        used, group = np.unique(np.digitize(forecast, RELIABILITY_EDGES[1:-1]), return_inverse=True)
        cases, events = (
            Tally(self.season, self.seasons, group, len(used), x) for x in (None, self.outcome)
        )
        observed = bootstrap.one(lambda w: ratio(events.totals(w), cases.totals(w)), self.seasons)
        table = pd.DataFrame({"cases": np.bincount(group), "observed": observed.estimate})
        table["low"], table["high"] = observed.share_interval(self.seasons, table["cases"])
        return table.assign(predicted=np.bincount(group, forecast) / table["cases"])


def skill_tables(
    outcomes: Outcomes, columns: Sequence[str], bootstrap: Bootstrap
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return each model's Brier skill and gain over its base, and its reliability.

    A predictor is scored, with its base, on the fixes that have it. Intervals resample whole
    seasons of the held-out scores.
    """
    hindcasts = _hindcasts(outcomes, screening.present(outcomes.sample, columns))
    rows, bins = [], []
    for name, base in BASES.items():
        for column, (hindcast, reason) in hindcasts.items():
            added = [column] if column else []
            model = {"base": name, "added": variable(column).label if column else "nothing"}
            row = {**model, "predictor": column, "cases": len(hindcast.outcome)}
            row |= {"events": int(hindcast.outcome.sum()), "seasons": hindcast.seasons}
            if reason:
                rows.append({**row, "note": f"Not scored: {reason}."})
                continue
            rows.append({**row, **hindcast.scores(base, added, bootstrap), "note": ""})
            table = hindcast.reliability([*base, *added], bootstrap)
            bins += table.assign(**model).to_dict("records")
    return pd.DataFrame(rows, columns=COLUMNS), pd.DataFrame(bins, columns=RELIABILITY_COLUMNS)


def _hindcasts(outcomes: Outcomes, columns: Sequence[str]) -> dict[str, tuple[Hindcast, str]]:
    """Return each predictor's cases, and any reason not to score it. ``""`` is no predictor."""
    sample = outcomes.sample
    eligible = outcomes.cases & sample.having(["change_12h_kt"])
    shared: dict[bytes, Hindcast] = {}  # predictors known at the same fixes share their bases
    found = {}
    for column in ["", *columns]:
        cases, reason = eligible, ""
        if column:
            values = sample.known_at_the_fix(column)
            cases, reason = (
                eligible & np.isfinite(values),
                screening.why_untestable(sample, values, eligible),
            )
        hindcast = shared.setdefault(cases.tobytes(), Hindcast(outcomes, cases))
        if not (reason or hindcast.folds.can_score(hindcast.outcome)):
            reason = f"it needs RI in {FEWEST_FOLDS} seasons"
        found[column] = hindcast, reason
    return found
