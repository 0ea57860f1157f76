"""The answer of a run: a few sentences, one table, and notes on how to read it.

`judging` gives each predictor and question its verdict, and `answer_table` its row. The sentences
only gather those verdicts, so they cannot say more than the table does.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from hurricane_tpt.analysis.core.context import Context
from hurricane_tpt.report import answer_table, limits, rounding, scope, scorecard
from hurricane_tpt.report.answer_table import Row
from hurricane_tpt.report.findings import (
    Evidence,
    RatioRow,
    Tables,
    by_predictor,
    estimates,
    tested_trends,
)
from hurricane_tpt.report.judging import Standing, groups_differ
from hurricane_tpt.report.wording import full_name, labels, listed, more_or_less, sentence, step
from hurricane_tpt.settings.types import QuestionSettings, Settings
from hurricane_tpt.settings.views import DEFAULT_PREDICTORS
from hurricane_tpt.stats.intervals import LEVEL

PAPERS_QUESTION = "Does the upper ocean make rapid intensification imminent?"
PAPERS_PREDICTORS = ("blt_m", "ild_m")
# {ways} are such as "a warmer sea surface"; {all} and {any} are names joined by "and" and "or".
_RESULTS = {
    Standing.FIRM: "RI begins more readily with {ways}, in every variant of the model",
    Standing.NEARLY_FIRM: "RI goes with {ways}, clearly so in all but one variant of the model",
    Standing.CLEAR: "RI begins more readily with {ways}",
    Standing.PARTLY_CLEAR: "RI begins more readily with {ways} in some of the cases asked about",
    Standing.OPEN: "the role of {all} is open",
    Standing.BY_BASIN: "any link with {any} differs between basins",
    Standing.BENT: "one slope does not describe {any}",
    Standing.MIXED: "the evidence on {all} is mixed",
    Standing.NOT_FIRM: "the evidence on {all} is not firm",
    Standing.NONE: "there is no clear link with {any}, nor is one ruled out",
    Standing.UNTESTED: "no test of {any} could be made",
}


@dataclass(frozen=True)
class Answer:
    """What a run found.

    Attributes
    ----------
    title : str
    is_of_the_paper : bool
        Whether the run asks the paper's question, and not one of the user's own.
    scope, result, limit : str
        A few sentences each.
    caution : str
        The guard's cautions in brief.
    rows : list of Row
    notes : dict of str
        Short paragraphs for under the table, by their headings.
    """

    title: str
    is_of_the_paper: bool
    scope: str
    result: str
    limit: str
    caution: str
    rows: list[Row]
    notes: dict[str, str]

    def text(self) -> str:
        """Return it for the terminal, a paragraph a line; a user's control characters go."""
        caution = f"Caution. {self.caution}" if self.caution else ""
        blocks = [[text] for text in (self.title, self.scope, self.result, self.limit, caution)]
        blocks.append(answer_table.as_lines(self.rows))
        blocks += [[f"{heading}. {text}"] for heading, text in self.notes.items()]
        printable = (map(_printable, block) for block in blocks if any(block))
        return "\n\n".join(map("\n".join, printable)) + "\n"


def answer(
    tables: Tables,
    questions: Tables,
    settings: Settings,
    storms: scope.Storms,
    context: Context,
) -> Answer:
    """Write the answer of a run.

    Parameters
    ----------
    tables : mapping of DataFrame
        Those that `by_predictor` takes; ``trends``, of ``fig_null``; and ``claims``.
    questions : mapping of DataFrame
        The table of each of the user's questions, by its name.
    settings : Settings
    storms : Storms
    context : Context
    """
    asked = {name: _comparisons(table) for name, table in questions.items()}
    of_questions = [fit for fits in asked.values() for fit in fits]
    asked_about = [fit.predictor for fit in of_questions]
    evidence = _subject(by_predictor(tables), asked_about, settings["predictors"])
    fits = [*of_questions, *(fit for x in evidence for fit in (x.full, *x.given))]
    columns = list(dict.fromkeys(fit.predictor for fit in fits))
    is_of_the_paper = bool(set(columns) & set(PAPERS_PREDICTORS))
    uses_ocean = limits.from_our_ocean(limits.columns_used(fits), context)

    rows, results = [], []
    for name, comparisons in asked.items():
        question = settings["questions"][name]
        rows.append(answer_table.question_row(name, question, comparisons, context))
        results.append(_question_result(rows[-1], question, comparisons))
    predictor_rows = [answer_table.predictor_row(x, context) for x in evidence]
    # A question's answer is the last word on its predictor, whose own row allows for less.
    results += _results([row for row in predictor_rows if row.column not in asked_about])
    trends = tested_trends(tables["trends"])
    trends = trends[trends["axis"].isin(PAPERS_PREDICTORS if is_of_the_paper else [])]
    results += _against_the_null(trends, context)
    if partial := [x.column for x in evidence if x.full.is_partial]:
        results.append(f"The test of {labels(partial)} covers only part of the sample.")

    anomalies = [x.anomaly for x in evidence if x.anomaly and x.full.is_estimated]
    notes = {
        "How to read the table": _key(evidence, fits),
        "The data": [
            *limits.pooling(fits, "basins" in tables),
            *limits.inputs(fits, context),
            *limits.untested_anomalies(anomalies, context),
            *limits.ocean(fits, context, settings),
        ],
    }
    if is_of_the_paper:
        notes["The paper's statistic"] = _imminence(trends, context)
        notes["The paper's claims"] = scorecard.verdicts(tables["claims"])
    paragraphs = {heading: " ".join(sentences) for heading, sentences in notes.items()}
    return Answer(
        title=PAPERS_QUESTION if is_of_the_paper else _own_title(columns),
        is_of_the_paper=is_of_the_paper,
        scope=" ".join(scope.sentences(storms, settings, uses_ocean, is_of_the_paper)),
        result=" ".join(results) or "No predictor was tested; the setting predictors lists them.",
        limit=" ".join(limits.main_limit(fits, context)),
        caution=" ".join(limits.cautions(fits, context)),
        rows=[*rows, *predictor_rows],
        notes={heading: text for heading, text in paragraphs.items() if text},
    )


