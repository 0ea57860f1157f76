"""The report's answer to its title, written by rule from a run's tables."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from hurricane_tpt.basins import NAMES
from hurricane_tpt.report import rounding
from hurricane_tpt.report.findings import (
    LEVEL,
    Finding,
    Outcome,
    Row,
    Tables,
    adjusted_for,
    findings,
    side,
)
from hurricane_tpt.variables import Variable, needs_ocean, variable

QUESTION = "Does the upper ocean make rapid intensification imminent?"
# In plain words: a variable, more of it, and less of it.
_WORDS = {
    "blt_m": (
        "barrier layer thickness (BLT)",
        "a thicker barrier layer",
        "a thinner barrier layer",
    ),
    "ild_m": ("isothermal layer depth (ILD)", "a deeper thermocline", "a shallower thermocline"),
    "mld_m": ("mixed layer depth (MLD)", "a deeper mixed layer", "a shallower mixed layer"),
    "sss": ("sea surface salinity (SSS)", "a saltier sea surface", "a fresher sea surface"),
    "sst_c": ("sea surface temperature (SST)", "a warmer sea surface", "a cooler sea surface"),
    "tchp_kj_cm2": ("heat content (TCHP)", "more ocean heat", "less ocean heat"),
    "speed_kt": ("forward speed", "faster motion", "slower motion"),
    # A predictor's latitude has its sign, so in the south a higher one is nearer the equator.
    "lat": ("latitude", "a position farther north", "a position farther south"),
    "lon": ("longitude", "a position farther east", "a position farther west"),
    "season": ("year", "a later year", "an earlier year"),
    "day_of_year": ("time of year", "a later day of the year", "an earlier day of the year"),
}
_VERDICTS = {
    Outcome.BY_BASIN: "The link with {all} changes sign between basins.",
    Outcome.BY_ADJUSTMENT: "Any link with {any} depends on what else is allowed for.",
    Outcome.MIXED: "The evidence on {all} is mixed.",
    Outcome.NONE: "After adjustment, there is no clear link with {any}, nor is one ruled out.",
}


@dataclass(frozen=True)
class Answer:
    """A short answer, and paragraphs by their headings."""

    headline: str
    paragraphs: dict[str, str]

    def text(self) -> str:
        """Return it for the terminal, a paragraph a line; a user's control characters go."""
        lines = [QUESTION, self.headline]
        for heading, paragraph in self.paragraphs.items():
            lines += ["", f"{heading}. {paragraph}"]
        return "".join("".join(c if c.isprintable() else " " for c in x) + "\n" for x in lines)


def answer(tables: Tables, counts: Mapping[str, int], has_ocean: bool) -> Answer:
    """Answer from the tables that `findings` takes and the null's ``trends``.

    `counts` are those of the selection.
    """
    found = findings(tables)
    paragraphs = {
        "What is seen": _seen(list(tables["trends"].itertuples()), counts),
        "What survives adjustment": _survives([x for x in found if x.full is not None]),
        "What these data cannot tell": _limits(found, tables, has_ocean),
    }
    written = {heading: " ".join(sentences) for heading, sentences in paragraphs.items()}
    return Answer(" ".join(_headline(found, has_ocean)), {k: x for k, x in written.items() if x})


def _headline(found: Sequence[Finding], has_ocean: bool) -> Iterator[str]:
    ocean = [x for x in found if needs_ocean(x.variable.column)]
    own = [x for x in found if not needs_ocean(x.variable.column)]
    if not ocean and any(map(_is_users, own)):  # which may well be of the ocean, for all we know
        yield "This run tests your own predictors, and none of the ocean's layers."
    elif not ocean:
        yield f"This run cannot say: it {'tests no layer of the' if has_ocean else 'has no'} ocean."
    elif all(x.outcome is Outcome.UNTESTED for x in ocean):
        yield "This run cannot say: its data are not enough to test the ocean."
    # Beside the ocean, our other variables make the headline only by a steady link.
    told = [*ocean, *(x for x in own if not ocean or x.outcome is Outcome.STEADY or _is_users(x))]
    if steady := [x for x in told if x.outcome is Outcome.STEADY]:
        more_or_less = _listed(_words(x.variable)[1 if side(x.full) > 0 else 2] for x in steady)
        yield f"Rapid intensification begins more readily with {more_or_less}."
    for outcome, sentence in _VERDICTS.items():
        if names := [_words(x.variable)[0] for x in told if x.outcome is outcome]:
            yield sentence.format(all=_listed(names), any=_listed(names, "or"))


