"""The explorer's data: the run's tables, rearranged and packed for assets/explorer.js.

Nothing is computed here. Every value and interval is a table's, and is put into words here, so
that the page has one rule for rounding.
"""

import base64
import gzip
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hurricane_tpt import land
from hurricane_tpt.basins import NAMES, basin_of
from hurricane_tpt.geography import Box
from hurricane_tpt.report import rounding
from hurricane_tpt.settings.types import RISettings, SectionSettings, Settings
from hurricane_tpt.variables import INTENSITY, variable

MOST_FIXES = 400_000  # beyond about this many, the page holds only some of the storms
PER_DEGREE = 100  # positions are whole numbers of these
_NO_NAME = ("", "UNNAMED", "NOT_NAMED", "NONAME")
_CONDITIONAL = (
    "C^AB is the share of direct paths from the box to RI that arrive within the time. It is "
    "conditional on RI, and grows with the time that the chain spends in the box, so a bright box "
    "need not favour RI."
)
_NULL = (
    "The null is the same chain with one chance of entering RI for all boxes{}. It shows what the "
    "chain's uneven time in the boxes gives by itself, and has no interval."
)
_NEXT_FIX = "The share of the steps from the box that go straight into RI."
_STATIONARY = "The share of its time that the chain spends in the box. It has no interval."
_STORMS = "How many storms take a counted step from the box."


@dataclass(frozen=True)
class Statistic:
    """Something to colour the boxes by. `rows` has ``value``, ``low`` and ``high``, by state."""

    label: str
    note: str
    rows: pd.DataFrame
    top: float | None = None  # of the colours; None leaves it to the boxes with enough storms


def explorer_data(
    box_tables: Mapping[str, pd.DataFrame],
    cdfs: pd.DataFrame,
    tracks: pd.DataFrame,
    settings: Settings,
) -> dict[str, Any]:
    """Arrange a run's tables for the explorer.

    Parameters
    ----------
    box_tables : mapping of DataFrame
        The heatmaps' tables, ``fig_pr_to_ri`` and ``fig_stationary``, by the stems of their files.
    cdfs, tracks : DataFrame
        ``explorer_cdfs.csv`` and ``explorer_tracks.csv``.
    settings : Settings
    """
    domain = Box.from_setting(settings["domain"])
    storm, ids = pd.factorize(tracks["storm_id"])
    one_in = math.ceil(len(tracks) / MOST_FIXES)
    tracks = tracks[storm % one_in == 0]
    held = tracks["storm_id"].nunique()
    sections = []
    for name, curves in cdfs.groupby("section", sort=False):
        parts = {stem: x[x["section"] == name] for stem, x in box_tables.items()}
        section = _section(str(name), parts, curves, settings["chains"]["sections"][name])
        states = pd.Index([box["state"] for box in section["boxes"]])
        section["boxOfFix"] = states.get_indexer(tracks[f"box_{name}"]).tolist()
        sections.append(section)
    return {
        "sections": sections,
        "fewStorms": settings["figures"]["few_storms"],
        "perDegree": PER_DEGREE,
        "domain": [domain.west, domain.south, domain.west + domain.width, domain.north],
        "tracks": _tracks(tracks, domain),
        "held": held,
        "leftOut": len(ids) - held,
        "oneIn": one_in,
        "riWindow": _window(settings["ri"]),
        "land": list(_land(domain.grown(45))),
    }


def packed(data: Mapping[str, Any]) -> str:
    """Return gzipped JSON in base 64, in which no user's text can end an element."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()


def _window(ri: RISettings) -> dict[str, int]:
    """Return how many hours the window of RI reaches before and after its fix."""
    hours = ri["window_hours"]
    before = {"centred": hours // 2, "forward": 0, "backward": hours}[ri["window"]]
    return {"before": before, "after": hours - before}


def _section(
    name: str, parts: Mapping[str, pd.DataFrame], curves: pd.DataFrame, plan: SectionSettings
) -> dict[str, Any]:
    heatmap = next(table for table in parts.values() if "cdf" in table and len(table))
    listed = heatmap.drop_duplicates("state")
    columns = [] if plan.get("voronoi") is not None else plan["columns"]
    within = " of the same intensity" if curves["pooled_within"].iloc[0] == "intensity" else ""
    statistics = list(_statistics(heatmap, parts, curves, _NULL.format(within)))
    cells = [_cells(statistic) for statistic in statistics]
    intervals = _lists(heatmap, ["hours", "cdf", "low", "high"])
    points = _lists(curves, ["hours", "cdf", "null_cdf"])
    boxes = [
        {
            "state": state,
            "label": _box_label(state, columns),
            "storms": storms,
            "transitions": transitions,
            "values": [by_state.get(state) for by_state in cells],
            "intervals": intervals[state],
            "curve": points.get(state, []),
        }
        for state, storms, transitions in listed[["state", "storms", "transitions"]].to_numpy()
    ]
    title = " \N{MULTIPLICATION SIGN} ".join(variable(column).label for column in plan["columns"])
    return {
        "name": name,
        "title": f"{title} ({name})",
        # A plane lists every box, row by row. Other sections are shown as tiles.
        "axes": [_axis(listed, side) for side in "xy"] if len(columns) == 2 else None,
        "statistics": [{"label": x.label, "note": x.note, "top": x.top} for x in statistics],
        "nullNote": _NULL.format(within),
        "boxes": boxes,
    }


def _statistics(
    heatmap: pd.DataFrame, parts: Mapping[str, pd.DataFrame], curves: pd.DataFrame, null_note: str
) -> Iterator[Statistic]:
    def rows(table: pd.DataFrame, column: str) -> pd.DataFrame:
        named = table.set_index("state").rename(columns={column: "value"})
        return named.reindex(columns=["value", "low", "high"])

    for hours, table in heatmap.groupby("hours", sort=False):
        yield Statistic(f"C^AB at {hours} h", _CONDITIONAL, rows(table, "cdf"), 1)
        null = rows(curves[curves["hours"] == hours], "null_cdf")
        yield Statistic(f"C^AB at {hours} h under the null", null_note, null, 1)
    for stem, label, note in (
        ("fig_pr_to_ri", "Probability of RI at the next fix", _NEXT_FIX),
        ("fig_stationary", "Stationary probability", _STATIONARY),
    ):
        if len(parts.get(stem, ())):
            yield Statistic(label, note, rows(parts[stem], "probability"))
    counts = heatmap[["state", "storms"]].drop_duplicates()
    yield Statistic("Storms", _STORMS, rows(counts[counts["storms"] > 0], "storms"))


def _cells(statistic: Statistic) -> dict[str, dict[str, Any]]:
    """Return each state's value: as a number, in short for its box, and in full."""
    cells = {}
    for state, value, low, high in statistic.rows.dropna(subset="value").itertuples():
        short = "<0.01" if 0 < value < 0.005 else f"{value:.2f}"
        full = rounding.with_interval(value, low, high)
        if isinstance(value, int):
            short = full = f"{value:,}"
        cells[state] = {"value": value, "short": short, "full": full}
    return cells


