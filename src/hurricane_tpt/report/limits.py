"""The paragraphs of the answer on its data and their limits. Each function yields sentences."""

from collections.abc import Iterable, Iterator, Sequence

from hurricane_tpt.analysis.core.context import Context
from hurricane_tpt.analysis.predictors.notes import PERSISTED, PREVIOUS
from hurricane_tpt.report.findings import Finding, Fit
from hurricane_tpt.report.wording import first_sentence, labels
from hurricane_tpt.settings.types import Settings
from hurricane_tpt.variables import parent_column, variable

ORAS5_NEW_FORCING = 2015  # the first year forced by operational analyses, and not ERA-Interim


def cautions(found: Sequence[Finding], context: Context) -> Iterator[str]:
    """Give the first sentence of each of the guard's cautions that bears on the models."""
    used = _columns_used(found)
    used |= set(map(parent_column, used))
    for caution in context.cautions:
        if not caution.columns or used & set(caution.columns):
            yield first_sentence(caution.cause)


def inputs(found: Sequence[Finding], context: Context) -> Iterator[str]:
    """Say which columns are the user's, which cover few storms, and how a dated ocean enters."""
    used = _columns_used(found)
    if replaced := [column for column in context.replaced if column in used]:
        yield (
            f"Your own {labels(replaced)} {'replace' if replaced[1:] else 'replaces'} ours, as "
            "given, with any wake of the storm left in."
        )
    fits = [x.full for x in found if x.full.is_estimated]
    yield from _grouped(
        "For lack of values, the ratio for {columns} rests on only {detail}.",
        ((fit.predictor, _coverage(fit)) for fit in fits if fit.is_partial),
    )
    if persisted := [fit.predictor for fit in fits if fit.taken_as == PERSISTED]:
        yield (
            f"For {labels(persisted)} the model takes the persisted anomaly: the other years' mean "
            "at the fix's place and date, plus the anomaly from before the storm."
        )
    yield from _grouped(
        "For {columns} too few years give a mean, so the model takes the ocean's last period "
        "before the fix, which is {detail} old on average.",
        ((x.predictor, f"{x.age_days:.0f} days") for x in fits if x.taken_as == PREVIOUS),
    )


def _coverage(fit: Fit) -> str:
    return (
        f"{fit.storms:,} of the {fit.sample_storms:,} storms that the model could use, and "
        f"{fit.onsets:,} of their {fit.sample_onsets:,} onsets of RI"
    )


def limits(found: Sequence[Finding], context: Context, settings: Settings) -> Iterator[str]:
    """Say what could not be tested, and what the run's ocean cannot show."""
    tested = [x for x in found if x.full.is_estimated]
    if not found:
        yield "No predictor was tested; the setting predictors lists them."
    yield from _grouped(
        "No test of {columns} could be made: {detail}",
        ((x.column, _reason(x.full.note)) for x in found if not x.full.is_estimated),
    )
    if tested:
        yield "Any link here is an association, not a cause."
    asked = [column for column in settings["predictors"] if variable(column).from_ocean]
    absent = [column for column in asked if column not in {x.column for x in found}]
    if absent and context.ocean_columns:
        yield f"This ocean gives no {labels(absent, 'or')}."
    elif not context.ocean_columns and not any(variable(x.column).from_ocean for x in found):
        yield "To test the ocean's layers, set ocean.source."

    ours = [x for x in tested if x.column in set(context.ocean_columns) - set(context.replaced)]
    timeless = [x.column for x in ours if x.column in context.undated]
    if timeless and context.is_climatology:
        yield (
            "The ocean is a climatology, so it can stand for anything else that varies with place "
            "and season. Telling them apart needs an ocean that varies from year to year."
        )
    elif timeless:
        yield (
            f"The ocean's salinity is the same every year, so the anomaly of {labels(timeless)} "
            "cannot be tested."
        )
    yield from _grouped(
        "The anomaly of {columns} could not be tested: {detail}",
        (
            (x.column, _reason(x.anomaly.note))
            for x in tested
            if x.anomaly and not x.anomaly.is_estimated and x.column not in timeless
        ),
    )
    if context.ocean_columns and not context.is_climatology:
        yield from _dated_ocean([x.full for x in tested], settings)


def _dated_ocean(fits: Sequence[Fit], settings: Settings) -> Iterator[str]:
    source, (first, last) = settings["ocean"]["source"], settings["tracks"]["seasons"]
    if source == "oras5":
        yield "The paper's ocean was daily, and this ORAS5 is monthly."
    value = "A month's mean" if source == "oras5" else "A dated ocean"
    # The last period before a fix may have ended when the storm was already near.
    exposed = [fit.predictor for fit in fits if fit.taken_as == PREVIOUS]
    if exposed:
        reach = f", and can reach the odds ratio{'s' * (len(exposed) > 1)} of {labels(exposed)}"
    elif any(fit.taken_as == PERSISTED for fit in fits):
        reach = ", though not the persisted values"
    else:
        reach = ""
    yield f"{value} along the track can hold the storm's own wake, which then enters C^AB{reach}."
    if source.startswith("oras5") and first < ORAS5_NEW_FORCING <= last:
        yield f"The atmosphere that forces ORAS5 changes in {ORAS5_NEW_FORCING}."


def _columns_used(found: Sequence[Finding]) -> set[str]:
    """Return the predictors, and all that they are adjusted for."""
    fits = [fit for x in found for fit in (x.full, *x.given)]
    return {column for fit in fits for column in (fit.predictor, *fit.covariates)}


def _reason(note: str) -> str:
    """Take from a table's note, such as "No odds ratio: it is constant. ...", the reason alone."""
    return first_sentence(note.partition(": ")[2] or note)


def _grouped(sentence: str, details: Iterable[tuple[str, str]]) -> Iterator[str]:
    """Fill a sentence once for each detail, with all the columns that share it."""
    sharing: dict[str, list[str]] = {}
    for column, detail in details:
        sharing.setdefault(detail, []).append(column)
    for detail, columns in sharing.items():
        yield sentence.format(columns=labels(columns), detail=detail)
