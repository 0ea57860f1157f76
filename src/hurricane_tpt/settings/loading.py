"""Defaults plus overrides, checked as a whole."""

import datetime
import difflib
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, pairwise
from math import prod
from pathlib import Path
from typing import Any, cast

from hurricane_tpt import variables
from hurricane_tpt.errors import InputError
from hurricane_tpt.files import StrPath
from hurricane_tpt.settings import schema as checking
from hurricane_tpt.settings import views
from hurricane_tpt.settings.reading import read_config
from hurricane_tpt.settings.types import Cuts, Settings

MAX_CELLS = 50_000  # in one section
_FILE_ONLY = {
    "tracks": ("path", "wind_units", "date_order", "calendar", "rename", "missing_values"),
    "ocean": (
        "path",
        "temperature_variable",
        "salinity_variable",
        "temperature_kind",
        "climatology",
    ),
}


def load_settings(
    home: Path, overrides: Mapping[str, Any], files: Sequence[StrPath] = ()
) -> Settings:
    """Lay overrides on the defaults of the workflow in `home`, and check the result.

    `files` are those that the overrides came from; they are read again for repeated keys.
    """
    for path in files:
        read_config(path)
    schema = read_config(home / "workflow/schemas/config.schema.yaml")
    defaults = read_config(home / "config.yaml")
    merged = checking.normalised(_merged(defaults, overrides), schema)
    checking.check(merged, schema)
    merged["tracks"]["join"] = _joins(merged["tracks"]["join"])
    merged["chains"]["sections"] = _remaining_sections(merged)
    settings = cast(Settings, merged)
    checks = (_conflicts, _section_problems, _column_problems)
    for problem in chain(_file_problems(merged), *(check(settings) for check in checks)):
        raise InputError(problem)
    return settings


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


def _joins(setting: Any) -> list[dict[str, Any]]:
    """Spell each joined table out in full, whether it is given as a path or with options."""
    entries = setting if isinstance(setting, list) else [setting] if setting else []
    blank = dict.fromkeys(
        ("path", "columns", "date_order", "within_km", "rename", "missing_values")
    )
    return [blank | ({"path": entry} if isinstance(entry, str) else entry) for entry in entries]


def _remaining_sections(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Leave out the sections set to null, and with no ocean those of the paper's that need one."""
    sections = settings["chains"]["sections"]
    removed = {name for name, section in sections.items() if section is None}
    for name in removed - set(views.PAPER_SECTIONS):
        if near := difflib.get_close_matches(name, views.PAPER_SECTIONS, 1, cutoff=0.85):
            raise InputError(f"chains.sections.{name} removes nothing; did you mean {near[0]}?")
    if settings["ocean"]["source"] == "none":
        paper = views.PAPER_SECTIONS.items()
        removed |= {name for name, columns in paper if any(map(variables.needs_ocean, columns))}
    return {name: section for name, section in sections.items() if name not in removed}


def _file_problems(settings: Mapping[str, Any]) -> Iterator[str]:
    for group, keys in _FILE_ONLY.items():
        source = settings[group]["source"]
        if source == "file" and not settings[group]["path"]:
            yield f"{group}.source is file, so {group}.path must say which"
        for key in keys:
            if source != "file" and settings[group][key] is not None:
                yield (
                    f"{group}.{key} is set, but {group}.source is {source}; set the source to file"
                )


def _conflicts(settings: Settings) -> Iterator[str]:
    first, last = settings["tracks"]["seasons"]
    if first > last:
        yield f"tracks.seasons runs from {first} back to {last}; give the first season first"
    earliest = {"oras5": 1958, "oras5_daily": 1993}.get(settings["ocean"]["source"], first)
    if first < earliest:
        yield f"{settings['ocean']['source']} begins in {earliest}; start tracks.seasons no earlier"
    for name, box in (("region", settings["region"]), ("domain", settings["domain"])):
        (west, east), (south, north) = box["lon"], box["lat"]
        if south >= north or west == east:
            yield f"{name} has no area; give lat as [south, north] and lon as [west, east]"
        if west > east and (east - west) % 360 > 180:
            yield (
                f"{name}.lon runs east from {west} to {east}, most of the way round the "
                f"globe; give [{east}, {west}], or if that is meant, [{west - 360}, {east}]"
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
        sizes = []
        for column in columns:
            boxes = plan["boxes"].get(column)
            if boxes is None and column != "intensity_kt":
                yield (
                    f"{where} needs boxes for {column}, such as boxes: "
                    f"{{{column}: {{equal_counts: 5}}}}"
                )
            yield from _edge_problems(column, boxes)
            sizes.append(
                len(boxes) - 1 if isinstance(boxes, list) else sum((boxes or {"": 7}).values())
            )
        if prod(sizes) > MAX_CELLS:
            yield f"{where} has {prod(sizes):,} boxes; the limit is {MAX_CELLS:,} states"


def _column_problems(settings: Settings) -> Iterator[str]:
    in_sections, boxes = views.section_columns(settings), settings["chains"]["boxes"]
    of_the_paper = {column for columns in views.PAPER_SECTIONS.values() for column in columns}
    if unused := set(boxes) - in_sections - of_the_paper - set(settings["predictors"]):
        yield f"chains.boxes has {', '.join(sorted(unused))}, which no section uses; check the name"
    for column in set(boxes) & set(settings["predictors"]):
        yield from _edge_problems(column, boxes[column])
    for column in sorted(in_sections & set(variables.FIXED_COLUMNS)):
        if settings["ocean"]["source"] == "none" and variables.needs_ocean(column):
            yield f"a section uses {column}, but ocean.source is none; remove it, or give an ocean"


def _edge_problems(column: str, boxes: Cuts | None) -> Iterator[str]:
    if isinstance(boxes, list) and any(a >= b for a, b in pairwise(boxes)):
        yield f"the edges of {column} must increase, unlike {boxes} (decimals take a point)"
