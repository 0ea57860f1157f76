"""The sizes that the settings ask for, and those that no run can have."""

from collections.abc import Iterator
from math import prod
from typing import NamedTuple

from hurricane_tpt.settings import views
from hurricane_tpt.settings.types import Cuts, Plan, Settings
from hurricane_tpt.variables import INTENSITY

MAX_CELLS = 50_000  # in one section
MAX_STATES = 5_000  # of those, the ones that hold data; only the tracks can tell
MAX_DRAWS = 400_000_000  # the values that one job keeps from its resamples, of 8 bytes each

_CLASSES, _STEP_HOURS = 7, 6
_MODELS = 4  # whose curves fig_life_cycle compares
_NULL_COPIES = 6  # the chain's values, the null's, and the arrays behind their difference


class Draws(NamedTuple):
    """A table, the values that it keeps from each resample, and the settings that make them."""

    table: str
    each: int
    fewer: str


def problems(settings: Settings) -> Iterator[str]:
    """Describe each section that has too many boxes, or else each table that is too large."""
    too_fine = [
        f"{where} has {cells(plan):,} boxes; the limit is {MAX_CELLS:,} states, so use fewer"
        for where, plan in plans(settings).items()
        if cells(plan) > MAX_CELLS
    ]
    yield from too_fine
    resamples, largest = settings["statistics"]["resamples"], largest_draws(settings)
    if not too_fine and resamples * largest.each > MAX_DRAWS:
        yield (
            f"{largest.table} would keep {largest.each:,} values from each of {resamples:,} "
            f"resamples; the limit is {MAX_DRAWS:,} in all. Lower statistics.resamples to "
            f"{MAX_DRAWS // largest.each:,}, or use {largest.fewer}"
        )


def plans(settings: Settings) -> dict[str, Plan]:
    """Return every section that a run cuts, the predictors' own included, by its setting."""
    found = {
        f"chains.sections.{name}": views.section_plan(settings, name)
        for name in settings["chains"]["sections"]
    }
    for column, (_, plan) in views.predictor_plans(settings).items():
        if plan not in found.values():
            found[f"chains.boxes.{column}, crossed with the {_CLASSES} classes,"] = plan
    return found


def cells(plan: Plan) -> int:
    """Count a section's boxes or Voronoi cells, or at most how many there will be."""
    if (voronoi := plan.get("voronoi")) is not None:
        return voronoi if isinstance(voronoi, int) else len(voronoi)
    return prod(_bands(plan["boxes"].get(column)) for column in plan["columns"])


def largest_draws(settings: Settings) -> Draws:
    """Return the table that keeps most from each resample, whatever the tracks are."""
    steps = settings["figures"]["cdf_hours"] // _STEP_HOURS
    times = len(settings["figures"]["heatmap_hours"])
    shorter = "a shorter figures.cdf_hours"
    found = [Draws("fig_life_cycle", _MODELS * _CLASSES * steps, shorter)]
    for name in views.plane_sections(settings):
        boxes = cells(views.section_plan(settings, name))
        fewer = "fewer boxes or figures.heatmap_hours"
        found.append(Draws(f"the heatmap of {name}", boxes * times, fewer))
    for name in views.ocean_sections(settings):
        bands = _bands_across_classes(views.section_plan(settings, name))
        found.append(Draws("fig_cdf_by_density", bands * steps, f"fewer bands or {shorter}"))
    for column, (_, plan) in views.predictor_plans(settings).items():
        each = _NULL_COPIES * _bands_across_classes(plan)
        found.append(Draws("fig_null", each, f"fewer bands of {column}"))
    return max(found, key=lambda draws: draws.each)


def _bands_across_classes(plan: Plan) -> int:
    return prod(_bands(plan["boxes"].get(x)) for x in plan["columns"] if x != INTENSITY)


def _bands(cuts: Cuts | None) -> int:
    if isinstance(cuts, list):
        return len(cuts) - 1
    return sum(cuts.values()) if cuts else _CLASSES
