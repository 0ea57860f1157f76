"""The two ways to a `Study`: from a finished run, or from tracks by the workflow's first steps."""

import json
import tempfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from hurricane_tpt import data
from hurricane_tpt.analysis.core import track_table
from hurricane_tpt.analysis.core.context import Context
from hurricane_tpt.analysis.core.preparation import OceanValues, prepare
from hurricane_tpt.errors import InputError
from hurricane_tpt.files import StrPath, matching_files
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean.grids import storage
from hurricane_tpt.ocean.sampling import ocean_values
from hurricane_tpt.settings import views
from hurricane_tpt.settings.loading import load_settings, stored_settings, workflow_home
from hurricane_tpt.settings.types import Settings
from hurricane_tpt.tables import read_fixes
from hurricane_tpt.tracks.arrival import arrival_times
from hurricane_tpt.tracks.assemble import assemble_fixes
from hurricane_tpt.tracks.raw_fixes import COLUMNS as READ_COLUMNS
from hurricane_tpt.variables import OCEAN_COLUMNS, REPLACEABLE_COLUMNS, needs_ocean
from hurricane_tpt.workflow.finished_run import provenance_of, refuse_as_mixed

Inputs = tuple[pd.DataFrame, Settings, Context]


def of_run(folder: StrPath) -> Inputs:
    """Read a run's ``tracks.csv``, and the settings and facts in its ``provenance.json``."""
    run = Path(folder).expanduser()
    provenance = provenance_of(run, "tracks.csv")
    settings = stored_settings(workflow_home(), provenance["settings"])
    tracks = read_fixes(run / "tracks.csv").astype({"ri": bool, "selected": bool})
    chosen, counts = tracks[tracks["selected"]], provenance.get("counts", {}).get("selection", {})
    for name, count in {"selected fixes": len(chosen), "fixes in RI": chosen["ri"].sum()}.items():
        if counts.get(name, count) != count:
            sign = f"tracks.csv has {count:,} {name}, and provenance.json {counts[name]:,}"
            refuse_as_mixed(run, sign)
    facts = provenance.get("context")
    context = Context.from_json(facts) if facts else _context_from_columns(tracks)
    grids = run / "ocean/layers.nc"
    if "seasonless" not in (facts or {}) and grids.is_file():  # an older run
        held = storage.facts(grids)
        context = replace(
            context, ocean_columns=held.columns, undated=held.undated, seasonless=held.seasonless
        )
    return _with_newer_columns(tracks, settings), settings, context


def _with_newer_columns(tracks: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Add the columns that an earlier release did not write, where the tracks alone give them."""
    absent = [x for x in REPLACEABLE_COLUMNS if x not in tracks and not needs_ocean(x)]
    if not absent:
        return tracks
    choice = views.choice_of_fixes(settings)
    today = track_table.build_track_table(tracks[READ_COLUMNS], None, choice, settings["ri"])
    return tracks.join(today.filter(absent))


def _context_from_columns(tracks: pd.DataFrame) -> Context:
    """Find the facts of a run that stored none. Its ocean, if any, gave every quantity."""
    replaced = track_table.replaced_columns(tracks)
    if not {"prior_mld_m", "computed_prior_mld_m"} & set(tracks):
        return Context(replaced=replaced)
    given = tuple(OCEAN_COLUMNS)
    return Context(given, () if "anomaly_blt_m" in tracks else given, replaced)


def of_tracks(tracks: StrPath | pd.DataFrame | None, overrides: Mapping[str, object]) -> Inputs:
    """Read tracks, sample the ocean along them and select the storms, as the workflow does."""
    settings = _settings(tracks, overrides)
    source: pd.DataFrame | list[Path] = [data.TRACKS]
    if isinstance(tracks, pd.DataFrame):
        source = tracks
    elif path := settings["tracks"]["path"]:
        source = matching_files(path, "tracks.path")
    wanted = views.own_columns(settings)
    fixes, _ = assemble_fixes(source, settings["tracks"], wanted["needed"], wanted["optional"])

    with tempfile.TemporaryDirectory() as folder:
        ocean = _ocean(fixes, settings, Path(folder) / "layers.nc")
        prepared = prepare(fixes, ocean, views.preparation(settings))
    return prepared.table, settings, prepared.context


def _settings(tracks: StrPath | pd.DataFrame | None, overrides: Mapping[str, object]) -> Settings:
    plain = json.loads(json.dumps(overrides, default=_as_in_a_file))
    if tracks is not None:
        path = "DataFrame" if isinstance(tracks, pd.DataFrame) else str(tracks)
        given = plain.get("tracks") or {}
        if (
            not isinstance(given, dict)
            or given.get("path")
            or given.get("source", "file") != "file"
        ):
            raise InputError(
                "give the tracks once, as the first argument, and their settings as a dictionary "
                "without source and path, such as tracks={'seasons': [2000, 2020]}"
            )
        plain["tracks"] = {**given, "source": "file", "path": path}
    settings = load_settings(workflow_home(), plain)
    sources = {"tracks": settings["tracks"]["source"], "ocean": settings["ocean"]["source"]}
    for group, source in sources.items():
        if source not in ("bundled", "file", "none"):
            raise InputError(
                f"{group}.source is {source}, but only the workflow downloads; run it with "
                "hurricane-tpt run, and open the result with Study.open"
            )
    return settings


def _as_in_a_file(value: object) -> object:
    """Turn a value from Python, such as a path or an array, into what a config file would hold."""
    return value.tolist() if isinstance(value, np.ndarray | np.generic | pd.Index) else str(value)


def _ocean(fixes: pd.DataFrame, settings: Settings, grids: Path) -> OceanValues | None:
    ocean = settings["ocean"]
    if ocean["source"] == "none":
        return None
    from hurricane_tpt.ocean.grids.computing import build_grids

    files = matching_files(ocean["path"], "ocean.path") if ocean["path"] else [data.OCEAN]
    domain = Box.from_setting(settings["domain"])
    build_grids(files, grids, domain, views.ocean_name(settings), **views.layer_options(settings))
    return OceanValues(
        ocean_values(grids, fixes, domain, ocean["days_before"], arrival_times), grids
    )
