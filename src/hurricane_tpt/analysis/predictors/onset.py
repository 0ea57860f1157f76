"""Tables of the odds that a rapid rise begins, for a step of each predictor, given other things."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass

import pandas as pd

from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.predictors import notes, screening
from hurricane_tpt.analysis.predictors.notes import Row
from hurricane_tpt.analysis.predictors.onset_model import OddsRatio, OnsetModel
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.arrays import Flags, Floats
from hurricane_tpt.settings.types import OnsetSettings
from hurricane_tpt.settings.views import DEFAULT_GIVEN, given_groups
from hurricane_tpt.stats.multiple_tests import holm
from hurricane_tpt.variables import INTENSITY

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

    def also_given(self, columns: Sequence[str]) -> "Adjustment":
        """Return this adjustment with more columns, named as in ``full and sst_c and ild_m``."""
        name = " and ".join([self.name, *columns])
        return Adjustment(name, [*self.columns, *columns], base=self) if columns else self


def usual_adjustments(settings: OnsetSettings) -> tuple[Adjustment, Adjustment]:
    """Return the adjustment for intensity alone, and the full one."""
    intensity = Adjustment("intensity", [INTENSITY])
    return intensity, Adjustment("full", settings["adjust_for"], base=intensity)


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
    return as_table(
        predictor_row(outcomes, column, adjustment)
        for column in screening.present(outcomes.sample, columns)
        for adjustment in usual_adjustments(settings)
    )


def given_table(
    outcomes: Outcomes, columns: Sequence[str], settings: OnsetSettings
) -> pd.DataFrame:
    """Tabulate each predictor fully adjusted, and given each entry of ``also_given`` too.

    An entry that adds nothing to a predictor's full adjustment has no row. The default entries ask
    what is left of one of the ocean's quantities given others. So they are not applied to speed or
    to their own columns, nor in a run whose ocean lacks them.
    """
    sample, (_, full) = outcomes.sample, usual_adjustments(settings)
    rows = []
    for group in given_groups(settings):
        more, lacking = full.also_given(group), _lacking(sample, group)
        for column in screening.present(sample, columns):
            if set(group) <= {column, *full.columns}:
                continue
            if group in DEFAULT_GIVEN and (lacking or column in ("speed_kt", *group)):
                continue
            if lacking:
                note = OddsRatio.withheld(f"this run's ocean does not give {lacking}").note
                per = screening.step(sample, column)
                rows.append(row_without_model(column, more.name, per, note))
            else:
                rows.append(predictor_row(outcomes, column, more))
    return as_table(rows)


def predictor_row(
    outcomes: Outcomes, column: str, adjustment: Adjustment, per: float | None = None
) -> Row:
    """Return the row of one predictor, for a step `per` that is by default `screening.step`."""
    sample = outcomes.sample
    per = per or screening.step(sample, column)
    model = model_of(outcomes, column, adjustment)
    row = {"predictor": column, "adjustment": adjustment.name, **model_row(model, per)}
    row["note"] = model_note(row, model, adjustment)
    if adjustment.base and pd.notna(row["odds_ratio"]):
        base = model.given(covariates(outcomes, column, adjustment.base.columns))
        row |= base_cells(adjustment.base, base.odds_ratio(per))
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
    return {**asdict(model.odds_ratio(per)), "per": per, **coverage(model, model.cases)}


def model_note(row: Row, model: OnsetModel, adjustment: Adjustment) -> str:
    """Return a row's note, with what sets its model apart from the one that was asked for."""
    lacking = _lacking(model.outcomes.sample, adjustment.columns)
    return notes.sentences(
        row["note"] or (BY_SEASON if model.by_season else ""),
        lacking and f"It is not adjusted for {lacking}, which this run's ocean does not give.",
    )


def base_cells(base: Adjustment, ratio: OddsRatio) -> Row:
    """Return the cells that give the ratio under a simpler adjustment."""
    ends = {"base_low": ratio.low, "base_high": ratio.high}
    return {"base": base.name, "base_odds_ratio": ratio.odds_ratio, **ends}


def coverage(model: OnsetModel, cases: Flags) -> Row:
    """Return what a model is adjusted for, and how much of the sample some of its cases are."""
    outcomes, sample = model.outcomes, model.outcomes.sample
    return {
        "adjusted_for": ", ".join(model.covariates),
        "cases": int(cases.sum()),
        "onsets": int((model.onsets & cases).sum()),
        "storms": sample.storms_among(cases),
        "sample_onsets": int(outcomes.onsets.sum()),
        "sample_storms": sample.storms_among(outcomes.at_risk),
        "pooled_basins": max(len(model.basins), 1),
    }


def row_without_model(column: str, adjustment: str, per: float, note: str) -> Row:
    """Return the row of a test that cannot be made."""
    counts = {"onsets": 0, "storms": 0, "cases": 0}
    return {"predictor": column, "adjustment": adjustment, "per": per, **counts, "note": note}


def as_table(rows: Iterable[Row], more_columns: Sequence[str] = ()) -> pd.DataFrame:
    """Put rows in a table, with Holm's correction over the rows of each adjustment."""
    table = pd.DataFrame(list(rows), columns=[*COLUMNS, *more_columns])
    table["seasonless"] = table["seasonless"].eq(True)
    for text in ("adjusted_for", "base", "taken_as", "caution"):
        table[text] = table[text].astype(object).fillna("").astype(str)
    return table.assign(p_adjusted=table.groupby("adjustment")["p"].transform(holm))


def _lacking(sample: Sample, columns: Sequence[str]) -> str:
    """Name those of some columns that the run's ocean does not give."""
    present = screening.present(sample, columns)
    return " and ".join(column for column in columns if column not in present)
