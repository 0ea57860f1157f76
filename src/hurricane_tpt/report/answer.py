"""The report's answer to its title, written by rule from a run's tables.

`findings` decides how each predictor's link stands. This module puts that into a headline, and
gathers the paragraphs of `evidence` and `limits` under it.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from hurricane_tpt.analysis.core.context import Context
from hurricane_tpt.report import evidence, limits, scorecard
from hurricane_tpt.report.findings import Finding, Standing, Tables, findings
from hurricane_tpt.report.wording import full_name, labels, listed, more_or_less
from hurricane_tpt.settings.types import Settings
from hurricane_tpt.variables import needs_ocean, variable

QUESTION = "Does the upper ocean make rapid intensification imminent?"
_NO_FIRM_LINK = {
    Standing.FRAGILE: "The evidence on {all} is not firm.",
    Standing.CHANGES_SIGN: "The link with {all} changes sign between basins.",
    Standing.BY_BASIN: "Any link with {any} differs between basins.",
    Standing.MIXED: "The evidence on {all} is mixed.",
    Standing.NONE: "There is no clear link with {any}, nor is one ruled out.",
}


@dataclass(frozen=True)
class Answer:
    """A short answer, the run's cautions in brief, and paragraphs by their headings."""

    headline: str
    caution: str
    paragraphs: dict[str, str]

    def text(self) -> str:
        """Return it for the terminal, a paragraph a line; a user's control characters go."""
        lines = [QUESTION, self.headline]
        for heading, paragraph in {"Caution": self.caution, **self.paragraphs}.items():
            lines += ["", f"{heading}. {paragraph}"] if paragraph else []
        return "".join("".join(c if c.isprintable() else " " for c in x) + "\n" for x in lines)


def answer(
    tables: Tables, settings: Settings, counts: Mapping[str, int], context: Context
) -> Answer:
    """Write the answer of a run.

    Parameters
    ----------
    tables : mapping of DataFrame
        Those that `findings` takes; ``trends``, of ``fig_null``; ``placebo``, of
        ``fig_robustness``; and ``claims``.
    settings : Settings
    counts : mapping
        Those of the selection, with ``selected storms`` and ``storms with RI``.
    context : Context
    """
    found, claims = findings(tables), tables["claims"]
    tested = [x for x in found if x.full.is_estimated]
    sentences = {
        "What is seen": evidence.imminence(tables["trends"], claims, counts, settings["ri"]),
        "What survives adjustment": evidence.odds_ratios(tested, claims),
        "What the model was given": limits.inputs(found, context),
        "How firm that is": evidence.robustness(tested, tables["placebo"]),
        "Unusual years": evidence.anomalies(tested, claims),
        "The paper's claims": scorecard.verdicts(claims),
        "What these data cannot tell": limits.limits(found, context, settings),
    }
    paragraphs = {heading: " ".join(filter(None, x)) for heading, x in sentences.items()}
    return Answer(
        headline=" ".join(filter(None, _headline(found, claims, context))),
        caution=" ".join(limits.cautions(found, context)),
        paragraphs={heading: text for heading, text in paragraphs.items() if text},
    )


def _headline(found: Sequence[Finding], claims: pd.DataFrame, context: Context) -> Iterator[str]:
    ocean = [x for x in found if needs_ocean(x.column)]
    others = [x for x in found if not needs_ocean(x.column)]
    if not ocean and any(map(_is_users, others)):  # which may be of the ocean, for all we know
        yield "This run tests your own predictors, and none of the ocean's layers."
    elif not ocean:
        lack = "tests no layer of the" if context.ocean_columns else "has no"
        yield f"This run cannot say: it {lack} ocean."
    elif all(x.standing is Standing.UNTESTED for x in ocean):
        yield "This run cannot say: its data are not enough to test the ocean."

    # Beside the ocean, our other variables make the headline only by a firm link.
    told = [
        *ocean,
        *(x for x in others if not ocean or x.standing is Standing.FIRM or _is_users(x)),
    ]
    by_standing = {standing: [x for x in told if x.standing is standing] for standing in Standing}
    if firm := by_standing[Standing.FIRM]:
        yield (
            f"Rapid intensification (RI) begins more readily with {_directions(firm)}, in every "
            "variant of the model."
        )
    if uneven := [x.column for x in firm if x.is_set_aside]:
        yield f"The strength of the link with {labels(uneven)} differs between basins."
    if adjusted := by_standing[Standing.ONLY_ADJUSTED]:
        subject = "RI also" if firm else "Rapid intensification"
        yield (
            f"{subject} goes with {_directions(adjusted)}, but only after adjusting for more than "
            "intensity."
        )
    for standing, sentence in _NO_FIRM_LINK.items():
        if names := [full_name(x.column) for x in by_standing[standing]]:
            yield sentence.format(all=listed(names), any=listed(names, "or"))
    stated = [*firm, *adjusted, *by_standing[Standing.NONE]]
    yield scorecard.no_support(claims, [(x.column, x.full.side) for x in stated])
    if partial := [x.column for x in told if x.full.is_partial]:
        yield f"The test of {labels(partial)} covers only part of the storms."


def _directions(found: Sequence[Finding]) -> str:
    return listed(more_or_less(x.column, x.full.side) for x in found)


def _is_users(finding: Finding) -> bool:
    return variable(finding.column).step is None
