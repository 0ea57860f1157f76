"""Whether a predictor sharpens the probability of RI in seasons not trained on."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.predictors import notes, screening
from hurricane_tpt.analysis.predictors.notes import Row
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.arrays import Flags, Floats
from hurricane_tpt.progress import with_progress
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
    *("base_skill", "storms", "sample_storms", "sample_events", *notes.COLUMNS),
]
RELIABILITY_COLUMNS = ["base", "added", "predicted", "observed", "low", "high", "cases"]
RELIABILITY_EDGES = np.array([0, 0.025, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 1])


class Hindcast:
    """Some fixes, and the logistic models that predict each of their seasons from the others."""

    def __init__(self, outcomes: Outcomes, cases: Flags) -> None:
        self._outcomes, self.cases = outcomes, cases
        self._forecasts: dict[tuple[str, ...], Floats] = {}
        self.outcome = outcomes.rise[cases]
        self.folds = Folds.by(outcomes.sample.season[cases])

    def forecast(self, columns: Sequence[str]) -> Floats:
        """Return each case's probability by the `quadratic_forecast` of the other seasons."""
        model = tuple(dict.fromkeys(columns))
        if model not in self._forecasts:
            values = np.column_stack([self._outcomes.covariate(x)[self.cases] for x in model])
            forecast = np.empty(len(values))
            for test in self.folds.held_out():
                train = ~test
                forecast[test] = quadratic_forecast(
                    values[train], self.outcome[train], values[test]
                )
            self._forecasts[model] = forecast
        return self._forecasts[model]

    def counts(self) -> Row:
        """Say what the scores rest on."""
        return {
            "cases": len(self.outcome),
            "events": int(self.outcome.sum()),
            "storms": self._outcomes.sample.storms_among(self.cases),
            "seasons": self.folds.count,
        }

    def scores(self, base: Sequence[str], added: Sequence[str], bootstrap: Bootstrap) -> Row:
        """Return a model's Brier score and `brier_skill`, and its `brier_gain` over `base`."""
        forecast = self.forecast([*base, *added])
        skill = brier_skill(self.folds, self.outcome, forecast, bootstrap)
        gain = brier_gain(self.folds, self.outcome, forecast, self.forecast(base), bootstrap)
        row: Row = {"brier": np.mean((forecast - self.outcome) ** 2)}
        row["skill"], row["skill_low"], row["skill_high"] = skill
        row["gain"], row["gain_low"], row["gain_high"] = gain
        return row | {"base_skill": skill.value - gain.value}

    def reliability(self, columns: Sequence[str], bootstrap: Bootstrap) -> pd.DataFrame:
        """Compare a model's mean probability, in each bin, with how often a rise followed."""
        forecast, season, seasons = self.forecast(columns), self.folds.fold, self.folds.count
        used, group = np.unique(np.digitize(forecast, RELIABILITY_EDGES[1:-1]), return_inverse=True)
        cases = Tally(season, seasons, group, len(used))
        events = Tally(season, seasons, group, len(used), self.outcome)
        observed = bootstrap.one(lambda w: ratio(events.totals(w), cases.totals(w)), seasons)
        table = pd.DataFrame({"cases": np.bincount(group), "observed": observed.estimate})
        table["low"], table["high"] = observed.share_interval(seasons, table["cases"])
        return table.assign(predicted=np.bincount(group, forecast) / table["cases"])


def skill_tables(
    outcomes: Outcomes, columns: Sequence[str], bootstrap: Bootstrap
) -> dict[str, pd.DataFrame]:
    """Score each of the `BASES` on held-out seasons, alone and with each predictor added.

    Parameters
    ----------
    outcomes : Outcomes
        All of its cases count, in a rise already or not.
    columns : sequence of str
        The predictors. Each is scored, with its base, on the cases that have it.
    bootstrap : Bootstrap
        Resamples whole seasons of the held-out scores.

    Returns
    -------
    dict of DataFrame
        ``table`` has each model's Brier skill and its gain over the base, and ``reliability`` its
        probabilities beside how often a rise followed.
    """
    sample = outcomes.sample
    whole = Hindcast(outcomes, outcomes.cases)
    hindcasts = {"": whole} | _of_predictors(outcomes, whole, screening.present(sample, columns))
    totals = {f"sample_{name}": whole.counts()[name] for name in ("storms", "events")}
    names, rows, bins = _names(list(hindcasts)), [], []
    for name, base in BASES.items():
        each = with_progress(hindcasts.items(), f"Skill over {name}:", len(hindcasts), "models")
        for column, hindcast in each:
            model = {"base": name, "added": names[column]}
            row = {**model, "predictor": column, **hindcast.counts(), **totals}
            if reason := _why_not_scored(outcomes, column, hindcast, whole):
                row["note"] = f"Not scored: {reason}."
            else:
                added = [column] if column else []
                row |= hindcast.scores(base, added, bootstrap)
                reliability = hindcast.reliability([*base, *added], bootstrap)
                bins += reliability.assign(**model).to_dict("records")
            # The base alone has the notes of intensity.
            rows.append(notes.annotated(row, sample, column or INTENSITY, hindcast.cases, base))
    return {
        "table": pd.DataFrame(rows, columns=COLUMNS),
        "reliability": pd.DataFrame(bins, columns=RELIABILITY_COLUMNS),
    }


def _names(columns: Sequence[str]) -> dict[str, str]:
    """Name what is added by its label, and by its column too where two share a label."""
    labels = {column: variable(column).label if column else "nothing" for column in columns}
    uses = Counter(labels.values())
    return {x: f"{label} ({x})" if x and uses[label] > 1 else label for x, label in labels.items()}


def _of_predictors(
    outcomes: Outcomes, whole: Hindcast, columns: Sequence[str]
) -> dict[str, Hindcast]:
    """Return each predictor's hindcast. Those known at the same fixes share one, and its bases."""
    found: dict[str, Hindcast] = {}
    for column in columns:
        cases = whole.cases & np.isfinite(outcomes.predictor(column))
        same = (x for x in (whole, *found.values()) if np.array_equal(x.cases, cases))
        found[column] = next(same, None) or Hindcast(outcomes, cases)
    return found


def _why_not_scored(outcomes: Outcomes, column: str, hindcast: Hindcast, whole: Hindcast) -> str:
    if column and (
        reason := screening.why_untestable(outcomes.sample, outcomes.predictor(column), whole.cases)
    ):
        return reason
    can_score = hindcast.folds.can_score(hindcast.outcome)
    return "" if can_score else f"it needs RI in {FEWEST_FOLDS} seasons"
