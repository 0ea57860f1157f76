"""The answer's table: a row for each of the user's questions, and one for each predictor."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

import pandas as pd

from hurricane_tpt.analysis.core.context import Context
from hurricane_tpt.basins import NAMES
from hurricane_tpt.report import rounding
from hurricane_tpt.report.findings import Evidence, RatioRow
from hurricane_tpt.report.judging import Judgement, judge_predictor, judge_question
from hurricane_tpt.report.wording import adjustment_name, label, labels, range_label, step
from hurricane_tpt.settings.types import QuestionSettings

_HEADINGS = ("Predictor", "Odds ratio that RI begins", "", "Coverage")
_WIDTHS = (17, 26, 28, 23)  # in the terminal, whose lines hold 100 characters


class Ratio(NamedTuple):
    """One odds ratio in words: which it is, its value and interval, and whether it is clear."""

    name: str
    value: str
    is_clear: bool


@dataclass(frozen=True)
class Row:
    """What the table says of a predictor, or of the `question` of that name about it."""

    column: str
    about: list[str]  # its name, its step, and what a question is given
    ratios: list[Ratio]
    coverage: list[str]
    variants: str  # such as "4 of 5"; empty if there is no clear link to try in them
    judgement: Judgement
    question: str = ""


def predictor_row(evidence: Evidence, context: Context) -> Row:
    """Return the row of a predictor."""
    full, variants = evidence.full, evidence.variants
    anomaly = [x for x in [evidence.anomaly] if x and x.is_estimated]
    shown = [evidence.intensity, full, *evidence.given, *anomaly]
    holding = sum(bool(x.holds) for x in variants)
    return Row(
        column=evidence.column,
        about=[label(evidence.column), step(evidence.column, full.per, named=False)],
        ratios=[ratio for x in shown for ratio in _ratios(x, evidence)],
        coverage=_coverage(full),
        variants=f"{holding} of {len(variants)}" if full.side and variants else "",
        judgement=judge_predictor(evidence, context),
    )


def _ratios(estimate: RatioRow, evidence: Evidence) -> Iterator[Ratio]:
    """Give a fit's ratio or, where the basins differ, the lowest and the highest basin's."""
    name = adjustment_name(estimate.adjustment)
    if estimate.adjustment in evidence.bent:
        name += " ‡"
    basins = evidence.extreme_basins(estimate.adjustment)
    for basin in basins:
        yield _ratio(f"{name}, {NAMES[basin.basin]}", basin)
    if not basins:
        yield _ratio(name, estimate)


def question_row(
    name: str, question: QuestionSettings, rows: Sequence[RatioRow], context: Context
) -> Row:
    """Return the row of one of the user's questions."""
    column, by = question["predictor"], list(question.get("by", {}))
    size = "against its lowest band" if "bands" in question else step(column, rows[0].per, False)
    given = [f"given {labels(question['given'])} too"] if question.get("given") else []

    def which(row: RatioRow) -> str:
        parts = [f"RI of {row.threshold_kt:g} kt"] if "threshold_kt" in question else []
        parts += [f"{label(by[0])} {range_label(by[0], row.group)}"] if row.group else []
        parts += [f"{label(column)} {range_label(column, row.band)}"] if row.band else []
        return ", ".join(parts) or "fully adjusted"

    onsets = sorted(x.onsets for x in rows)
    span = f"{onsets[0]:,} to {onsets[-1]:,}" if onsets[0] < onsets[-1] else f"{onsets[0]:,}"
    return Row(
        column=column,
        about=[label(column), size, *given],
        ratios=[_ratio(which(row), row) for row in rows],
        coverage=[f"{span} onsets a ratio"] if rows[1:] else _coverage(rows[0]),
        variants="",
        judgement=judge_question(rows, [column, *by], context),
        question=name,
    )


def _ratio(name: str, estimate: RatioRow) -> Ratio:
    if not estimate.is_estimated:
        return Ratio(name, "no estimate", False)
    value = rounding.odds_ratio(estimate.odds_ratio, estimate.low, estimate.high)
    return Ratio(name, value, bool(estimate.side))


def _coverage(estimate: RatioRow) -> list[str]:
    return [
        f"{estimate.storms:,.0f} of {estimate.sample_storms:,.0f} storms",
        f"{estimate.onsets:,.0f} of {estimate.sample_onsets:,.0f} onsets",
    ]


def as_frame(rows: Sequence[Row]) -> pd.DataFrame:
    """Return the rows of ``answer.csv``."""
    cells = [
        (x.column, x.question, str(x.judgement.standing), x.judgement.decided_by) for x in rows
    ]
    return pd.DataFrame(cells, columns=["predictor", "question", "verdict", "decided_by"])


def as_lines(rows: Sequence[Row]) -> list[str]:
    """Lay the table out for the terminal."""
    rule = "-" * (sum(_WIDTHS) + 2 * (len(_WIDTHS) - 1))
    lines = [_line(_HEADINGS), rule]
    for row in rows:
        about = [*([f"Question {row.question}:"] if row.question else []), *row.about]
        names, values = [], []
        for ratio in row.ratios:
            value = ratio.value + " clear" * ratio.is_clear
            pieces = _wrapped([ratio.name], _WIDTHS[1]), _wrapped([value], _WIDTHS[2])
            for name_piece, value_piece in zip_longest(*pieces, fillvalue=""):
                names.append(name_piece)
                values.append(value_piece)
        held = [f"{row.variants} variants hold"] if row.variants else []
        coverage = _wrapped([*row.coverage, *held], _WIDTHS[3])
        cells = zip_longest(_wrapped(about, _WIDTHS[0]), names, values, coverage, fillvalue="")
        lines += map(_line, cells)
        verdict = f"{row.judgement.standing.upper()}. {row.judgement.decided_by}"
        indent = " " * (_WIDTHS[0] + 2)
        lines += textwrap.wrap(verdict, len(rule), initial_indent=indent, subsequent_indent=indent)
        lines.append(rule)
    return lines if rows else []


def _wrapped(texts: Sequence[str], width: int) -> list[str]:
    return [piece for text in texts for piece in textwrap.wrap(text, width)]


def _line(cells: Sequence[str]) -> str:
    return "  ".join(cell.ljust(width) for cell, width in zip(cells, _WIDTHS, strict=True)).rstrip()
