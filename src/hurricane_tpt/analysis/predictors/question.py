"""A question of the user's own: the onset model given more, by groups, bands and thresholds."""

from collections.abc import Sequence
from dataclasses import asdict, replace

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.predictors import notes, onset, screening
from hurricane_tpt.analysis.predictors.notes import Row
from hurricane_tpt.analysis.predictors.onset import Adjustment
from hurricane_tpt.analysis.predictors.onset_split import SplitModel, range_names
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.errors import InputError
from hurricane_tpt.settings import views
from hurricane_tpt.settings.types import OnsetSettings, QuestionSettings, RISettings
from hurricane_tpt.stats.multiple_tests import holm

COLUMNS = ["threshold_kt", "by", "group", "band", "p_difference"]  # after `onset.COLUMNS`


def question_table(
    sample: Sample, question: QuestionSettings, ri: RISettings, settings: OnsetSettings
) -> pd.DataFrame:
    """Tabulate a predictor's odds ratio for each threshold, adjustment, group and band.

    Parameters
    ----------
    sample : Sample
    question : QuestionSettings
        One entry of the setting ``questions``.
    ri : RISettings
        Its threshold holds where the question names none.
    settings : OnsetSettings

    Returns
    -------
    DataFrame
        `onset.COLUMNS`, `COLUMNS` and ``p_difference_adjusted``. The adjustments are ``intensity``,
        and the full one with what the question is ``given``. Within each, Holm's correction is over
        all the rows, and for ``p_difference`` over the thresholds. `SplitModel` has the model.
    """
    _require_columns(sample, views.question_columns(question))
    intensity, full = onset.usual_adjustments(settings)
    adjustments = intensity, full.also_given(question.get("given", []))
    rows = []
    for threshold in views.question_thresholds(question, ri):
        outcomes = Outcomes.of(sample, {**ri, "threshold_kt": threshold})
        for adjustment in adjustments:
            found = split_rows(split_model(outcomes, question, adjustment), question, adjustment)
            rows += [row | {"threshold_kt": threshold} for row in found]
    table = onset.as_table(rows, COLUMNS)
    return with_correction(table, "p_difference", one_for_each="threshold_kt")


def split_model(
    outcomes: Outcomes, question: QuestionSettings, adjustment: Adjustment
) -> SplitModel:
    """Return the model of a question's groups and bands, under one adjustment."""
    sample, column, (by, edges) = outcomes.sample, question["predictor"], _grouping(question)
    return SplitModel(
        whole=onset.model_of(outcomes, column, adjustment),
        band_edges=_on_same_scale(sample, column, question.get("bands", [])),
        by=outcomes.predictor(by) if by else None,
        group_edges=_on_same_scale(sample, by, edges),
    )


def split_rows(model: SplitModel, question: QuestionSettings, adjustment: Adjustment) -> list[Row]:
    """Return a row for each band of each group. Its cases, onsets and storms are its own."""
    whole, column, (by, edges) = model.whole, question["predictor"], _grouping(question)
    sample = whole.outcomes.sample
    per = np.nan if model.band_edges else screening.step(sample, column)
    ratios, p_difference = model.estimates(per)
    base_ratios = {}
    if adjustment.base:
        simpler = whole.given(onset.covariates(whole.outcomes, column, adjustment.base.columns))
        base_ratios = replace(model, whole=simpler).estimates(per).ratios

    groups, bands, rows = range_names(edges), range_names(question.get("bands", [])), []
    for cell, cases in model.cells.items():
        row: Row = {"predictor": column, "adjustment": adjustment.name, "per": per}
        row |= asdict(ratios[cell]) | onset.coverage(whole, cases)
        row |= {"by": by, "group": groups[cell.group], "band": bands[cell.band]}
        row["p_difference"] = p_difference
        if adjustment.base and np.isfinite(ratios[cell].p):
            row |= onset.base_cells(adjustment.base, base_ratios[cell])
        row["note"] = onset.model_note(row, whole, adjustment)
        rows.append(notes.annotated(row, sample, column, cases, whole.covariates, by))
    return rows


def with_correction(table: pd.DataFrame, column: str, one_for_each: str) -> pd.DataFrame:
    """Add ``<column>_adjusted`` for a test that several rows share, by Holm within adjustment."""
    test = ["adjustment", one_for_each]
    tests = table.drop_duplicates(test)
    adjusted = {f"{column}_adjusted": tests.groupby("adjustment")[column].transform(holm)}
    return table.merge(tests[test].assign(**adjusted), on=test, how="left")


def _grouping(question: QuestionSettings) -> tuple[str, Sequence[float]]:
    """Return the column by which a question groups the fixes, and its edges; or neither."""
    return next(iter(question.get("by", {}).items()), ("", []))


def _on_same_scale(sample: Sample, column: str, edges: Sequence[float]) -> Sequence[float]:
    """Return edges as `Outcomes.predictor` gives values, in which longitude does not jump."""
    if column != "lon":
        return edges
    eastward = sample.domain.unwrap(edges)
    if np.any(np.diff(eastward) <= 0):
        raise InputError(
            f"a question's edges of lon, {list(edges)}, do not run east across the domain; give "
            "edges inside it from west to east, such as [170, 190] across the date line"
        )
    return [float(edge) for edge in eastward]


def _require_columns(sample: Sample, columns: Sequence[str]) -> None:
    present = screening.present(sample, columns)
    if lacking := [column for column in columns if column not in present]:
        raise InputError(
            f"a question names {lacking[0]}, which this run's ocean does not give; take it out of "
            "the question, or use an ocean that has it"
        )
