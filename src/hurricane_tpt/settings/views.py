"""The parts of the settings that single rules need, and no more, so that reruns stay narrow."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from hurricane_tpt import variables
from hurricane_tpt.basins import basin_of
from hurricane_tpt.geography import Box
from hurricane_tpt.settings.types import (
    ROUND_QUINTILES,
    Choice,
    Cuts,
    NamedPlan,
    OnsetSettings,
    Plan,
    Preparation,
    QuestionSettings,
    RISettings,
    Settings,
    plain_plan,
)
from hurricane_tpt.variables import INTENSITY

PAPER_SECTIONS = {
    "blt_intensity": ["blt_m", "intensity_kt"],
    "ild_intensity": ["ild_m", "intensity_kt"],
    "speed_intensity": ["speed_kt", "intensity_kt"],
    "blt_ild": ["blt_m", "ild_m"],
}
# As in config.yaml; a test holds them equal.
DEFAULT_PREDICTORS = ["blt_m", "ild_m", "speed_kt", "sst_c", "tchp_kj_cm2"]
DEFAULT_GIVEN = [["sst_c"], ["sst_c", "ild_m"]]
DEFAULT_RI = RISettings(threshold_kt=30, inclusive=True, window_hours=24, window="centred")


def pick(group: Mapping[str, Any], *keys: str) -> dict[str, Any]:
    """Return some keys of a group of settings."""
    return {key: group[key] for key in keys}


def section_plan(settings: Settings, name: str) -> Plan:
    """Return all that defines one section: its own settings over those shared by all."""
    chains = settings["chains"]
    own = chains["sections"][name]
    plan = Plan(
        columns=own["columns"],
        shared=shared_columns(settings) if name in PAPER_SECTIONS else [],
        epsilon=own.get("epsilon", chains["epsilon"]),
        outside_fraction=own.get("outside_fraction", chains["outside_fraction"]),
        reinjection=own.get("reinjection", chains["reinjection"]),
    )
    if "voronoi" in own:
        return {**plan, "voronoi": own["voronoi"], "seed": settings["seed"]}
    boxes = {**_usual_boxes(settings, own["columns"]), **own.get("boxes", {})}
    return {**plan, "boxes": {name: boxes[name] for name in own["columns"] if name in boxes}}


def _usual_boxes(settings: Settings, columns: list[str]) -> dict[str, Cuts]:
    ours = {name: list(edges) for name in columns if (edges := variables.variable(name).boxes)}
    return {**ours, **settings["chains"]["boxes"]}


def shared_columns(settings: Settings) -> list[str]:
    """Return the columns of those of the paper's sections that remain, which share their fixes."""
    remaining = (name for name in PAPER_SECTIONS if name in settings["chains"]["sections"])
    return sorted({column for name in remaining for column in PAPER_SECTIONS[name]} - {INTENSITY})


def predictor_plans(settings: Settings) -> dict[str, NamedPlan]:
    """Return each predictor's section with the classes: one of the run's, or else a plain one."""
    own = [(name, section_plan(settings, name)) for name in settings["chains"]["sections"]]
    plans = {}
    for column in settings["predictors"]:
        cuts = _usual_boxes(settings, [column]).get(column, ROUND_QUINTILES)
        plain = f"{variables.variable(column).stem}_intensity", plain_plan({column: cuts})
        fitting = (
            x for x in own if x[1]["columns"] == [column, INTENSITY] and is_cut_by_class(x[1])
        )
        plans[column] = next(fitting, plain)
    return plans


def predictors_without_section(settings: Settings) -> list[str]:
    """Name the predictors that the user chose, less those that have a section with the classes.

    A list that only adds to the default one chooses what it adds. The paper's columns are left to
    the paper's sections, even where those are removed.
    """
    chosen = settings["predictors"]
    if set(DEFAULT_PREDICTORS) <= set(chosen):
        chosen = [column for column in chosen if column not in DEFAULT_PREDICTORS]
    sections = settings["chains"]["sections"]
    crossed = [
        *PAPER_SECTIONS.values(),
        *(sections[x]["columns"] for x in class_sections(settings)),
    ]
    return [column for column in chosen if [column, INTENSITY] not in crossed]


