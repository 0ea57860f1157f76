"""The verdict on a predictor or a question, by the rules that docs/report.md lists."""

import math
from collections.abc import Iterator, Sequence
from enum import StrEnum
from typing import NamedTuple

from hurricane_tpt.analysis.core.context import Context
from hurricane_tpt.basins import NAMES
from hurricane_tpt.report import rounding
from hurricane_tpt.report.findings import NEARLY_ALL, Evidence, RatioRow
from hurricane_tpt.report.wording import adjustment_name, reason_in, sentence, step, variant_name
from hurricane_tpt.stats.intervals import LEVEL
from hurricane_tpt.variables import INTENSITY

KEPT = 0.5  # a link survives a further adjustment if it keeps this share of its log odds ratio


class Standing(StrEnum):
    """How a link with the onset of RI stands. The answer speaks of them in this order."""

    FIRM = "firm"
    NEARLY_FIRM = "nearly firm"
    CLEAR = "clear"  # of a question, which is not tried in the variants
    PARTLY_CLEAR = "partly clear"  # likewise
    OPEN = "open"
    BY_BASIN = "differs by basin"
    BENT = "not one slope"
    MIXED = "mixed"
    NOT_FIRM = "not firm"
    NONE = "no clear link"
    UNTESTED = "not tested"


class Judgement(NamedTuple):
    """A standing, the one result that decides it, and if RI goes with more (1) or less (-1)."""

    standing: Standing
    decided_by: str
    side: int = 0


_SEASONLESS = Judgement(Standing.OPEN, "It rests on salinity that has no seasons.")


def judge_predictor(evidence: Evidence, context: Context) -> Judgement:
    """Return the verdict of the first rule that a predictor meets."""
    return next(_rules(evidence, context))


def _rules(evidence: Evidence, context: Context) -> Iterator[Judgement]:
    full = evidence.full
    if not full.is_estimated:
        yield Judgement(Standing.UNTESTED, sentence(reason_in(full.note)))
    if context.rests_on_seasonless_salinity(evidence.column):
        yield _SEASONLESS
    yield from _between_basins(evidence)
    if "full" in evidence.bent:
        yield Judgement(Standing.BENT, "Fully adjusted, its bands contradict one slope.")
    for other in (*evidence.given, *filter(None, [evidence.anomaly])):
        if other.side not in (0, full.side):
            unlike = "the other way" if full.side else "unlike the fully adjusted one"
            name = adjustment_name(other.adjustment)
            yield Judgement(Standing.MIXED, sentence(f"{name}, the ratio is clear, {unlike}"))
    if not full.side:
        missed = f"{_factor(full.detectable)} {step(full.predictor, full.per, named=False)}"
        yield Judgement(
            Standing.NONE, f"Holm's {_p(full)}. The test could miss a factor of about {missed}."
        )
    for doubt in _doubts(evidence):
        yield Judgement(Standing.NOT_FIRM, sentence(doubt), full.side)
    yield from _failed_variants(evidence)
    weakest = max(evidence.variants, key=lambda x: x.p_adjusted)
    yield Judgement(Standing.FIRM, f"The weakest variant has Holm's {_p(weakest)}.", full.side)


def _between_basins(evidence: Evidence) -> Iterator[Judgement]:
    """Judge basins that differ, unless they all lean the way of a clear link in all storms."""
    adjusted = [x for x in evidence.uneven_basins if x.adjustment != "intensity"]
    if against := [x for x in adjusted if x.leaning != evidence.full.side]:
        most_adjusted = max(against, key=lambda x: len(x.also_given)).adjustment
        low, high = evidence.extreme_basins(most_adjusted)
        span = (
            f"{adjustment_name(most_adjusted)}, it runs from {_ratio(low.odds_ratio)} in the "
            f"{NAMES[low.basin]} to {_ratio(high.odds_ratio)} in the {NAMES[high.basin]}"
        )
        yield Judgement(Standing.BY_BASIN, sentence(span))


