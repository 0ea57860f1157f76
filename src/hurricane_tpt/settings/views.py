"""The parts of the settings that single rules need, and no more, so that reruns stay narrow."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hurricane_tpt import variables
from hurricane_tpt.settings.types import Choice, Plan, Settings

PAPER_SECTIONS = {
    "blt_intensity": ["blt_m", "intensity_kt"],
    "ild_intensity": ["ild_m", "intensity_kt"],
    "speed_intensity": ["speed_kt", "intensity_kt"],
    "blt_ild": ["blt_m", "ild_m"],
}


def pick(group: Mapping[str, Any], *keys: str) -> dict[str, Any]:
    """Return some keys of a group of settings."""
    return {key: group[key] for key in keys}


def section_plan(settings: Settings, name: str) -> Plan:
    """Return all that defines one section: its own settings over those shared by all."""
    chains = settings["chains"]
    own = chains["sections"][name]
    plan = Plan(
        columns=own["columns"],
        epsilon=own.get("epsilon", chains["epsilon"]),
        outside_fraction=own.get("outside_fraction", chains["outside_fraction"]),
        reinjection=own.get("reinjection", chains["reinjection"]),
    )
    if "voronoi" in own:
        return {**plan, "voronoi": own["voronoi"], "seed": settings["seed"]}
    boxes = {**chains["boxes"], **own.get("boxes", {})}
    return {**plan, "boxes": {name: boxes[name] for name in own["columns"] if name in boxes}}


def is_cut_by_class(plan: Plan) -> bool:
    """Tell whether a section has an axis of Saffir-Simpson classes."""
    return "intensity_kt" in plan["columns"] and "intensity_kt" not in plan.get(
        "boxes", plan["columns"]
    )


def section_columns(settings: Settings) -> set[str]:
    """Return every column that some section uses."""
    return {column for s in settings["chains"]["sections"].values() for column in s["columns"]}


def track_options(settings: Settings) -> dict[str, Any]:
    """Return the arguments of `read_tracks`."""
    options = pick(settings["tracks"], "seasons", "wind_units", "date_order")
    return {**options, "extra_columns": own_columns(settings)["needed"]}


def own_columns(settings: Settings) -> dict[str, list[str]]:
    """Return the columns that the user's files must give, and those in which they may beat ours."""
    asked = section_columns(settings) - set(variables.FIXED_COLUMNS)
    computed = asked & set(variables.YIELDING_COLUMNS)
    return {"needed": sorted(asked - computed), "optional": sorted(computed)}


def choice_of_fixes(settings: Settings) -> Choice:
    """Return what decides which fixes are selected."""
    tracks = settings["tracks"]
    return Choice(
        region=settings["region"],
        statuses=tracks["statuses"],
        over_water_only=tracks["over_water_only"],
    )


def layer_options(settings: Settings) -> dict[str, Any]:
    """Return the options of `build_grids`."""
    return pick(
        settings["ocean"],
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
    }
    return ocean["name"] or names.get(ocean["source"]) or _path_name(str(ocean["path"]))


def _path_name(path: str) -> str:
    """Return a file's or folder's name, or a pattern from its last plain folder on."""
    parts = Path(path).parts
    patterns = [index for index, part in enumerate(parts) if set(part) & set("*?[")]
    return "/".join(parts[max(patterns[0] - 1, 0) :]) if patterns else Path(path).name


def data_name(settings: Settings) -> str:
    """Name the tracks and the ocean for figures and tables."""
    tracks, days = settings["tracks"], settings["ocean"]["days_before"]
    names = {"bundled": "IBTrACS", "hurdat2": tracks["hurdat2"]["release"]}
    name = tracks["name"] or names.get(tracks["source"]) or _path_name(str(tracks["path"]))
    first, last = tracks["seasons"]
    earlier = f", {days:g} days before the storm" if days else ""
    return f"Tracks: {name}, {first}-{last}. Ocean: {ocean_name(settings)}{earlier}."