def _lists(table: pd.DataFrame, columns: list[str]) -> dict[str, list[Any]]:
    """Return each state's rows, with None for what is missing."""
    found: dict[str, list[Any]] = {}
    for state, row in zip(table["state"], _numbers(table[columns], 4), strict=True):
        found.setdefault(state, []).append(row)
    return found


def _numbers(values: ArrayLike, places: int) -> list[Any]:
    rounded = np.asarray(values, dtype=float).round(places)
    return list(np.where(np.isnan(rounded), None, rounded).tolist())  # type: ignore[call-overload]


def _axis(boxes: pd.DataFrame, side: str) -> dict[str, Any]:
    bands = [_band_label(band) for band in boxes[side].unique()]
    title = "Intensity class" if "TS" in bands else variable(boxes[f"{side}_axis"].iloc[0]).title
    return {"title": title, "bands": bands}


def _band_label(band: str) -> str:
    low, _, high = band.replace("-", rounding.MINUS).partition(" to ")
    if not high:
        return f"Cat {band}" if band.isdigit() else band
    if low.endswith("inf"):
        return "any" if high == "inf" else f"below {high}"
    return f"from {low}" if high == "inf" else f"{low} to {high}"


def _box_label(state: str, columns: Sequence[str]) -> str:
    """Name a box with its variables and units; a Voronoi cell has no columns, and its own name."""
    words = []
    for column, band in zip(columns, state.split(", "), strict=False):
        name, unit = variable(column).label, variable(column).unit
        is_class = column == INTENSITY and " to " not in band
        words.append(
            _band_label(band) if is_class else f"{name} {_band_label(band)} {unit}".strip()
        )
    return ", ".join(words) or state


def _tracks(tracks: pd.DataFrame, domain: Box) -> dict[str, Any]:
    first = np.flatnonzero(tracks["storm_id"] != tracks["storm_id"].shift())
    storms = tracks.iloc[first]
    return {
        "storm_id": storms["storm_id"].tolist(),
        "name": _storm_names(storms),
        "first": first.tolist(),
        "hours": _steps(tracks["time"].to_numpy().astype("datetime64[h]").astype(np.int64)),
        "lon": _steps(PER_DEGREE * domain.unwrap(tracks["lon"])),
        "lat": _steps(PER_DEGREE * tracks["lat"]),
        "wind": _numbers(tracks[INTENSITY], 1),
        "ri": tracks["ri"].astype(int).tolist(),
    }


def _storm_names(first_fixes: pd.DataFrame) -> list[str]:
    """Call each storm "Irma 2017", or without a name "North Atlantic 1984 (6 Sep)"."""
    names, basins = [], basin_of(first_fixes["lat"], first_fixes["lon"])
    rows = first_fixes[["name", "season", "time"]].itertuples(index=False)
    for (name, season, time), basin in zip(rows, basins, strict=True):
        if name.upper() in _NO_NAME:
            names.append(f"{NAMES[basin]} {season} ({time.day} {time.month_name()[:3]})")
        else:
            names.append(f"{name.title() if name.isupper() else name} {season}")
    return names


def _land(around: Box) -> Iterator[list[list[int]]]:
    """Yield each coast near a box once, to a tenth of a degree: as fine as the map can show."""
    seen = set()
    for ring in land.coastlines(around):
        start = (round(ring[0, 0] % 360, 3), ring[0, 1], len(ring))  # alike a whole turn away
        coarse = ring.round(1)
        coarse = coarse[np.diff(coarse, axis=0, prepend=np.nan).any(axis=1)]
        if len(coarse) > 2 and start not in seen:
            seen.add(start)
            yield [_steps(PER_DEGREE * side) for side in coarse.T]


def _steps(values: ArrayLike) -> list[int]:
    """Return the differences of whole numbers, which pack far better than the numbers."""
    return list(np.diff(np.rint(np.asarray(values)).astype(np.int64), prepend=0).tolist())