def _seen(trends: Sequence[Row], counts: Mapping[str, int]) -> Iterator[str]:
    storms, rapid = counts["selected storms"], counts["storms with RI"]
    among = f"{rapid:,} of {storms:,} storm{'s' * (storms != 1)}"
    yield f"Rapid intensification (RI) occurs in {among}."
    tested = [row for row in trends if not math.isnan(row.p_adjusted)]
    if not tested:
        if trends:
            yield "No trend of the paper's measure of imminence, C^AB, could be tested."
        return
    first = tested[0]
    places = rounding.decimals(first.null_low, first.null_high, reference=math.inf)
    observed, null = (rounding.fixed(x, places) for x in (first.observed, first.null_mean))
    yield (
        f"The paper's measure of imminence, C^AB, changes by {observed} "
        f"{_step(variable(first.axis), first.per)}{_classes(first)}; with no effect on RI at all, "
        f"the spread of the data would give {null}."
    )
    sides: dict[str, list[str]] = {"above": [], "below": [], "": []}
    for row in tested:
        where = "above" if row.excess > 0 else "below"
        sides[where if row.p_adjusted < LEVEL else ""].append(
            variable(row.axis).label + _classes(row, " ({})")
        )
    within = _listed(sides.pop(""), "or")
    if beyond := [f"{where} that null for {_listed(x)}" for where, x in sides.items() if x]:
        rest = f", but not for {within}" if within else ""
        yield f"The trend is clearly {', and '.join(beyond)}{rest}."
    else:
        yield f"The trend does not clearly depart from that null for {within}."


def _classes(trend: Row, form: str = " in {}") -> str:
    return form.format("Cat 2 to 5") if trend.trend.startswith("strong_") else ""


def _survives(tested: Sequence[Finding]) -> Iterator[str]:
    if not tested:
        return
    # One number for all basins would mislead where they disagree.
    pooled = [x for x in tested if not x.opposite_basins]
    linked = [x for x in pooled if side(x.full) and all(map(side, x.given))]
    columns = dict.fromkeys(name for x in tested for name in adjusted_for(x.full))
    given = _listed(variable(name).label for name in columns) or "nothing else"
    if any(x.variable.column in columns for x in tested):
        given += " (but no predictor given itself)"
    if linked:
        effects = _listed(_effect(x, x.full) for x in linked)
        yield f"Given {given}, the odds that RI begins are multiplied by {effects}."
    else:
        yield f"The odds that RI begins are compared given {given}."
    for x in pooled:
        if x.turns_with_adjustment or x.changed_by_intensity:
            what = "sign of the estimate for" if x.turns_with_adjustment else "link with"
            yield (
                f"The {what} {x.variable.label} depends on the adjustment: given intensity "
                f"alone, the factor is {_ratio(x.by_intensity)}."
            )
    yield from _given(pooled)
    if unclear := [(x, x.full) for x in pooled if not side(x.full) and not x.changed_given]:
        yield _no_link(unclear, "")
    yield from _basins(tested)
    yield from _anomalies([x for x in tested if x.anomaly is not None])


def _anomalies(made: Sequence[Finding]) -> Iterator[str]:
    if made:
        yield "The ocean's anomaly before a storm gives a test that place and season cannot fake."
    if linked := [x for x in made if side(x.anomaly)]:
        yield f"In it, the odds are multiplied by {_listed(_effect(x, x.anomaly) for x in linked)}."
    if unclear := [(x, x.anomaly) for x in made if not side(x.anomaly)]:
        yield _no_link(unclear, "the anomaly of ")


def _given(pooled: Sequence[Finding]) -> Iterator[str]:
    """Say what one more column, such as SST, does to the links."""
    removed: dict[str, list[str]] = {}
    for x in pooled:
        for row in x.changed_given:
            if side(row):
                what = "sign reverses" if side(x.full) else "link is clear only"
                yield f"For {x.variable.label} the {what} given {_also(row)} too: {_ratio(row)}."
            else:
                removed.setdefault(_also(row), []).append(x.variable.label)
    for other, labels in removed.items():
        yield (
            f"{_listed(labels)} {'show' if labels[1:] else 'shows'} a link, but no clear one given "
            f"{other} too, which may account for it."
        )


