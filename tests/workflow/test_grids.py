"""An ocean that is built in parts, through Snakemake."""

import json
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import xarray as xr

from hurricane_tpt.files import sha256
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean.grids.computing import build_grids
from hurricane_tpt.ocean.sampling import ocean_values
from hurricane_tpt.tables import read_fixes
from hurricane_tpt.tracks.arrival import arrival_times
from tests.ocean.oceans import ORAS5_LEVELS, generated_water
from tests.workflow.running import HOME, planned, snakemake

DOMAIN = {"lon": [-100, -40], "lat": [0, 40]}
SETTINGS = {
    "run": "parts",
    "domain": DOMAIN,
    "tracks": {"seasons": [2003, 2006]},
    "ocean": {"source": "file", "path": "ocean/*.nc", "name": "generated"},
}
VALUES, LAYERS = "results/parts/work/ocean_values.csv", "results/parts/ocean/layers.nc"
PARTS = "results/parts/ocean/parts"


def write_year(folder, year):
    """Six generated months, just large enough to be a part."""
    axes = {
        "depth": ORAS5_LEVELS[:35:2],
        "lat": np.linspace(0, 40, 81),
        "lon": np.linspace(-100, -40, 121),
    }
    lon, lat = np.meshgrid(axes["lon"], axes["lat"])
    water = np.array([generated_water(lat, lon, axes["depth"], year + k) for k in range(6)])
    dims, months = ("time", *axes), pd.date_range(f"{year}-06-01", periods=6, freq="MS")
    fields = {"thetao": (dims, water[:, 0]), "so": (dims, water[:, 1])}
    (folder / "ocean").mkdir(exist_ok=True)
    xr.Dataset(fields, {"time": months, **axes}).to_netcdf(folder / f"ocean/{year}.nc")


def parts(folder):
    """When each finished part was written, by its year."""
    found = (folder / PARTS).glob("2*.nc")
    return {path.name[:4]: path.stat().st_mtime_ns for path in found}


def assert_same_as_in_one_job(folder):
    box, whole = Box.from_setting(DOMAIN), folder / "whole.nc"
    build_grids(sorted(folder.glob("ocean/*.nc")), whole, box, "generated")
    with xr.open_dataset(whole) as expected, xr.open_dataset(folder / LAYERS) as found:
        xr.testing.assert_identical(found, expected)
    fixes = read_fixes(folder / "results/parts/work/fixes.csv")
    expected = ocean_values(whole, fixes, box, 0, arrival_times)
    assert expected["blt_m"].count() > 100
    pd.testing.assert_frame_equal(pd.read_csv(folder / VALUES), expected, atol=1e-12)


def kill_during_the_second_part(folder):
    """Start a run on one core, and return what it printed."""
    (folder / "my.yaml").write_text(json.dumps(SETTINGS))
    command = [sys.executable, "-m", "snakemake", "-s", HOME / "Snakefile", LAYERS, "--cores", "1"]
    command += ["--configfile", "my.yaml"]
    with subprocess.Popen(
        command, cwd=folder, stderr=subprocess.PIPE, start_new_session=True
    ) as run:
        while not (parts(folder) and list(folder.glob(f"{PARTS}/.2*.part"))):
            assert run.poll() is None, run.stderr.read()
            time.sleep(0.005)
        os.killpg(run.pid, signal.SIGKILL)
        return run.stderr.read().decode()


def test_parts_outlast_a_kill_and_new_years_and_give_the_same_on_a_cluster(tmp_path):
    for year in (2004, 2005):
        write_year(tmp_path, year)
    assert "of disk" in kill_during_the_second_part(tmp_path)
    ((kept, written),) = parts(tmp_path).items()

    snakemake(tmp_path, "--unlock", settings=SETTINGS)
    snakemake(tmp_path, "build_fixes", "index_grids", "--cores", "2", settings=SETTINGS)
    before = parts(tmp_path)
    assert len(before) == 2 and before[kept] == written
    assert not (tmp_path / LAYERS).exists() and not list(tmp_path.glob(f"{PARTS}/*.part"))

    for year in (2003, 2006):
        write_year(tmp_path, year)
    submit = "echo {rule}:{resources.mem_mb}:{resources.runtime} >> submitted; sh"
    cluster = ["--executor", "cluster-generic", "--cluster-generic-submit-cmd", submit]
    cluster += ["--jobs", "3", "--seconds-between-status-checks", "1"]
    assert "plan_grids says:" in snakemake(tmp_path, VALUES, LAYERS, *cluster, settings=SETTINGS)
    assert before.items() < parts(tmp_path).items()
    plan = json.loads((tmp_path / PARTS / "plan.json").read_text())
    first, *_ = plan["parts"].values()
    submitted = (tmp_path / "submitted").read_text().split()
    asked = f"build_grid_part:{first['mem_mb']}:{first['minutes']}"
    assert [job for job in submitted if "_part" in job] == [asked] * 2

    assert_same_as_in_one_job(tmp_path)
    notes = json.loads((tmp_path / "results/parts/work/notes/ocean.json").read_text())
    assert [x["sha256"] for x in notes["inputs"]] == [
        *map(sha256, sorted(tmp_path.glob("ocean/*")))
    ]
    assert not planned(snakemake(tmp_path, VALUES, LAYERS, "--dry-run", settings=SETTINGS))

    gathered, all_years = sha256(tmp_path / LAYERS), parts(tmp_path)
    (tmp_path / "ocean/2003.nc").rename(tmp_path / "2003.nc")
    printed = snakemake(tmp_path, "index_grids", settings=SETTINGS)
    (earlier,) = tmp_path.glob("results/parts/set_aside/*/ocean/layers.nc")
    assert str(earlier.parents[1].relative_to(tmp_path)) in printed
    assert not (tmp_path / LAYERS).exists() and sha256(earlier) == gathered
    assert "2003" not in parts(tmp_path)
    (tmp_path / "2003.nc").rename(tmp_path / "ocean/2003.nc")
    snakemake(tmp_path, "index_grids", settings=SETTINGS)
    assert parts(tmp_path) == all_years
    for single_file in (True, False):
        settings = SETTINGS | {"ocean": SETTINGS["ocean"] | {"single_file": single_file}}
        rules = planned(snakemake(tmp_path, "--dry-run", settings=settings))
        assert "index_grids" not in rules and ("build_layers" in rules) == single_file


def test_the_bundled_ocean_is_one_job(tmp_path):
    rules = planned(snakemake(tmp_path, "build_ocean_values", "--dry-run"))
    assert rules == {"build_fixes", "build_layers", "build_ocean_values"}