def main_plan(settings: Settings) -> NamedPlan:
    """Return the section in which classes are compared: the first that has them, or them alone."""
    own = ((name, section_plan(settings, name)) for name in settings["chains"]["sections"])
    return next((x for x in own if is_cut_by_class(x[1])), ("intensity", plain_plan({})))


def is_cut_by_class(plan: Plan) -> bool:
    """Tell whether a section has an axis of Saffir-Simpson classes."""
    return "intensity_kt" in plan["columns"] and "intensity_kt" not in plan.get(
        "boxes", plan["columns"]
    )


def class_sections(settings: Settings) -> list[str]:
    """Name the sections that have an axis of Saffir-Simpson classes."""
    names = settings["chains"]["sections"]
    return [name for name in names if is_cut_by_class(section_plan(settings, name))]


def ocean_sections(settings: Settings) -> list[str]:
    """Name those of the paper's sections that cross the classes with BLT or ILD."""
    by_class = class_sections(settings)
    return [name for name in ("blt_intensity", "ild_intensity") if name in by_class]


def plane_sections(settings: Settings) -> list[str]:
    """Name the sections of two columns."""
    return [name for name, x in settings["chains"]["sections"].items() if len(x["columns"]) == 2]


def section_columns(settings: Settings) -> set[str]:
    """Return every column that some section uses."""
    return {column for s in settings["chains"]["sections"].values() for column in s["columns"]}


def track_options(settings: Settings) -> dict[str, Any]:
    """Return the arguments of `read_tracks`."""
    return pick(
        settings["tracks"],
        *("seasons", "wind_units", "date_order", "rename", "missing_values"),
        *(["wind_averaging_minutes"] if settings["tracks"]["wind_averaging_minutes"] != 1 else []),
    )


def given_groups(onset: OnsetSettings) -> list[list[str]]:
    """Return each entry of ``onset.also_given`` as a list of columns."""
    return [[entry] if isinstance(entry, str) else entry for entry in onset["also_given"]]


def question_columns(question: QuestionSettings) -> list[str]:
    """Name every column that a question uses, its predictor first."""
    return [question["predictor"], *question.get("given", []), *question.get("by", {})]


def question_thresholds(question: QuestionSettings, ri: RISettings) -> list[float]:
    """Return a question's thresholds of RI in rising order; by default, the run's own."""
    asked = question.get("threshold_kt", ri["threshold_kt"])
    return sorted(asked) if isinstance(asked, list) else [asked]


def own_columns(settings: Settings) -> dict[str, list[str]]:
    """Return the columns that the user's files must give, and those in which they may beat ours."""
    onset, in_sections = settings["onset"], section_columns(settings)
    also_given = (column for group in given_groups(onset) for column in group)
    asked = {*in_sections, *settings["predictors"], *onset["adjust_for"], *also_given}
    in_questions = {x for each in settings["questions"].values() for x in question_columns(each)}
    needed = (asked | in_questions) - {*variables.FIXED_COLUMNS, *variables.REPLACEABLE_COLUMNS}
    # All of the ocean's, asked for or not, so that naming one does not read the tracks again.
    optional = set(filter(variables.needs_ocean, variables.REPLACEABLE_COLUMNS))
    if settings["ocean"]["source"] == "none":
        # The tests leave out the ocean's usual columns; any other use of it must be the user's.
        needed |= optional & (in_sections | in_questions | (asked - set(variables.OCEAN_COLUMNS)))
    return {"needed": sorted(needed), "optional": sorted(optional - needed)}


def choice_of_fixes(settings: Settings) -> Choice:
    """Return what decides which fixes are selected."""
    tracks = settings["tracks"]
    return Choice(
        region=settings["region"],
        statuses=tracks["statuses"],
        over_water_only=tracks["over_water_only"],
    )