def _basins(tested: Sequence[Finding]) -> Iterator[str]:
    for x in tested:
        if rows := x.opposite_basins:
            up, down = (_listed(NAMES[r.basin] for r in rows if side(r) == s) for s in (1, -1))
            also = "" if rows[0].adjustment == "full" else f", given {_also(rows[0])} too,"
            yield (
                f"With {_words(x.variable)[1]}{also} the odds rise in the {up}, but fall in "
                f"the {down}."
            )
    if uneven := [x.variable.label for x in tested if x.basins and not x.opposite_basins]:
        yield f"For {_listed(uneven)} the factor differs between basins."


def _limits(found: Sequence[Finding], tables: Tables, has_ocean: bool) -> Iterator[str]:
    tested = [x for x in found if x.full is not None]
    if not found:
        yield "No predictor was tested; the setting predictors lists them."
    yield from _by_reason(
        "No test of {} could be made: {}",
        ((x.variable.label, x.note) for x in found if x.full is None),
    )
    if tested:
        yield "Any link here is an association, not a cause."
    if not has_ocean and not any(x.variable.from_ocean for x in found):
        yield "To test the ocean's layers, set ocean.source."

    of_ocean = {x.variable.column for x in tested if x.variable.from_ocean}
    unmade = [
        (variable(row.predictor).label, row.note)
        for row in tables["anomaly"].itertuples()
        if row.predictor in of_ocean and row.adjustment == "anomaly" and math.isnan(row.odds_ratio)
    ]
    if any(x.anomaly is not None for x in tested) or len({note for _, note in unmade}) > 1:
        yield from _by_reason("The anomaly of {0} could not be tested: {1}", unmade)
    else:
        test = "The test that place and season cannot fake, of the ocean's anomaly before a storm,"
        yield from _by_reason(test + " cannot be made: {1}", unmade)


def _by_reason(sentence: str, notes: Iterable[tuple[str, str]]) -> Iterator[str]:
    """Fill a sentence with some labels and the reason in their note, once for each reason."""
    labels: dict[str, list[str]] = {}
    for label, note in notes:
        labels.setdefault(note.partition(": ")[2] or note, []).append(label)
    for reason, names in labels.items():
        yield sentence.format(_listed(names), reason)


def _no_link(rows: Sequence[tuple[Finding, Row]], of: str) -> str:
    names = _listed((x.variable.label for x, _ in rows), "or")
    sizes = _listed(
        f"{_missable(row.detectable)} {_step(x.variable, row.per, named=len(rows) > 1)}"
        for x, row in rows
    )
    return (
        f"There is no clear link with {of}{names}, though a factor of about {sizes}, either way, "
        "could have been missed."
    )


def _missable(factor: float) -> str:
    """Write a factor above 1, whose excess over 1 keeps a figure."""
    return rounding.fixed(factor, max(-math.floor(math.log10(factor - 1)), 1 if factor < 10 else 0))


def _effect(finding: Finding, row: Row) -> str:
    return f"{_ratio(row)} {_step(finding.variable, row.per)}"


def _ratio(row: Row) -> str:
    return rounding.odds_ratio(row.odds_ratio, row.low, row.high)


def _step(of: Variable, per: float, named: bool = True) -> str:
    unit = of.unit or ("unit" if per == 1 else "units")
    space = "" if unit == "°" else "\N{NO-BREAK SPACE}"
    amount = f"per {per:g}{space}{unit}"
    return f"{amount} of {of.label}" if named else amount


def _also(row: Row) -> str:
    return variable(row.adjustment.removeprefix("full and ")).label


def _is_users(finding: Finding) -> bool:
    return finding.variable.step is None


def _words(of: Variable) -> tuple[str, str, str]:
    return _WORDS.get(of.column, (of.label, f"higher {of.label}", f"lower {of.label}"))


def _listed(words: Iterable[str], conjunction: str = "and") -> str:
    *others, last = [*words] or [""]
    return f"{', '.join(others)} {conjunction} {last}" if others else last
