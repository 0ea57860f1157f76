"""Real tracks and real ocean values, with the outcome redrawn so that the truth is known."""

import tempfile
from copy import copy
from functools import cache
from pathlib import Path

import numpy as np

from hurricane_tpt import data, read_tracks
from hurricane_tpt.analysis.core import track_table
from hurricane_tpt.analysis.core.context import Context
from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.predictors import onset
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.analysis.predictors.robustness import every_storm
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean import sampling
from hurricane_tpt.ocean.grids.computing import build_grids
from hurricane_tpt.settings import views
from hurricane_tpt.settings.loading import load_settings
from hurricane_tpt.stats import logistic
from hurricane_tpt.tracks.features import shifted, with_ri
from hurricane_tpt.variables import OCEAN_COLUMNS

SETTINGS = load_settings(Path(__file__).parents[2], {})
DOMAIN, RI = Box.from_setting(SETTINGS["domain"]), SETTINGS["ri"]
CHOICE = views.choice_of_fixes(SETTINGS)
CLIMATOLOGY = Context(ocean_columns=tuple(OCEAN_COLUMNS), undated=tuple(OCEAN_COLUMNS))
DATED = Context(ocean_columns=tuple(OCEAN_COLUMNS))
FRAILTY = 0.5  # spread of the logarithm of a storm's own proneness to RI
TILT = 0.045  # a knot, toward rises; it about doubles the onset, as the benchmark measures


@cache
def real_tracks():
    """The default run's tracks.csv, less the storms that never enter the domain."""
    fixes = read_tracks(data.TRACKS, seasons=(1980, 2023))
    inside = fixes["storm_id"][DOMAIN.contains(fixes["lat"], fixes["lon"])]
    fixes = fixes[fixes["storm_id"].isin(inside)].reset_index(drop=True)
    with tempfile.TemporaryDirectory() as folder:
        build_grids([data.OCEAN], grids := Path(folder) / "layers.nc", DOMAIN, "")
        ocean = sampling.ocean_values(grids, fixes, DOMAIN, 0, None)
    return track_table.build_track_table(fixes, ocean, CHOICE, RI)


@cache
def real_sample(all_storms=False):
    """The storms of the default run, or all in its domain."""
    sample = Sample(real_tracks(), DOMAIN, CLIMATOLOGY)
    return every_storm(real_tracks(), sample, CHOICE, RI).sample if all_storms else sample


def row_of(outcomes, column, given):
    """A predictor's row of an onset table."""
    return onset.predictor_row(outcomes, column, onset.Adjustment("", given))


def median_blt(all_storms=False):
    sample = real_sample(all_storms)
    return np.median(sample.values("blt_m")[sample.having(["blt_m"])])


def is_thick(sample, thick_m=None):
    """Where an effect is planted: by default, above the median BLT of the default storms."""
    return sample.values("blt_m") > (thick_m or median_blt())


def with_columns(sample, **columns):
    twin = copy(sample)
    if {"lat", "lon"} & set(columns):
        vars(twin).pop("basin", None)
    twin.fixes = sample.fixes.assign(**columns)
    twin.ri = twin.fixes["ri"].to_numpy()
    return twin


@cache
def real_onset_rate(columns, all_storms=False):
    """The chance that the real RI flag comes on at the next fix, given some columns and squares."""
    sample = real_sample(all_storms)
    outcomes = Outcomes(sample, shifted(sample.ri, sample.stretch, 1))
    values = [np.nan_to_num(outcomes.covariate(column), nan=30) for column in columns]
    scaled = [(x - x.mean()) / x.std() for x in values]
    design = np.column_stack([np.ones(len(sample.ri)), *scaled, *np.square(scaled)])
    beta = logistic.maximise(design[outcomes.at_risk], outcomes.rise[outcomes.at_risk])
    return logistic.probability(design @ beta)


def _steps(sample):
    """Yield the fixes that have a next one: first those that begin a stretch, and so on."""
    age = sample.fixes.groupby(sample.stretch).cumcount().to_numpy()
    has_next = np.isfinite(shifted(age, sample.stretch, 1))
    for step in range(age.max()):
        yield np.flatnonzero(has_next & (age == step))


def flags_from(sample, rate, rng):
    """Real winds; the RI flag comes on at a rate, times a factor for each storm."""
    prone = np.exp(FRAILTY * rng.normal(size=sample.storms) - FRAILTY**2 / 2)[sample.storm]
    goes_on = np.nanmean(shifted(sample.ri, sample.stretch, 1)[sample.ri])
    luck, flag = rng.random(len(rate)), np.zeros(len(rate), dtype=bool)
    for now in _steps(sample):
        flag[now + 1] = luck[now] < np.where(flag[now], goes_on, rate[now] * prone[now])
    return Outcomes(with_columns(sample, ri=flag), shifted(flag, sample.stretch, 1))


def flag(seed, doubled=False, columns=("intensity_kt",), all_storms=False, thick_m=None):
    sample = real_sample(all_storms)
    rate = real_onset_rate(columns, all_storms) * (1 + doubled * is_thick(sample, thick_m))
    return flags_from(sample, rate, np.random.default_rng(seed))


def confounded(seed, all_storms=False):
    return flag(
        seed, columns=("intensity_kt", "change_12h_kt", "lat", "day_of_year"), all_storms=all_storms
    )


_CHANGES = np.arange(-60, 61, 5)


def _situation(wind, last_change):
    strength = np.digitize(wind, [25, 30, 35, 45, 55, 65, 80, 100, 120, 140])
    return 4 * strength + np.digitize(last_change, [-2.5, 2.5, 7.5])


@cache
def _real_changes():
    """How often each 6 h change follows each kind of wind and last change."""
    sample = real_sample()
    wind, last = sample.values("intensity_kt"), np.nan_to_num(sample.values("change_6h_kt"))
    change = shifted(wind, sample.stretch, 1) - wind
    known = np.isfinite(change)
    counts = np.tile(1e-6 * (_CHANGES == 0), (44, 1))
    nearest = np.abs(change[known, None] - _CHANGES).argmin(axis=1)
    np.add.at(counts, (_situation(wind[known], last[known]), nearest), 1)
    return counts


def wind(seed, doubled=False, memory=True, all_storms=False, thick_m=None):
    """Each 6 h change is drawn from the real ones at a similar wind and last change."""
    sample, rng = real_sample(all_storms), np.random.default_rng(seed)
    real, counts = sample.values("intensity_kt"), _real_changes()
    if not memory:
        counts = counts.reshape(-1, 4, len(_CHANGES)).sum(axis=1).repeat(4, axis=0)
    winds, last = np.nan_to_num(real, nan=30), np.zeros(len(real))
    tilt = TILT * doubled * is_thick(sample, thick_m)
    for now in _steps(sample):
        odds = counts[_situation(winds[now], last[now])] * np.exp(tilt[now, None] * _CHANGES)
        running = odds.cumsum(axis=1)
        drawn = (running < rng.random((len(now), 1)) * running[:, -1:]).sum(axis=1)
        winds[now + 1] = np.clip(winds[now] + _CHANGES[drawn], 10, 165)
        last[now + 1] = winds[now + 1] - winds[now]
    twin = with_columns(
        sample,
        intensity_kt=winds,
        ri=with_ri(sample.fixes[["storm_id", "time"]].assign(intensity_kt=winds), **RI)["ri"],
        change_6h_kt=winds - shifted(winds, sample.stretch, -1),
        change_12h_kt=winds - shifted(winds, sample.stretch, -2),
    )
    return Outcomes.of(twin, RI)
