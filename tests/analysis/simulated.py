"""Simulated storms whose truth is known, for tests and benchmarks."""

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.geography import Box

DOMAIN = Box(-100, -40, 0, 40)
SECTIONS = {"blt_m": "blt_intensity", "ild_m": "ild_intensity", "speed_kt": "speed_intensity"}
WINDS = np.array([25, 45, 70, 90, 105, 125, 140])
ONSET = np.array([0.008, 0.025, 0.04, 0.03, 0.02, 0.01, 0.005])  # of RI, a step, by class
SHAPES = {"blt_m": (20, 10), "ild_m": (45, 12), "speed_kt": (13, 5)}  # mean and spread
EDGES = {"blt_m": [0, 10, 20, 30, 60], "ild_m": [10, 35, 45, 55, 80], "speed_kt": [0, 10, 15, 30]}


def simulated_tracks(storms, seed, blt_effect=1.0, persistence=0.9, frailty=0.5):
    """A class that wanders and sometimes enters RI, and three AR(1) series along the track.

    `blt_effect` multiplies the onset of RI where BLT exceeds 30 m. `frailty` makes some storms more
    prone to RI than others. With no persistence and no frailty, the states are a Markov chain.
    """
    rng = np.random.default_rng(seed)
    noise = rng.normal(size=(3, storms))
    prone = np.exp(frailty * rng.normal(size=storms) - frailty**2 / 2)
    grade, rapid, alive = np.zeros(storms, int), np.zeros(storms, bool), np.ones(storms, bool)
    steps = []
    while alive.any():
        values = {
            k: np.abs(m + s * x) for (k, (m, s)), x in zip(SHAPES.items(), noise, strict=True)
        }
        columns = {
            "storm_id": np.arange(storms),
            "intensity_kt": WINDS[grade],
            "ri": rapid,
            **values,
        }
        steps.append(
            {"step": np.full(alive.sum(), len(steps)), **{k: v[alive] for k, v in columns.items()}}
        )
        onset = ONSET[grade] * prone * np.where(values["blt_m"] > 30, blt_effect, 1)
        walked = np.clip(grade + rng.choice([-1, 0, 1], storms, p=[0.11, 0.8, 0.09]), 0, 6)
        grade = np.where(rapid, rng.integers(2, 6, storms), walked)
        rapid = rng.random(storms) < np.where(rapid, 0.7, onset)
        noise = persistence * noise + np.sqrt(1 - persistence**2) * rng.normal(size=noise.shape)
        alive = alive & (rng.random(storms) > 1 / 30)
    table = pd.DataFrame(
        {name: np.concatenate([step[name] for step in steps]) for name in steps[0]}
    )
    table = table.sort_values(["storm_id", "step"], ignore_index=True)
    time = pd.Timestamp("2000-08-01") + pd.to_timedelta(6 * table["step"], unit="h")
    table = table.assign(time=time, lat=15.0, lon=-60.0, selected=True, status="TS")
    return table.assign(sss=36 - table["blt_m"] / 20, season=table["storm_id"] % 20)


def plan(column, **changes):
    shared = {"epsilon": None, "outside_fraction": None, "reinjection": "data", "shared": []}
    return {
        "columns": [column, "intensity_kt"],
        "boxes": {column: EDGES[column]},
        **shared,
        **changes,
    }


def sections_of(tracks, columns=tuple(SECTIONS)):
    sample = Sample(tracks, DOMAIN)
    return {column: Section(SECTIONS[column], sample, plan(column)) for column in columns}


def blt_section(storms, seed, **options):
    return sections_of(simulated_tracks(storms, seed, **options), ["blt_m"])["blt_m"]