def _comparisons(question: pd.DataFrame) -> list[RatioRow]:
    """Return a question's most adjusted rows, less the lowest band, whose ratio is 1."""
    rows = [x for x in estimates(question) if x.adjustment != "intensity"]
    return [x for x in rows if not x.band or x.band != rows[0].band]


def _subject(
    evidence: Sequence[Evidence], asked_about: Sequence[str], predictors: Sequence[str]
) -> list[Evidence]:
    """Leave out the default predictors if the user's questions are about something else."""
    is_elsewhere = asked_about and not set(asked_about) & set(PAPERS_PREDICTORS)
    if is_elsewhere and set(predictors) >= set(DEFAULT_PREDICTORS):
        return [
            x for x in evidence if x.column in asked_about or x.column not in DEFAULT_PREDICTORS
        ]
    return list(evidence)


def _own_title(columns: Sequence[str]) -> str:
    if not columns or len(columns) > 3:
        return "What goes with the onset of rapid intensification?"
    return f"Does rapid intensification go with {listed(map(full_name, columns), 'or')}?"


def _results(rows: Sequence[Row]) -> Iterator[str]:
    for standing in Standing:
        if alike := [row for row in rows if row.judgement.standing is standing]:
            yield sentence(_filled(alike))


def _filled(rows: Sequence[Row]) -> str:
    names = [full_name(row.column) for row in rows]
    ways = listed(more_or_less(row.column, row.judgement.side) for row in rows)
    template = _RESULTS[rows[0].judgement.standing]
    return template.format(ways=ways, all=listed(names), any=listed(names, "or"))


def _question_result(row: Row, question: QuestionSettings, fits: Sequence[RatioRow]) -> str:
    given = f"given {labels(question['given'])} too, " if question.get("given") else ""
    result = sentence(given + _filled([row]))
    differing, tested = groups_differ(fits)
    if not tested or row.judgement.standing is Standing.OPEN:
        return result
    by = labels(question["by"])
    if not differing:
        return f"{result} Its link does not clearly differ with {by}."
    where = f", at {differing} of {tested} thresholds" if differing < tested else ""
    return f"{result} Its link clearly differs with {by}{where}."


def _key(evidence: Sequence[Evidence], fits: Sequence[RatioRow]) -> Iterator[str]:
    if not any(fit.is_estimated for fit in fits):
        return
    yield (
        "An odds ratio is the factor by which one step of a predictor multiplies the odds that RI "
        "begins; 1 means no link, and brackets hold 95% intervals. It is clear if p < "
        f"{LEVEL:g} after Holm's correction for the number of tests."
    )
    held = dict.fromkeys(x for each in evidence for x in each.full.covariates)
    if evidence:
        itself = ", but no predictor itself" if any(x.column in held for x in evidence) else ""
        yield f"Fully adjusted holds equal {labels(held) or 'nothing else'}{itself}."
    yield "Coverage is how much of the sample has all the values that the model needs."
    if any(x.full.side and x.variants for x in evidence):
        yield "A variant, in fig_robustness, holds if it is clear in the same direction."
    if any(x.bent for x in evidence):
        yield "‡ The predictor's bands, in fig_onset, contradict this slope."
    if any(x.uneven_basins for x in evidence):
        yield "Where fig_basins finds that basins differ, the lowest and the highest are given."


def _against_the_null(trends: pd.DataFrame, context: Context) -> Iterator[str]:
    """Say whether the paper's statistic shows more than uneven sampling does."""
    clear = trends["axis"][trends["p_adjusted"] < LEVEL]
    if beyond := [x for x in clear if not context.rests_on_seasonless_salinity(x)]:
        yield (
            f"How soon RI comes varies with {labels(beyond)} otherwise than uneven sampling would "
            "make it, but place and season can cause that."
        )
    elif within := list(trends["axis"].drop(clear.index)):
        yield f"Uneven sampling can explain the trend of how soon RI comes with {labels(within)}."


def _imminence(trends: pd.DataFrame, context: Context) -> Iterator[str]:
    """Give some trends of C^AB beside the null's."""
    if trends.empty:
        return
    yield "C^AB is the share of the direct paths to RI that arrive within 24 h."
    for row in trends.itertuples():
        places = rounding.decimals(row.null_low, row.null_high, reference=math.inf)
        observed, null = (rounding.fixed(x, places) for x in (row.observed, row.null_mean))
        gap = "clear" if row.p_adjusted < LEVEL else "not clear"
        if gap == "clear" and context.rests_on_seasonless_salinity(row.axis):
            gap += ", but rests on salinity that has no seasons"
        yield (
            f"It changes by {observed} {step(row.axis, row.per)}, and would by {null} with no "
            f"effect on RI; the gap is {gap}."
        )
    if context.ocean_columns and not context.is_climatology:
        yield "A dated ocean can hold the storm's own wake, which then enters C^AB."


def _printable(line: str) -> str:
    return "".join(character if character.isprintable() else " " for character in line)
