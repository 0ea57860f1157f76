"""The paragraphs of the answer that give its evidence. Each function yields sentences."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from hurricane_tpt.basins import NAMES
from hurricane_tpt.report import rounding, scorecard
from hurricane_tpt.report.findings import LEVEL, Finding, Fit, Standing, tested_trends
from hurricane_tpt.report.wording import label, labels, listed, step
from hurricane_tpt.settings.types import RISettings

_MECHANISM = (
    "is the opposite of the mechanism that the field expects, in which a thicker layer shields a "
    "storm from cooling."
)


def imminence(
    trends: pd.DataFrame, claims: pd.DataFrame, counts: Mapping[str, int], ri: RISettings
) -> Iterator[str]:
    """Give the trends of the paper's statistic beside the null's, from ``fig_null_trends``."""
    storms = counts["selected storms"]
    rise = f"{'at least' if ri['inclusive'] else 'over'} {ri['threshold_kt']:g} kt"
    yield (
        f"Rapid intensification (RI), a rise of {rise} in {ri['window_hours']} h, occurs in "
        f"{counts['storms with RI']:,} of {storms:,} storm{'s' * (storms != 1)}."
    )
    tested = tested_trends(trends)
    if tested.empty:
        yield "No trend in how soon RI follows could be tested." if len(trends) else ""
        return

    first = tested.iloc[0]
    places = rounding.decimals(first["null_low"], first["null_high"], reference=math.inf)
    observed, null = (rounding.fixed(first[x], places) for x in ("observed", "null_mean"))
    in_classes = tested["trend"].str.startswith("strong_").map({True: " in Cat 2 to 5", False: ""})
    yield (
        "The paper measures imminence by C^AB: of the direct paths from given conditions to RI, "
        f"the share that arrive within 24 h. It changes by {observed} "
        f"{step(first['axis'], first['per'])}{in_classes.iloc[0]}. But it also depends on where "
        f"the data lie: with no effect on RI (the null) it would change by {null}."
    )
    names = tested["axis"].map(label) + in_classes
    sides = np.sign(tested["excess"]).where(tested["p_adjusted"] < LEVEL, 0)
    within = listed(names[sides == 0], "or")
    if sides.any():
        beyond = [
            f"{word} that null for {listed(names[sides == side])}"
            for side, word in ((1, "above"), (-1, "below"))
            if (sides == side).any()
        ]
        rest = f", but not for {within}" if within else ""
        yield (
            f"The trend lies {', and '.join(beyond)}{rest}. Place and season can cause such a gap, "
            "so it does not show an effect."
        )
    else:
        yield f"The trend does not clearly depart from that null for {within}."
    gaps = list(zip(tested["axis"], sides, strict=True))
    yield scorecard.no_support(claims, [(first["axis"], np.sign(first["observed"])), *gaps])
    if against := [column for column, side in gaps if (column, -side) in scorecard.PAPERS_TRENDS]:
        yield f"For {labels(against)} the gap runs against the paper's trend."


def odds_ratios(tested: Sequence[Finding], claims: pd.DataFrame) -> Iterator[str]:
    """Give the main model's odds ratios, and what other adjustments and the basins make of them."""
    if not tested:
        return
    covariates = dict.fromkeys(column for x in tested for column in x.full.covariates)
    itself = " (but no predictor for itself)" if any(x.column in covariates for x in tested) else ""
    yield (
        "An odds ratio is the factor by which the odds that RI begins change with a predictor; 1 "
        "means no link. Brackets hold 95% intervals, and a link is clear if p < 0.05 after "
        "correcting for the number of predictors. The model adjusts for "
        f"{labels(covariates) or 'nothing else'}{itself}."
    )
    pooled = [x for x in tested if not x.is_set_aside]
    if linked := [x for x in pooled if x.full.side]:
        yield f"It gives {listed(_effect(x.full) for x in linked)}."
    if unclear := [x.full for x in pooled if not x.full.side]:
        yield _no_clear_link(unclear, "It finds no clear link with")
    yield from _other_adjustments(pooled)
    yield from _basins(tested)

    stated = [(x.column, x.full.side) for x in pooled]
    stated += [(x.column, fit.side) for x in pooled for fit in x.given if fit.side]
    for x in (x for x in tested if x.is_set_aside):
        stated += [(x.column, fit.side) for fit in x.most_adjusted_basins if fit.side]
    yield scorecard.no_support(claims, stated)
    if any(x.column == "blt_m" for x in tested):
        thin = [("blt_m", -1)]
        agrees = any(x.column == "blt_m" and x.full.side < 0 for x in pooled)
        if agrees and not scorecard.no_support(claims, thin):
            yield f"BLT's ratio has the paper's sign, which {_MECHANISM}"
        else:
            yield f"The paper's own result, that RI favours a thin barrier layer, {_MECHANISM}"


def _other_adjustments(pooled: Sequence[Finding]) -> Iterator[str]:
    """Compare each fit with a simpler one on the same fixes, by their estimates."""
    for x in pooled:
        if x.turns or x.fades_given_intensity:
            alone = _two_places(x.full.base_odds_ratio)
            yield f"Adjusted for intensity alone, the ratio for {label(x.column)} is {alone}."
    # Of a predictor with no link either way, one more pair of numbers would say nothing.
    shown = [(x, fit) for x in pooled for fit in x.given if x.full.side or fit.side]
    shown = [(x, fit) for x, fit in shown if not math.isnan(fit.base_odds_ratio)]
    for adjustment in dict.fromkeys(fit.adjustment for _, fit in shown):
        pairs = [(x, fit) for x, fit in shown if fit.adjustment == adjustment]
        moves = listed(
            f"for {label(x.column)} from {_two_places(fit.base_odds_ratio)} to "
            f"{_two_places(fit.odds_ratio)}"
            for x, fit in pairs
        )
        fewer = any(fit.has_fewer_onsets(x.full) for x, fit in pairs)
        where = ", on the fewer fixes that have all the values," if fewer else ""
        yield f"Adjusting for {labels(pairs[0][1].also_given)} too{where} moves the ratio {moves}."
        if new := [fit for x, fit in pairs if fit.side not in (0, x.full.side)]:
            yield (
                f"So adjusted, {listed(map(_effect, new))} {'are' if new[1:] else 'is'} clear, "
                "which makes the evidence mixed."
            )


