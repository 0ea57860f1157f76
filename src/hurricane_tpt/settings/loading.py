"""Defaults plus overrides, checked as a whole."""

import datetime
import difflib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import chain, pairwise
from pathlib import Path
from typing import Any, cast

from hurricane_tpt import variables
from hurricane_tpt.basins import DOMAINS
from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.files import StrPath, matching_files
from hurricane_tpt.settings import limits, questions, views
from hurricane_tpt.settings import schema as checking
from hurricane_tpt.settings.reading import read_config
from hurricane_tpt.settings.types import (
    Cuts,
    JoinSettings,
    OceanSettings,
    SectionSettings,
    Settings,
)

_NO_OCEAN = "ocean.source is none"
_FILE_ONLY = {
    "tracks": ("path", "wind_units", "date_order", "calendar", "rename", "missing_values"),
    "ocean": (
        "path",
        "temperature_variable",
        "salinity_variable",
        "temperature_kind",
        "climatology",
        "missing_values",
    ),
}


def workflow_home() -> Path:
    """Return the folder of the Snakefile: inside the wheel, or the checkout's root."""
    package = Path(__file__).parents[1]
    return package / "_workflow" if (package / "_workflow").is_dir() else package.parents[1]


def load_settings(
    home: Path, overrides: Mapping[str, Any], files: Sequence[StrPath] | None = None
) -> Settings:
    """Lay overrides on the defaults of the workflow in `home`, and check the result as a whole.

    `files` are those that the workflow's overrides came from; they are read again for repeated keys
    and endless aliases. A `Study` gives None. Those of the paper's sections for which the ocean
    lacks a quantity are left out.
    """
    for path in files or ():
        read_config(path)
    settings = layered_settings(home, overrides)
    _refuse(chain(_file_problems(settings), _conflicts(settings)))
    from_ocean = ocean_columns(settings["ocean"])
    settings["chains"]["sections"] = _remaining_sections(settings, from_ocean)
    _refuse(chain(_section_problems(settings), _column_problems(settings, from_ocean)))
    _refuse(chain(questions.problems(settings), limits.problems(settings)))
    _question_labels(settings, may_gain_columns=files is None)
    return settings


def layered_settings(home: Path, *layers: Mapping[str, Any]) -> Settings:
    """Lay settings on the defaults, later ones on top, and check each value by itself.

    A basin puts its own domain in place of both boxes.
    """
    defaults = read_config(home / "config.yaml")
    settings = _checked(home, reduce(_merged, layers, defaults))
    if basin := settings["region"]["basin"]:
        box = DOMAINS[basin].as_setting()
        _refuse(_boxes_beside_a_basin(settings, defaults, box))
        for group in (settings["region"], settings["domain"]):
            group["lon"], group["lat"] = box["lon"], box["lat"]
    return settings


def stored_settings(home: Path, stored: Mapping[str, Any]) -> Settings:
    """Return the settings that a run recorded, with the defaults of any that are newer than it."""
    settings = _checked(home, _merged(read_config(home / "config.yaml"), stored))
    sections = settings["chains"]["sections"]
    settings["chains"]["sections"] = {name: sections[name] for name in stored["chains"]["sections"]}
    return settings


def ocean_columns(ocean: OceanSettings) -> list[str]:
    """Name the quantities that the ocean gives. For a user's files, it reads their headers."""
    if ocean["source"] != "file":
        return [] if ocean["source"] == "none" else variables.OCEAN_COLUMNS
    from hurricane_tpt.ocean.files.catalogue import available_columns

    paths = matching_files(str(ocean["path"]), "ocean.path")
    return available_columns(paths, ocean["temperature_variable"], ocean["salinity_variable"])


def join_entry(entry: str | Mapping[str, Any]) -> JoinSettings:
    """Spell a joined table out in full, whether it is given as a path or with options."""
    given = {"path": entry} if isinstance(entry, str) else entry
    return cast(JoinSettings, {**dict.fromkeys(JoinSettings.__annotations__), **given})


