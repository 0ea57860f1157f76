"""An ocean that is built in parts, through Snakemake."""

import json
import os
import re
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from hurricane_tpt.files import sha256
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean.grids import build_grids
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
    found = (folder / "results/parts/ocean/parts").glob("2*.nc")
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


@pytest.fixture
def folder(tmp_path):
    for year in (2004, 2005):
        write_year(tmp_path, year)
    return tmp_path


def test_a_kill_loses_only_the_running_part_and_a_new_year_costs_only_itself(folder):
    assert "plan_grids" in planned(snakemake(folder, VALUES, "--dry-run", settings=SETTINGS))
    command = [sys.executable, "-m", "snakemake", "-s", HOME / "Snakefile", LAYERS, "--cores", "1"]
    with subprocess.Popen(
        [*command, "--configfile", "my.yaml"],
        cwd=folder,
        stderr=subprocess.PIPE,
        start_new_session=True,
    ) as run:
        while not (parts(folder) and list(folder.glob("results/parts/ocean/parts/.2*.part"))):
            assert run.poll() is None, run.stderr.read()
            time.sleep(0.005)
        os.killpg(run.pid, signal.SIGKILL)
        assert b"of disk" in run.stderr.read()
    ((kept, written),) = parts(folder).items()

    snakemake(folder, "--unlock", settings=SETTINGS)
    snakemake(folder, VALUES, "--cores", "1", settings=SETTINGS)
    before = parts(folder)
    assert len(before) == 2 and before[kept] == written
    assert not (folder / LAYERS).exists() and not list(folder.glob("results/**/*.part"))

    write_year(folder, 2003)
    output = snakemake(folder, VALUES, LAYERS, "--cores", "2", settings=SETTINGS)
    assert "1 of 3" in output and len(re.findall(r"\] build_grid_part", output)) == 1
    assert before.items() < parts(folder).items()
    assert_same_as_in_one_job(folder)
    notes = json.loads((folder / "results/parts/work/notes/ocean.json").read_text())
    assert [x["sha256"] for x in notes["inputs"]] == [*map(sha256, sorted(folder.glob("ocean/*")))]
    assert not planned(snakemake(folder, VALUES, LAYERS, "--dry-run", settings=SETTINGS))


def test_a_cluster_gives_the_grids_of_one_job(folder):
    submit = "echo {rule}:{resources.mem_mb}:{resources.runtime} >> submitted; sh"
    cluster = [
        "--executor",
        "cluster-generic",
        "--cluster-generic-submit-cmd",
        submit,
        "--jobs",
        "3",
    ]
    snakemake(
        folder, VALUES, LAYERS, *cluster, "--seconds-between-status-checks", "1", settings=SETTINGS
    )
    assert_same_as_in_one_job(folder)
    plan = json.loads((folder / "results/parts/ocean/parts/plan.json").read_text())
    asked = [f"build_grid_part:{x['mem_mb']}:{x['minutes']}" for x in plan["parts"].values()]
    submitted = (folder / "submitted").read_text().split()
    assert len(asked) == 2 and [x for x in submitted if "_part" in x] == asked
    assert f"build_layers:1000:{plan['gather_minutes']}" in submitted
