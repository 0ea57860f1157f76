"""Real tracks and real ocean values, with the outcome redrawn so that the truth is known."""

import tempfile
from copy import copy
from functools import cache
from pathlib import Path

import numpy as np

from hurricane_tpt import data, read_tracks
from hurricane_tpt.analysis.evidence import logistic
from hurricane_tpt.analysis.evidence.outlook import Outlook
from hurricane_tpt.analysis.study import track_table
from hurricane_tpt.analysis.study.fixes import Study
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean import sampling
from hurricane_tpt.ocean.grids import build_grids
from hurricane_tpt.settings import views
from hurricane_tpt.settings.loading import load_settings
from hurricane_tpt.tracks.features import shifted, with_ri

SETTINGS = load_settings(Path(__file__).parents[2], {})
DOMAIN, RI = Box.from_setting(SETTINGS["domain"]), SETTINGS["ri"]
FRAILTY = 0.5  # spread of the logarithm of a storm's own proneness to RI
TILT = 0.045  # a knot, toward rises; it about doubles the onset, as the benchmark measures


@cache
def real_study():
    """The storms of the default run."""
    fixes, choice = read_tracks(data.TRACKS, seasons=(1980, 2023)), views.choice_of_fixes(SETTINGS)
    fixes = fixes[track_table.selection(fixes, choice)].reset_index(drop=True)
    with tempfile.TemporaryDirectory() as folder:
        build_grids([data.OCEAN], grids := Path(folder) / "layers.nc", DOMAIN, "")
        ocean = sampling.along_tracks(grids, fixes["time"], fixes["lat"], fixes["lon"], None)
    ocean[~DOMAIN.contains(fixes["lat"], fixes["lon"])] = np.nan
    return Study(track_table.build_track_table(fixes, ocean.round(4), choice, RI), DOMAIN)


def above_median(study, column="blt_m"):
    values = study.values(column)
    return values > np.median(values[study.having([column])])


def with_columns(study, **columns):
    twin = copy(study)
    vars(twin).pop("ri_storms", None)
    twin.fixes = study.fixes.assign(**columns)
    twin.ri = twin.fixes["ri"].to_numpy()
    return twin


@cache
def real_onset_rate(columns):
    """The chance that the real RI flag comes on at the next fix, given some columns and squares."""
    study = real_study()
    outlook = Outlook(study, shifted(study.ri, study.stretch, 1))
    values = [np.nan_to_num(outlook.covariate(column), nan=30) for column in columns]
    scaled = [(x - x.mean()) / x.std() for x in values]
    design = np.column_stack([np.ones(len(study.ri)), *scaled, *np.square(scaled)])
    beta = logistic.maximise(design[outlook.at_risk], outlook.rise[outlook.at_risk])
    return logistic.probability(design @ beta)


def _steps(study):
    """Yield the fixes that have a next one: first those that begin a stretch, and so on."""
    age = study.fixes.groupby(study.stretch).cumcount().to_numpy()
    has_next = np.isfinite(shifted(age, study.stretch, 1))
    for step in range(age.max()):
        yield np.flatnonzero(has_next & (age == step))


def flags_from(study, rate, rng):
    """Real winds; the RI flag comes on at a rate, times a factor for each storm."""
    prone = np.exp(FRAILTY * rng.normal(size=study.storms) - FRAILTY**2 / 2)[study.storm]
    goes_on = np.nanmean(shifted(study.ri, study.stretch, 1)[study.ri])
    luck, flag = rng.random(len(rate)), np.zeros(len(rate), dtype=bool)
    for now in _steps(study):
        flag[now + 1] = luck[now] < np.where(flag[now], goes_on, rate[now] * prone[now])
    return Outlook(with_columns(study, ri=flag), shifted(flag, study.stretch, 1))


def flag(seed, doubled=False, columns=("intensity_kt",)):
    study = real_study()
    rate = real_onset_rate(columns) * (1 + doubled * above_median(study))
    return flags_from(study, rate, np.random.default_rng(seed))


def confounded(seed):
    return flag(seed, columns=("intensity_kt", "change_12h_kt", "lat", "day_of_year"))


_CHANGES = np.arange(-60, 61, 5)


def _situation(wind, last_change):
    strength = np.digitize(wind, [25, 30, 35, 45, 55, 65, 80, 100, 120, 140])
    return 4 * strength + np.digitize(last_change, [-2.5, 2.5, 7.5])


@cache
def _real_changes():
    """How often each 6 h change follows each kind of wind and last change."""
    study = real_study()
    wind, last = study.values("intensity_kt"), np.nan_to_num(study.values("change_6h_kt"))
    change = shifted(wind, study.stretch, 1) - wind
    known = np.isfinite(change)
    counts = np.tile(1e-6 * (_CHANGES == 0), (44, 1))
    nearest = np.abs(change[known, None] - _CHANGES).argmin(axis=1)
    np.add.at(counts, (_situation(wind[known], last[known]), nearest), 1)
    return counts


def wind(seed, doubled=False, memory=True):
    """Each 6 h change is drawn from the real ones at a similar wind and last change."""
    study, rng = real_study(), np.random.default_rng(seed)
    real, counts = study.values("intensity_kt"), _real_changes()
    if not memory:
        counts = counts.reshape(-1, 4, len(_CHANGES)).sum(axis=1).repeat(4, axis=0)
    winds, last = np.nan_to_num(real, nan=30), np.zeros(len(real))
    tilt = TILT * doubled * above_median(study)
    for now in _steps(study):
        odds = counts[_situation(winds[now], last[now])] * np.exp(tilt[now, None] * _CHANGES)
        running = odds.cumsum(axis=1)
        drawn = (running < rng.random((len(now), 1)) * running[:, -1:]).sum(axis=1)
        winds[now + 1] = np.clip(winds[now] + _CHANGES[drawn], 10, 165)
        last[now + 1] = winds[now + 1] - winds[now]
    twin = with_columns(
        study,
        intensity_kt=winds,
        ri=with_ri(study.fixes[["storm_id", "time"]].assign(intensity_kt=winds), **RI)["ri"],
        change_6h_kt=winds - shifted(winds, study.stretch, -1),
        change_12h_kt=winds - shifted(winds, study.stretch, -2),
    )
    return Outlook.of(twin, RI)