def _checked(home: Path, merged: Mapping[str, Any]) -> Settings:
    schema = read_config(home / "workflow/schemas/config.schema.yaml")
    settings = checking.normalised(merged, schema)
    checking.check(settings, schema)
    settings["tracks"]["join"] = _joins(settings["tracks"]["join"])
    return cast(Settings, settings)


def _boxes_beside_a_basin(
    settings: Mapping[str, Any], defaults: Mapping[str, Any], box: Mapping[str, list[float]]
) -> Iterator[str]:
    """Find the boxes that the user has changed. A file from ``init`` holds the default ones."""
    for group in ("region", "domain"):
        for key, value in settings[group].items():
            if key != "basin" and value not in (None, defaults[group][key], box.get(key)):
                yield (
                    f"region.basin takes the place of both region and domain, but {group}.{key} is "
                    f"set too; remove {group}.{key}, or remove region.basin and give both boxes"
                )


def _refuse(problems: Iterable[str]) -> None:
    for problem in problems:
        raise InputError(problem)


def _merged(base: Any, changes: Any, key: str = "") -> Any:
    # A way of cutting an axis replaces the default one; an empty group changes nothing.
    if isinstance(base, Mapping) and changes is None:
        return base
    if not (isinstance(base, Mapping) and isinstance(changes, Mapping)):
        return changes
    if key == "boxes":
        return {**base, **changes}
    if key == "sections":  # here null removes one
        return {
            **base,
            **{
                name: None if new is None else _merged(base.get(name), new)
                for name, new in changes.items()
            },
        }
    return {
        **base,
        **{name: _merged(base.get(name), value, name) for name, value in changes.items()},
    }


def _joins(setting: str | list[str | Mapping[str, Any]] | None) -> list[JoinSettings]:
    entries = setting if isinstance(setting, list) else [setting] if setting else []
    return [join_entry(entry) for entry in entries]


def _remaining_sections(settings: Settings, from_ocean: list[str]) -> dict[str, SectionSettings]:
    """Leave out the sections set to null, and those of the paper's that the ocean cannot give."""
    sections = settings["chains"]["sections"]
    removed = {name for name, section in sections.items() if section is None}
    for name in removed - set(views.PAPER_SECTIONS):
        if near := difflib.get_close_matches(name, views.PAPER_SECTIONS, 1, cutoff=0.85):
            raise InputError(f"chains.sections.{name} removes nothing; did you mean {near[0]}?")
    lacking = set(variables.OCEAN_COLUMNS) - set(from_ocean)
    removed |= {name for name, columns in views.PAPER_SECTIONS.items() if lacking & set(columns)}
    return {name: section for name, section in sections.items() if name not in removed}


def _file_problems(settings: Mapping[str, Any]) -> Iterator[str]:
    for group, keys in _FILE_ONLY.items():
        source = settings[group]["source"]
        if source == "file" and not settings[group]["path"]:
            yield f"{group}.source is file, so {group}.path must say which"
        for key in keys:
            if source != "file" and settings[group][key] is not None:
                yield (
                    f"{group}.{key} is set, but {group}.source is {source}; remove it, or for "
                    f"files of your own set the source to file and give {group}.path"
                )


