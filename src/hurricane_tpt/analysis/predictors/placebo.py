"""Placebo maps: how often a climatology, moved to where it does not belong, seems to matter too.

A climatology is only a function of place and season, so it can stand for anything else that is,
such as the usual wind shear. The count describes that risk. It is no test, because a moved map
of SST still resembles SST.
"""

import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import netCDF4
import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from hurricane_tpt.analysis.predictors import notes, onset, screening
from hurricane_tpt.analysis.predictors.onset import Adjustment
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.arrays import Floats
from hurricane_tpt.errors import InputWarning
from hurricane_tpt.files import StrPath
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean import sampling
from hurricane_tpt.ocean.grids import build_grids
from hurricane_tpt.settings.types import OnsetSettings
from hurricane_tpt.stats.intervals import LEVEL
from hurricane_tpt.variables import OCEAN_FIELDS

COLUMNS = ["predictor", "maps", "as_strong", "significant"]
LEAST_SHIFT_DEG = 30  # a map moved less is much the same map
_HALF_A_YEAR = np.timedelta64(4383, "h")
_POINTS_AT_A_TIME = 100_000  # for which the grids are read once
_FEWEST_CASES = 0.9  # as a share of the real map's, for a placebo to count


class Move(NamedTuple):
    """A shift of a map to the east, in degrees, after mirroring it or not."""

    east: int
    is_mirrored: bool


# A mirror image lies across the equator and half a year on, so that summer stays summer.
MOVES = (
    *(Move(east, False) for east in range(LEAST_SHIFT_DEG, 360 - LEAST_SHIFT_DEG + 1, 10)),
    *(Move(east, True) for east in range(0, 360, 12)),
)


def placebo_table(
    outcomes: Outcomes,
    columns: Sequence[str],
    settings: OnsetSettings,
    ocean_files: Sequence[StrPath],
    layer_options: Mapping[str, Any],
) -> pd.DataFrame:
    """Count the placebo maps whose link with the onset of RI is as strong as the real map's.

    Parameters
    ----------
    outcomes, columns, settings
        As for `onset.onset_table`.
    ocean_files, layer_options
        The run's ocean, as `build_grids` takes it. The run's own grids cover only its domain.

    Returns
    -------
    DataFrame
        A row for each predictor that comes from a climatology and has an odds ratio; no rows if
        the climatology does not go round the globe. ``maps`` counts the `MOVES` that give an odds
        ratio, ``as_strong`` those whose |z| is at least the real map's, and ``significant`` those
        with p < 0.05.

    Notes
    -----
    Each placebo takes the predictor's place in the fully adjusted model, with the real outcomes
    and covariates, on the real map's fixes. Land is filled from the nearest sea.
    """
    sample, full = outcomes.sample, Adjustment("full", settings["adjust_for"])
    models = {
        column: onset.model_of(outcomes, column, full)
        for column in screening.present(sample, columns)
        if notes.taken_as(sample, column) == notes.CLIMATOLOGY
    }
    steps = {column: screening.step(sample, column) for column in models}
    real = {column: model.odds_ratio(steps[column]).p for column, model in models.items()}
    placebos: dict[str, list[float]] = {x: [] for x, p in real.items() if np.isfinite(p)}
    for moved in _moved_maps(outcomes, list(placebos), ocean_files, layer_options):
        for column, p_values in placebos.items():
            model = models[column]
            placebo = replace(model, predictor=np.where(model.cases, moved[column], np.nan))
            if placebo.cases.sum() >= _FEWEST_CASES * model.cases.sum():
                p_values.append(placebo.odds_ratio(steps[column]).p)

    rows = []
    for column, p_values in placebos.items():
        if maps := np.isfinite(p_values).sum():
            p = np.array(p_values)  # on the same storms, a smaller p is a larger |z|
            rows.append((column, maps, np.sum(p <= real[column]), np.sum(p < LEVEL)))
    return pd.DataFrame(rows, columns=COLUMNS)


def moved_values(grids: StrPath, fixes: pd.DataFrame, moves: Sequence[Move]) -> list[pd.DataFrame]:
    """Return for each move what some fixes would find under them, were the grids so moved."""
    time, lat, lon = (fixes[name].to_numpy() for name in ("time", "lat", "lon"))
    values = sampling.sample(
        grids,
        np.concatenate([time + _HALF_A_YEAR if move.is_mirrored else time for move in moves]),
        np.concatenate([-lat if move.is_mirrored else lat for move in moves]),
        np.concatenate([lon - move.east for move in moves]),
    )
    starts = range(0, len(values), len(fixes))
    return [values[start : start + len(fixes)].set_axis(fixes.index) for start in starts]


def fill_land(grids: StrPath, columns: Sequence[str]) -> None:
    """Give each point of some fields that has no value that of the nearest point that has one."""
    with netCDF4.Dataset(grids, "r+") as file:
        file.set_auto_mask(False)
        lat, lon = np.radians(_positions(file))
        on_sphere = np.column_stack(
            [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
        )
        has_place = np.isfinite(on_sphere).all(axis=1)
        for field in (file[OCEAN_FIELDS[column].name] for column in columns):
            for step in range(len(field)):
                values = field[step].ravel()
                sea, land = has_place & np.isfinite(values), has_place & np.isnan(values)
                if sea.any():
                    _, nearest = KDTree(on_sphere[sea]).query(on_sphere[land])
                    values[land] = values[sea][nearest]
                    field[step] = values.reshape(field.shape[1:])


def _moved_maps(
    outcomes: Outcomes,
    columns: Sequence[str],
    ocean_files: Sequence[StrPath],
    layer_options: Mapping[str, Any],
) -> Iterator[pd.DataFrame]:
    """Yield the values of each of the `MOVES` at every fix, or none for a regional climatology."""
    if not columns:
        return
    fixes, domain = outcomes.sample.fixes, outcomes.sample.domain
    farthest = max(abs(domain.south), abs(domain.north))
    with tempfile.TemporaryDirectory() as folder:
        grids, belt = Path(folder) / "layers.nc", Box(-180, 180, -farthest, farthest)
        # The run has already said all that bears on its own domain.
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            build_grids(ocean_files, grids, belt, "", **layer_options)
        if _goes_round_the_globe(grids, columns[0]):
            fill_land(grids, columns)
            at_risk = fixes.loc[outcomes.at_risk, ["time", "lat", "lon"]]
            at_a_time = max(_POINTS_AT_A_TIME // len(at_risk), 1)
            for first in range(0, len(MOVES), at_a_time):
                for values in moved_values(grids, at_risk, MOVES[first : first + at_a_time]):
                    yield values.reindex(fixes.index)


def _goes_round_the_globe(grids: StrPath, column: str) -> bool:
    """Tell whether a field has values in each of twelve sectors of longitude."""
    with netCDF4.Dataset(grids) as file:
        file.set_auto_mask(False)
        _, lon = _positions(file)
        has_value = np.isfinite(file[OCEAN_FIELDS[column].name][0]).ravel()
    in_sector, _ = np.histogram(lon[has_value] % 360, bins=12, range=(0, 360))
    return bool(in_sector.all())


def _positions(file: netCDF4.Dataset) -> Floats:
    """Return the latitude and longitude of every grid point, shape (2, points)."""
    lat, lon = file["lat"][:], file["lon"][:]
    if lat.ndim == 1:
        lon, lat = np.meshgrid(lon, lat)
    return np.array([lat.ravel(), lon.ravel()])