def preparation(settings: Settings) -> Preparation:
    """Return what turns the fixes as read into ``tracks.csv``."""
    return Preparation(
        choice=choice_of_fixes(settings),
        ri=settings["ri"],
        domain=settings["domain"],
        shared=shared_columns(settings),
        own_sections=not set(settings["chains"]["sections"]) <= set(PAPER_SECTIONS),
    )


def spans_basins(settings: Settings) -> bool:
    """Tell whether much of the region lies in each of two basins or more."""
    if settings["region"]["basin"]:  # its storms all begin in it, however wide its box
        return False
    (west, east), (south, north) = settings["region"]["lon"], settings["region"]["lat"]
    if corners := settings["region"]["polygon"]:
        lon, lat = np.transpose(corners)
        lon = np.unwrap(lon, period=360)
        west, east, south, north = lon.min(), lon.max(), lat.min(), lat.max()
    box = Box(west, east, south, north)
    lon, lat = np.meshgrid(np.linspace(west, west + box.width, 40), np.linspace(south, north, 20))
    _, points = np.unique(basin_of(lat, lon), return_counts=True)
    return bool(points.max() < 0.9 * lon.size)


def layer_options(settings: Settings) -> dict[str, Any]:
    """Return the options of `build_grids`."""
    return pick(
        settings["ocean"],
        *(["missing_values"] if settings["ocean"]["missing_values"] else []),
        *("temperature_variable", "salinity_variable", "temperature_kind", "climatology"),
        *("criteria", "reference_depth_m", "temperature_drop_c", "density_rise_kg_m3"),
    )


def ocean_name(settings: Settings) -> str:
    """Name the ocean for figures and tables."""
    ocean = settings["ocean"]
    names = {
        "bundled": "Levitus climatology (monthly temperature, annual salinity)",
        "oras5": "ORAS5, monthly",
        "oras5_daily": "ORAS5, daily",
        "none": "none",
    }
    return ocean["name"] or names.get(ocean["source"]) or _path_name(str(ocean["path"]))


def _path_name(path: str) -> str:
    """Return a file's or folder's name, or a pattern from its last plain folder on."""
    parts = Path(path).parts
    patterns = [index for index, part in enumerate(parts) if set(part) & set("*?[")]
    return "/".join(parts[max(patterns[0] - 1, 0) :]) if patterns else Path(path).name


def data_name(settings: Settings, question: QuestionSettings | None = None) -> str:
    """Name the tracks, the ocean and any unusual definition of RI, for figures and tables.

    A `question` may have thresholds of its own, which then stand in place of the run's.
    """
    tracks, days = settings["tracks"], settings["ocean"]["days_before"]
    names = {"bundled": "IBTrACS", "hurdat2": tracks["hurdat2"]["release"]}
    name = tracks["name"] or names.get(tracks["source"]) or _path_name(str(tracks["path"]))
    first, last = tracks["seasons"]
    earlier = f", {days:g} days before the storm" if days else ""
    converted = ", ten-minute winds converted" if tracks["wind_averaging_minutes"] != 1 else ""
    ri = settings["ri"]
    thresholds = question_thresholds(question, ri) if question else [ri["threshold_kt"]]
    return (
        f"Tracks: {name}, {first}-{last}{converted}. Ocean: {ocean_name(settings)}{earlier}."
        + _unusual_ri(ri, thresholds)
    )


def _unusual_ri(ri: RISettings, thresholds: list[float]) -> str:
    """Define RI in a sentence, unless it is as by default."""
    if all({**ri, "threshold_kt": threshold} == DEFAULT_RI for threshold in thresholds):
        return ""
    *lower, highest = (f"{threshold:g}" for threshold in thresholds)
    knots = f"{', '.join(lower)} or {highest}" if lower else highest
    rise = "at least" if ri["inclusive"] else "more than"
    window = "" if ri["window"] == DEFAULT_RI["window"] else f", {ri['window']} from the fix"
    return f" RI: a rise of {rise} {knots} kt in {ri['window_hours']} h{window}."
