"""Random sequences of what users do. After each, a plain rerun must equal a fresh run.

HURRICANE_TPT_SEQUENCES sets how many there are. Most end at provenance.json, which stands on the
tracks, the ocean and the chains. Every fiftieth makes everything.
"""

import os
import random
import shutil
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from hurricane_tpt import data, read_tracks
from hurricane_tpt.files import sha256
from hurricane_tpt.ocean.grids.job_plan import SMALL_OCEAN_BYTES
from tests.ocean.oceans import ORAS5_LEVELS, generated_water
from tests.workflow.running import snakemake

pytestmark = [pytest.mark.workflow, pytest.mark.xdist_group("sequences")]
SEQUENCES = int(os.environ.get("HURRICANE_TPT_SEQUENCES", "3"))
OUT, LONG_AGO = "results/bundled", (1e9, 1e9)
OWN_FILES = ["notes.txt", "figures/fig_onset_for_the_talk.png", "chains/mine.nc"]


@dataclass(frozen=True)
class State:
    """All that a fresh run depends on."""

    in_parts: bool
    everything: bool
    stronger_storm: bool = False
    later_tracks: bool = False
    other_shear: bool = False
    warmer_year: bool = False
    later_ocean: bool = False
    higher_threshold: bool = False
    smaller_drop: bool = False
    no_ocean: bool = False
    other_section: bool = False

    @property
    def settings(self):
        ocean = {"source": "file", "path": "ocean", "temperature_drop_c": 0.5}
        ocean["temperature_drop_c"] -= 0.25 * self.smaller_drop
        section = "ild_intensity" if self.other_section else "speed_intensity"
        dropped = {"blt_intensity", "ild_intensity", "speed_intensity", "blt_ild"} - {section}
        if self.everything:
            dropped = {"blt_ild"} if self.other_section else set()
        return {
            "tracks": {
                "source": "file",
                "path": "tracks",
                "join": ["shear.csv"],
                "seasons": [2008, 2011],
            },
            "region": {"lon": [-95, -45], "lat": [8, 30]},
            "ocean": {"source": "none"} if self.no_ocean else ocean,
            "ri": {"threshold_kt": 35 if self.higher_threshold else 30},
            "predictors": ["shear", "blt_m"],
            "chains": {
                "sections": dict.fromkeys(sorted(dropped - self.needed_sections)),
            },
        }

    @property
    def needed_sections(self):
        return {"speed_intensity"} if self.no_ocean else set()

    @property
    def targets(self):
        grids = ["build_layers"] if self.in_parts and not self.no_ocean else []
        return [] if self.everything else ["build_provenance", *grids]

    @property
    def inputs(self):
        """The bytes of each input."""
        files = {"tracks/early.csv": tracks(2008, 2010, self.stronger_storm)}
        files["shear.csv"] = shear(self.other_shear)
        files["ocean/2000s.nc"] = ocean(2008, 2009, self.in_parts, False)
        files["ocean/2010.nc"] = ocean(2010, 2010, self.in_parts, self.warmer_year)
        if self.later_tracks:
            files["tracks/late.csv"] = tracks(2011, 2011, False)
        if self.later_ocean:
            files["ocean/2011.nc"] = ocean(2011, 2011, self.in_parts, False)
        return files


@cache
def fixes():
    found = read_tracks(data.TRACKS, seasons=(2008, 2011))
    return found[found["storm_id"].isin(found.query("-60 < lon < -20 and lat > 0")["storm_id"])]


@cache
def tracks(first, last, stronger):
    table = fixes().query("@first <= season <= @last")[
        ["storm_id", "time", "lat", "lon", "intensity_kt"]
    ]
    one_storm = table["storm_id"] == table["storm_id"].iloc[0]
    table["intensity_kt"] += 5 * stronger * one_storm
    return table.to_csv(index=False).encode()


@cache
def shear(other):
    generated = np.random.default_rng(int(other)).uniform(10, 30, len(fixes())).round(1)
    return fixes()[["storm_id", "time"]].assign(shear=generated).to_csv(index=False).encode()