def _doubts(evidence: Evidence) -> Iterator[str]:
    """Give each adjustment that undoes a clear link. Fits are compared on the same fixes."""
    full = evidence.full
    for more in evidence.given:
        if _fades(more.base_odds_ratio, more.odds_ratio):
            yield (
                f"{adjustment_name(more.adjustment)}, the ratio goes from "
                f"{_ratio(more.base_odds_ratio)} to {_ratio(more.odds_ratio)}"
            )
    alone = full.base_odds_ratio
    turns = full.side * math.log(alone) < 0
    lacks_intensity = INTENSITY not in full.covariates
    if turns or (lacks_intensity and _fades(full.odds_ratio, alone)):
        yield f"given intensity alone, the ratio is {_ratio(alone)}"
    if not evidence.variants:
        yield "no variant of the model could be fitted"


def _failed_variants(evidence: Evidence) -> Iterator[Judgement]:
    """Judge a clear link by the worst of the variants that do not hold, if there are any."""
    full, failed = evidence.full, [x for x in evidence.variants if not x.holds]
    if not failed:
        return
    worst = max(failed, key=lambda x: (x.leaning != full.side, x.p_adjusted))
    fewer = f", on only {worst.onsets:,} onsets" if worst.onsets < NEARLY_ALL * full.onsets else ""
    result = sentence(
        f"{variant_name(worst.variant)}, the ratio is {_ratio(worst.odds_ratio)}, with Holm's "
        f"{_p(worst)}{fewer}"
    )
    is_lone = len(failed) == 1 and len(evidence.variants) > 2
    is_near = is_lone and not _fades(full.odds_ratio, worst.odds_ratio)
    yield Judgement(Standing.NEARLY_FIRM if is_near else Standing.NOT_FIRM, result, full.side)


def judge_question(rows: Sequence[RatioRow], columns: Sequence[str], context: Context) -> Judgement:
    """Judge the rows of a question, whose predictor and groups are taken from `columns`."""
    fitted = [x for x in rows if x.is_estimated]
    if not fitted:
        return Judgement(Standing.UNTESTED, sentence(reason_in(rows[0].note)))
    if context.rests_on_seasonless_salinity(*columns):
        return _SEASONLESS
    clear = [x for x in fitted if x.side]
    if not clear:
        strongest = min(fitted, key=lambda x: x.p_adjusted)
        which = "The strongest ratio has " if fitted[1:] else ""
        return Judgement(Standing.NONE, f"{which}Holm's {_p(strongest)}.")
    if len({x.side for x in clear}) > 1:
        return Judgement(Standing.MIXED, "Some ratios are clearly above 1, and some clearly below.")
    if len(clear) < len(rows):
        count = f"{len(clear)} of its {len(rows)} ratios {'are' if clear[1:] else 'is'} clear."
        return Judgement(Standing.PARTLY_CLEAR, count, clear[0].side)
    weakest = max(clear, key=lambda x: x.p_adjusted)
    which = "The weakest ratio has " if clear[1:] else ""
    return Judgement(Standing.CLEAR, f"{which}Holm's {_p(weakest)}.", weakest.side)


def groups_differ(rows: Sequence[RatioRow]) -> tuple[int, int]:
    """Count the thresholds at which a question's groups clearly differ, and those tested."""
    tested = [x for x in rows if x.group and not math.isnan(x.p_difference_adjusted)]
    differing = {x.threshold_kt for x in tested if x.p_difference_adjusted < LEVEL}
    return len(differing), len({x.threshold_kt for x in tested})


def _fades(before: float, after: float) -> bool:
    """Tell whether an odds ratio keeps less than `KEPT` of its logarithm, or turns."""
    return math.log(after) * math.log(before) < KEPT * math.log(before) ** 2


def _p(estimate: RatioRow) -> str:
    return rounding.p_value(estimate.p_adjusted, LEVEL)


def _ratio(ratio: float) -> str:
    return rounding.fixed(ratio, 2) if ratio >= 0.1 else rounding.plain(ratio)


def _factor(factor: float) -> str:
    """Write a factor above 1, whose excess over 1 keeps a figure."""
    return rounding.fixed(factor, max(-math.floor(math.log10(factor - 1)), 1 if factor < 10 else 0))