def _conflicts(settings: Settings) -> Iterator[str]:
    first, last = settings["tracks"]["seasons"]
    if first > last:
        yield f"tracks.seasons runs from {first} back to {last}; give the first season first"
    source = settings["tracks"]["source"]
    if source != "file" and settings["tracks"]["wind_averaging_minutes"] != 1:
        yield (
            f"tracks.wind_averaging_minutes is 10, but tracks.source is {source}, which has "
            "one-minute winds; set it to 1"
        )
    earliest = {"oras5": 1958, "oras5_daily": 1993}.get(settings["ocean"]["source"], first)
    if first < earliest:
        yield f"{settings['ocean']['source']} begins in {earliest}; start tracks.seasons no earlier"
    for name, box in (("region", settings["region"]), ("domain", settings["domain"])):
        (west, east), (south, north) = box["lon"], box["lat"]
        if south >= north or west == east:
            yield f"{name} has no area; give lat as [south, north] and lon as [west, east]"
        if west > east and (east - west) % 360 > 180:
            the_long_way = [west - 360, east] if west >= 0 else [west, east + 360]
            yield (
                f"{name}.lon runs east from {west} to {east}, most of the way round the "
                f"globe; give [{east}, {west}], or if that is meant, {the_long_way}"
            )
    if any(abs(lat) > 90 for _, lat in settings["region"]["polygon"] or []):
        yield "region.polygon has a latitude beyond 90; give each corner as [lon, lat]"
    if settings["ri"]["window"] == "centred" and settings["ri"]["window_hours"] % 12:
        yield "ri.window_hours must be a multiple of 12 for a centred window"
    try:
        datetime.date.fromisoformat(settings["figures"]["map_date"])
    except ValueError:
        yield f"figures.map_date {settings['figures']['map_date']} is no date; write 1999-07-15"


def _section_problems(settings: Settings) -> Iterator[str]:
    for name, section in settings["chains"]["sections"].items():
        where, plan = f"chains.sections.{name}", views.section_plan(settings, name)
        columns, cells = plan["columns"], plan.get("voronoi")
        if name in views.PAPER_SECTIONS and section != {"columns": views.PAPER_SECTIONS[name]}:
            yield f"{where} is the paper's; change chains.boxes, or add a section of another name"
        if plan["epsilon"] is not None and plan["outside_fraction"] is not None:
            yield f"{where} has both epsilon and outside_fraction; set one of them to null"
        if unused := set(section.get("boxes", {})) - set(plan.get("boxes", {})):
            yield f"{where}.boxes has {', '.join(sorted(unused))}, which the section does not cut"
        if isinstance(cells, list) and {len(centre) for centre in cells} != {len(columns)}:
            yield f"{where}.voronoi needs {len(columns)} numbers for each centre, one a column"
        if cells is not None:
            continue
        for column in columns:
            boxes = plan["boxes"].get(column)
            if boxes is None and column != "intensity_kt":
                yield (
                    f"{where} needs boxes for {column}, such as boxes: "
                    f"{{{column}: {{equal_counts: 5}}}}"
                )
            yield from _edge_problems(column, boxes)


def _column_problems(settings: Settings, from_ocean: list[str]) -> Iterator[str]:
    in_sections, boxes = views.section_columns(settings), settings["chains"]["boxes"]
    of_the_paper = {column for columns in views.PAPER_SECTIONS.values() for column in columns}
    if unused := set(boxes) - in_sections - of_the_paper - set(settings["predictors"]):
        yield f"chains.boxes has {', '.join(sorted(unused))}, which no section uses; check the name"
    for column in set(boxes) & set(settings["predictors"]):
        yield from _edge_problems(column, boxes[column])
    for column in sorted(in_sections & set(variables.FIXED_COLUMNS)):
        if variables.needs_ocean(column) and variables.parent_column(column) not in from_ocean:
            why = f"the ocean gives only {', '.join(from_ocean)}" if from_ocean else _NO_OCEAN
            yield f"a section uses {column}, but {why}; remove it, or give an ocean that has it"


def _question_labels(settings: Settings, may_gain_columns: bool) -> None:
    """Warn of a label that names no column. A `Study` may be given that column later."""
    known = [*variables.FIXED_COLUMNS, *variables.REPLACEABLE_COLUMNS]
    known += views.own_columns(settings)["needed"]
    for column in settings["labels"]:
        near = difflib.get_close_matches(column.lower(), known, 1, cutoff=0.75)
        if column not in known and (near or not may_gain_columns):
            advice = f"did you mean {near[0]}?" if near else "correct its name, or remove it"
            warn(f"labels.{column} names no column that the settings use; {advice}")


def _edge_problems(column: str, boxes: Cuts | None) -> Iterator[str]:
    if isinstance(boxes, list) and any(a >= b for a, b in pairwise(boxes)):
        yield f"the edges of {column} must increase, unlike {boxes} (decimals take a point)"
