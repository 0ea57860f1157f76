"""Tables of the odds that a rapid rise begins, for a step of each predictor, given other things."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass

import pandas as pd

from hurricane_tpt.analysis.predictors import notes, screening
from hurricane_tpt.analysis.predictors.notes import Row
from hurricane_tpt.analysis.predictors.onset_model import OnsetModel
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.arrays import Floats
from hurricane_tpt.settings.types import OnsetSettings
from hurricane_tpt.settings.views import given_groups
from hurricane_tpt.stats.multiple_tests import holm
from hurricane_tpt.variables import INTENSITY, variable

COLUMNS = [
    *("predictor", "adjustment", "per", "odds_ratio", "low", "high", "p", "onsets", "storms"),
    *("p_adjusted", "log_error", "detectable", "cases", "adjusted_for", "note"),
    *("sample_storms", "sample_onsets", "base", "base_odds_ratio", "base_low", "base_high"),
    *("pooled_basins", *notes.COLUMNS),
]
BY_SEASON = "It varies mostly between seasons, so its errors are clustered by season."


@dataclass(frozen=True)
class Adjustment:
    """What a predictor's odds ratio is given.

    Attributes
    ----------
    name : str
        As in the column ``adjustment``.
    columns : sequence of str
    base : Adjustment, optional
        A simpler one to compare with, which is fitted again on this one's fixes.
    squared : sequence of str
        Columns that enter with their square too, besides those that always do.
    """

    name: str
    columns: Sequence[str]
    base: "Adjustment | None" = None
    squared: Sequence[str] = ()


def onset_table(
    outcomes: Outcomes, columns: Sequence[str], settings: OnsetSettings
) -> pd.DataFrame:
    """Tabulate each predictor's odds ratio given intensity, and given all of ``adjust_for``.

    Parameters
    ----------
    outcomes : Outcomes
    columns : sequence of str
        The predictors. Those that the run's ocean cannot give are left out.
    settings : OnsetSettings

    Returns
    -------
    DataFrame
        The `COLUMNS`, with the adjustments ``intensity`` and ``full``. `OnsetModel` has the model.
    """
    intensity = Adjustment("intensity", [INTENSITY])
    full = Adjustment("full", settings["adjust_for"], base=intensity)
    return as_table(
        predictor_row(outcomes, column, adjustment)
        for column in screening.present(outcomes.sample, columns)
        for adjustment in (intensity, full)
    )


def given_table(
    outcomes: Outcomes, columns: Sequence[str], settings: OnsetSettings
) -> pd.DataFrame:
    """Tabulate each ocean predictor fully adjusted, and given each entry of ``also_given`` too.

    An entry is passed over if the run lacks one of its columns, or adjusts for all of them anyway.
    """
    sample, full = outcomes.sample, Adjustment("full", settings["adjust_for"])
    of_the_ocean = [x for x in screening.present(sample, columns) if variable(x).from_ocean]
    rows = []
    for group in given_groups(settings):
        if screening.present(sample, group) == group and not set(group) <= set(full.columns):
            name = " and ".join([full.name, *group])
            more = Adjustment(name, [*full.columns, *group], base=full)
            rows += [predictor_row(outcomes, x, more) for x in of_the_ocean if x not in group]
    return as_table(rows)


def predictor_row(
    outcomes: Outcomes, column: str, adjustment: Adjustment, per: float | None = None
) -> Row:
    """Return the row of one predictor, for a step `per` that is by default `screening.step`."""
    sample = outcomes.sample
    per = per or screening.step(sample, column)
    model = model_of(outcomes, column, adjustment)
    row = {"predictor": column, "adjustment": adjustment.name, **model_row(model, per)}
    if model.by_season and not row["note"]:
        row["note"] = BY_SEASON
    if adjustment.base and pd.notna(row["odds_ratio"]):
        base = model.given(covariates(outcomes, column, adjustment.base.columns)).odds_ratio(per)
        row |= {"base": adjustment.base.name, "base_odds_ratio": base.odds_ratio}
        row |= {"base_low": base.low, "base_high": base.high}
    return notes.annotated(row, sample, column, model.cases, given=model.covariates)


def model_of(outcomes: Outcomes, column: str, adjustment: Adjustment) -> OnsetModel:
    """Return the model of one predictor, with errors clustered by storm.

    They are clustered by season if the predictor varies mostly between seasons, whose storms then
    share both it and whatever else made their season active.
    """
    values = outcomes.predictor(column)
    is_seasonal = screening.is_seasonal(outcomes.sample, values, outcomes.at_risk)
    given = covariates(outcomes, column, adjustment.columns)
    return OnsetModel(outcomes, values, given, is_seasonal, adjustment.squared)


def covariates(outcomes: Outcomes, predictor: str, columns: Iterable[str]) -> dict[str, Floats]:
    """Return the values of some columns, less the predictor itself and any that the run lacks."""
    present = screening.present(outcomes.sample, columns)
    return {name: outcomes.covariate(name) for name in present if name != predictor}


def model_row(model: OnsetModel, per: float) -> Row:
    """Return a model's odds ratio, and how much of the sample it rests on."""
    outcomes, sample = model.outcomes, model.outcomes.sample
    return {
        **asdict(model.odds_ratio(per)),
        "per": per,
        "adjusted_for": ", ".join(model.covariates),
        "cases": int(model.cases.sum()),
        "onsets": int(model.onsets.sum()),
        "storms": sample.storms_among(model.cases),
        "sample_onsets": int(outcomes.onsets.sum()),
        "sample_storms": sample.storms_among(outcomes.at_risk),
        "pooled_basins": max(len(model.basins), 1),
    }


def row_without_model(column: str, adjustment: str, per: float, note: str) -> Row:
    """Return the row of a test that cannot be made."""
    counts = {"onsets": 0, "storms": 0, "cases": 0}
    return {"predictor": column, "adjustment": adjustment, "per": per, **counts, "note": note}


def as_table(rows: Iterable[Row]) -> pd.DataFrame:
    """Put rows in a table, with Holm's correction over the predictors of each adjustment."""
    table = pd.DataFrame(list(rows), columns=COLUMNS)
    for text in ("adjusted_for", "base", "taken_as", "caution"):
        table[text] = table[text].astype(object).fillna("").astype(str)
    return table.assign(p_adjusted=table.groupby("adjustment")["p"].transform(holm))
