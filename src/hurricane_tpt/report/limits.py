"""What a run's data and model cannot tell. Each function yields sentences, the gravest first."""

from collections.abc import Iterator, Sequence

from hurricane_tpt.analysis.core.context import Context
from hurricane_tpt.analysis.predictors.notes import PERSISTED, PREVIOUS
from hurricane_tpt.report.findings import RatioRow
from hurricane_tpt.report.wording import first_sentence, labels, reason_in
from hurricane_tpt.settings.types import Settings
from hurricane_tpt.variables import is_ours, parent_column, variable

ORAS5_NEW_FORCING = 2015  # the first year forced by operational analyses, and not ERA-Interim


def cautions(fits: Sequence[RatioRow], context: Context) -> Iterator[str]:
    """Give the first sentence of each of the guard's cautions that bears on some fits."""
    used = columns_used(fits)
    used |= set(map(parent_column, used))
    for caution in context.cautions:
        if not caution.columns or used & set(caution.columns):
            yield first_sentence(caution.cause)


def main_limit(fits: Sequence[RatioRow], context: Context) -> Iterator[str]:
    """Say what most limits the fits of which the answer speaks: the ocean, and then the model."""
    used = columns_used(fits)
    if context.is_climatology and from_our_ocean(used, context):
        seasonless = context.rests_on_seasonless_salinity(*used)
        yield (
            "The ocean is the same every year, so it can stand for anything else that varies with "
            f"place and season{', and its salinity has no seasons' if seasonless else ''}."
        )
    elif context.rests_on_seasonless_salinity(*used):
        yield "The ocean's salinity has no seasons."
    if not any(x.is_estimated for x in fits):
        return
    if all(map(is_ours, used)):
        yield "Any link is an association, from a model without wind shear or humidity."
    else:
        yield "Any link is an association, which something that the model leaves out could cause."


def pooling(fits: Sequence[RatioRow], are_compared: bool) -> Iterator[str]:
    """Warn of ratios that pool basins, unless the run has compared those."""
    basins = max((x.pooled_basins for x in fits if x.is_estimated), default=1)
    if basins > 1 and not are_compared:
        yield f"These ratios pool {basins:g} basins; make fig_basins to see whether those differ."


def inputs(fits: Sequence[RatioRow], context: Context) -> Iterator[str]:
    """Say which columns are the user's, and how a dated ocean enters the model."""
    used = columns_used(fits)
    if replaced := [column for column in context.replaced if column in used]:
        yield (
            f"Your own {labels(replaced)} {'replace' if replaced[1:] else 'replaces'} ours, as "
            "given, with any wake of the storm left in."
        )
    if persisted := _predictors(fits, PERSISTED):
        yield (
            f"For {labels(persisted)} the model takes the usual value for the place and date, plus "
            "the anomaly from before the storm."
        )
    if previous := _predictors(fits, PREVIOUS):
        age = max(x.age_days for x in fits if x.taken_as == PREVIOUS and x.is_estimated)
        yield (
            f"For {labels(previous)} too few years give a usual value, so the model takes the "
            f"ocean's last period before the fix. That is about {age:.0f} days old, and can hold "
            "the storm's own wake."
        )


def untested_anomalies(anomalies: Sequence[RatioRow], context: Context) -> Iterator[str]:
    """Say why a dated ocean gives no test of some anomalies."""
    by_reason: dict[str, list[str]] = {}
    for x in anomalies:
        if not x.is_estimated and context.ocean_columns and not context.is_climatology:
            by_reason.setdefault(reason_in(x.note), []).append(x.predictor)
    for reason, columns in by_reason.items():
        yield f"The anomaly of {labels(columns)} could not be tested: {reason}."


def ocean(fits: Sequence[RatioRow], context: Context, settings: Settings) -> Iterator[str]:
    """Say what an ocean that the fits use lacks, or has changed in."""
    if not from_our_ocean(columns_used(fits), context):
        return
    tested = {x.predictor for x in fits}
    if absent := [x for x in settings["predictors"] if variable(x).from_ocean and x not in tested]:
        yield f"This ocean gives no {labels(absent, 'or')}."
    first, last = settings["tracks"]["seasons"]
    if settings["ocean"]["source"].startswith("oras5") and first < ORAS5_NEW_FORCING <= last:
        yield f"The atmosphere that forces ORAS5 changes in {ORAS5_NEW_FORCING}."


def columns_used(fits: Sequence[RatioRow]) -> set[str]:
    """Return the predictors, and all that they are adjusted for."""
    return {column for fit in fits for column in (fit.predictor, *fit.covariates)}


def from_our_ocean(columns: set[str], context: Context) -> bool:
    """Tell whether any of some columns was computed from the run's ocean."""
    return not context.quantities_behind(*columns).isdisjoint(context.ocean_columns)


def _predictors(fits: Sequence[RatioRow], taken_as: str) -> list[str]:
    taken_so = (x.predictor for x in fits if x.is_estimated and x.taken_as == taken_as)
    return list(dict.fromkeys(taken_so))