def _basins(tested: Sequence[Finding]) -> Iterator[str]:
    if aside := [x for x in tested if x.is_set_aside]:
        yield f"For {labels(x.column for x in aside)} the basins differ, so no one ratio is given."
    for x in aside:
        fits, fully_adjusted = x.most_adjusted_basins, x.basins.get("full", [])
        if len({fit.leaning for fit in fully_adjusted}) == 1:
            word = "above" if fully_adjusted[0].leaning > 0 else "below"
            yield f"The estimate for {label(x.column)} is {word} 1 in every basin."
            if not fits[0].also_given:
                continue
        given = f", adjusted for {labels(fits[0].also_given)} too," if fits[0].also_given else ""
        above, below = (_basin_names([f for f in fits if f.side == side]) for side in (1, -1))
        yield (
            f"The ratio for {label(x.column)}{given} is clearly above 1 in {above} and clearly "
            f"below 1 in {below}."
        )
    basins = max(x.full.pooled_basins for x in tested)
    if basins > 1 and not any(x.basins for x in tested):
        yield f"These ratios pool {basins:g} basins; make fig_basins to see whether those differ."


def _basin_names(fits: Sequence[Fit]) -> str:
    return f"the {listed(NAMES[fit.basin] for fit in fits)}" if fits else "no basin"


def robustness(tested: Sequence[Finding], placebo: pd.DataFrame) -> Iterator[str]:
    """Say how far ``fig_robustness`` bears out each clear link, and count the placebo maps."""
    by_basin = (Standing.CHANGES_SIGN, Standing.BY_BASIN)
    linked = [x for x in tested if x.full.side and x.standing not in by_basin]
    if not linked:
        return
    by_count: dict[str, list[str]] = {}
    for x in linked:
        holding = len(x.variants) - len(x.failed_variants)
        by_count.setdefault(f"{holding} of {len(x.variants)}", []).append(x.column)
    counts = listed(f"{count} variants for {labels(x)}" for count, x in by_count.items())
    yield (
        "fig_robustness varies the model's storms, fixes and adjustments. The whole interval stays "
        f"on its side of 1 in {counts}."
    )
    for x in linked:
        failed = x.failed_variants
        if failed and all(fit.has_fewer_onsets(x.full) for fit in failed):
            yield (
                f"For {label(x.column)} it fails only on a smaller sample, of "
                f"{listed((f'{fit.onsets:,}' for fit in failed), 'or')} onsets in place of "
                f"{x.full.onsets:,}."
            )
    placebo = placebo[placebo["predictor"].isin([x.column for x in linked]) & (placebo["maps"] > 0)]
    if len(placebo):
        as_strong = listed(
            f"{row.as_strong} for {label(row.predictor)}" for row in placebo.itertuples()
        )
        yield (
            f"Of {placebo['maps'].max()} placebo maps (the climatology moved to the wrong place), "
            f"as strong a link comes from {as_strong}; that count describes, and is no test."
        )


def anomalies(tested: Sequence[Finding], claims: pd.DataFrame) -> Iterator[str]:
    """Give the odds ratios of a dated ocean's anomalies, and of its means."""
    made = [x.anomaly for x in tested if x.anomaly and x.anomaly.is_estimated]
    if not made:
        return
    yield (
        "The ocean's anomaly before a storm, its departure from the usual value, cannot "
        "stand for place or season."
    )
    if linked := [fit for fit in made if fit.side]:
        yield (
            f"It gives {listed(map(_effect, linked))}, in one fit that fig_robustness does not "
            "repeat."
        )
    if unclear := [fit for fit in made if not fit.side]:
        yield _no_clear_link(unclear, "It shows no clear link for")
    means = [x.mean for x in tested if x.mean and x.mean.side]
    if means:
        yield (
            f"The usual value for the place and date gives {listed(map(_effect, means))}. That "
            "value can stand for place or season."
        )
    yield scorecard.no_support(claims, [(fit.predictor, fit.side) for fit in (*made, *means)])


def _no_clear_link(fits: Sequence[Fit], opening: str) -> str:
    names = labels((fit.predictor for fit in fits), "or")
    sizes = listed(
        f"{_missable(x.detectable)} {step(x.predictor, x.per, named=len(fits) > 1)}" for x in fits
    )
    return f"{opening} {names}, but could miss a factor of about {sizes}, either way."


def _missable(factor: float) -> str:
    """Write a factor above 1, whose excess over 1 keeps a figure."""
    return rounding.fixed(factor, max(-math.floor(math.log10(factor - 1)), 1 if factor < 10 else 0))


def _effect(fit: Fit) -> str:
    ratio = rounding.odds_ratio(fit.odds_ratio, fit.low, fit.high)
    return f"{ratio} {step(fit.predictor, fit.per)}"


def _two_places(ratio: float) -> str:
    return rounding.fixed(ratio, 2) if ratio >= 0.1 else rounding.plain(ratio)