@cache
def ocean(first, last, large, warmer):
    """Generated months. Two large files make an ocean in parts, with a part for each decade."""
    axes = {
        "depth": ORAS5_LEVELS[:35:2],
        "lat": np.linspace(0, 40, 17),
        "lon": np.linspace(-100, -40, 25),
    }
    lon, lat = np.meshgrid(axes["lon"], axes["lat"])
    months = pd.date_range(f"{first}-01", f"{last}-12", freq="MS")
    water = np.array([generated_water(lat, lon, axes["depth"], x.year + x.month) for x in months])
    dims = ("time", *axes)
    fields = {"thetao": (dims, water[:, 0] + warmer), "so": (dims, water[:, 1])}
    fields["padding"] = ("byte", np.zeros(SMALL_OCEAN_BYTES // 2 if large else 1, "i1"))
    return bytes(xr.Dataset(fields, {"time": months, **axes}).to_netcdf(engine="scipy"))


def put_inputs(folder, state, with_old_dates=False):
    """Write, replace or remove the files that differ."""
    for path in [*folder.glob("tracks/*"), *folder.glob("ocean/*")]:
        if str(path.relative_to(folder)) not in state.inputs:
            path.unlink()
    for name, content in state.inputs.items():
        if not (path := folder / name).exists() or path.read_bytes() != content:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            if with_old_dates:
                os.utime(path, LONG_AGO)


def run(folder, state, targets):
    return snakemake(folder, *targets, "--cores", "1", settings=state.settings)


def results(folder):
    """The checksum of every file but the user's and those set aside. A log counts by its name."""
    found = (path.relative_to(folder / OUT) for path in (folder / OUT).rglob("*") if path.is_file())
    return {
        str(name): "a log" if name.suffix == ".log" else sha256(folder / OUT / name)
        for name in found
        if name.parts[0] != "set_aside" and str(name) not in OWN_FILES
    }


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    @cache
    def fresh_run(state):
        put_inputs(folder := tmp_path_factory.mktemp("fresh"), state)
        run(folder, state, state.targets)
        return folder

    return fresh_run


def flipped(state, name):
    return replace(state, **{name: not getattr(state, name)})


@pytest.mark.parametrize("seed", range(SEQUENCES))
def test_a_rerun_equals_a_fresh_run(seed, fresh, tmp_path):
    choose = random.Random(seed)
    state = State(in_parts=seed % 4 == 1, everything=seed % 50 == 19)
    folder = shutil.copytree(fresh(state), tmp_path / "first")
    for name in OWN_FILES:
        (folder / OUT / name).parent.mkdir(exist_ok=True)
        (folder / OUT / name).write_text(name)

    changes = {
        "edit": ["stronger_storm", "other_shear", "warmer_year"],
        "replace": ["stronger_storm", "other_shear", "warmer_year"],
        "add or remove": ["later_tracks", "later_ocean"],
        "set": ["higher_threshold", "smaller_drop", "no_ocean", "other_section"],
    }
    actions = [choose.choice([*changes, "set"])]
    others = [*changes, "undo", "undo", "make", "make", "copy", "copy", "forget", "forget"]
    actions += choose.choices(others, k=choose.randint(2, 4))
    earlier = state
    for number, action in enumerate(actions):
        if action in changes or action == "undo":
            new = earlier if action == "undo" else flipped(state, choose.choice(changes[action]))
            earlier, state = state, new
            put_inputs(folder, state, with_old_dates=action != "edit")
        elif action == "make":
            targets = ["fig_onset"] if state.everything else ["build_fixes", "build_track_table"]
            run(folder, state, [choose.choice(targets)])
        elif action == "copy":  # with the files' dates or without, and likewise .snakemake/
            how = choose.choice([shutil.copy, shutil.copy2])
            left = shutil.ignore_patterns(*choose.choice([[], [".snakemake"]]))
            folder = shutil.copytree(folder, tmp_path / str(number), False, left, how)
        else:
            shutil.rmtree(folder / ".snakemake", ignore_errors=True)
        print(action, state)

    run(folder, state, state.targets)
    assert results(folder) == results(fresh(state))
    assert [(folder / OUT / name).read_text() for name in OWN_FILES] == OWN_FILES
    shutil.rmtree(tmp_path)
