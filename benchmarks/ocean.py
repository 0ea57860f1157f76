"""The ocean step on generated daily files, packed and compressed as a reanalysis is.

python -m benchmarks.ocean [wall] [cpu] [memory] [--folder DIR] [--release COMMIT_OR_CHECKOUT]

wall    tracks.csv on two cores, beside an earlier release. It needs an idle machine.
cpu     The time of a step beside that of reading it, and with chunks along time.
memory  The largest job at 1/12 degree.
"""

import argparse
import compileall
import itertools
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import netCDF4
import numpy as np
import pandas as pd

from benchmarks.timing import finish, report
from hurricane_tpt.files import atomic_path
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean.grids import in_parts
from hurricane_tpt.ocean.grids.computing import Ocean
from tests.ocean.oceans import ORAS5_LEVELS, generated_water

HOME = Path(__file__).parents[1]
DOMAIN = {"lon": [-100, -40], "lat": [0, 40]}
FIRST_YEAR = 2003
MOST_MB = 1500


class Product(NamedTuple):
    """The shape of a year's file, and of its chunks: steps, levels, rows and columns."""

    name: str
    shape: tuple[int, int, int, int]
    chunks: tuple[int, int, int, int]


DAILY = Product("daily", (60, 20, 161, 241), (1, 20, 161, 241))
ALONG_TIME = Product("along_time", DAILY.shape, (60, 20, 41, 61))
FINE = Product("fine", (10, 31, 481, 721), (1, 31, 481, 721))
FINE_ALONG_TIME = Product("fine_along_time", FINE.shape, (10, 31, 121, 181))


def generated(product: Product, years: int) -> list[Path]:
    """Return a file for each year from 15 August on, writing those that are not there yet."""
    paths = [FOLDER / product.name / f"generated_{FIRST_YEAR + k}.nc" for k in range(years)]
    for year, path in enumerate(paths, FIRST_YEAR):
        if not path.exists():
            with atomic_path(path) as temporary, netCDF4.Dataset(temporary, "w") as file:
                write_year(file, product, year)
    return paths


def write_year(file: netCDF4.Dataset, product: Product, year: int) -> None:
    steps, levels, rows, columns = product.shape
    axes = {
        "time": np.arange(steps) + 0.5,
        "depth": ORAS5_LEVELS[np.linspace(0, 34, levels).round().astype(int)],
        "latitude": np.linspace(*DOMAIN["lat"], rows),
        "longitude": np.linspace(*DOMAIN["lon"], columns),
    }
    for name, values in axes.items():
        file.createDimension(name, len(values))
        file.createVariable(name, "f8", (name,))[:] = values
    file["time"].units, file["depth"].units = f"days since {year}-08-15", "m"

    lon, lat = np.meshgrid(axes["longitude"], axes["latitude"])
    rng, packed = np.random.default_rng(year), np.empty((2, *product.shape), "i2")
    for step in range(steps):
        water = np.array(generated_water(lat, lon, axes["depth"], year + step / 30))
        water += 0.005 * rng.standard_normal(water.shape, "f4")  # or it would compress too well
        packed[:, step] = np.nan_to_num(1000 * (water - 20), nan=-32767).round()
    for name, values in zip(("thetao", "so"), packed, strict=True):
        field = file.createVariable(
            name,
            "i2",
            tuple(axes),
            "zlib",
            complevel=1,
            chunksizes=product.chunks,
            fill_value=-32767,
        )
        field[:] = values
        field.setncatts({"scale_factor": 0.001, "add_offset": 20.0})


def run(home: Path, folder: Path, paths: list[Path], *targets: str) -> tuple[float, float]:
    """Return the seconds that a run on two cores takes, and the MB of its largest process."""
    (folder / "ocean").mkdir(parents=True)
    for path in paths:
        (folder / "ocean" / path.name).symlink_to(path)
    settings = {
        "run": "generated",
        "domain": DOMAIN,
        "tracks": {"seasons": [FIRST_YEAR, FIRST_YEAR + len(paths) - 1]},
        "ocean": {"source": "file", "path": "ocean/*.nc", "name": "generated"},
    }
    (folder / "my.yaml").write_text(json.dumps(settings))
    command = [sys.executable, "-m", "snakemake", "-s", str(home / "Snakefile")]
    command += [f"results/generated/{target}" for target in targets]
    command += ["--cores", "2", "--configfile", "my.yaml"]
    start = time.perf_counter()
    with (folder / "log").open("w") as log:
        unchanged = {**os.environ, "PYTHONDONTWRITEBYTECODE": "1"}
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log, env=unchanged)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit((folder / "log").read_text())
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def checkout(release: str) -> Path:
    """Return a folder that holds a release: the one named, or a new one with that commit."""
    if Path(release).is_dir():
        return Path(release).resolve()
    (folder := WORK / "release").mkdir()
    archive = subprocess.run(["git", "archive", release], cwd=HOME, check=True, capture_output=True)
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    compileall.compile_dir(folder / "src", quiet=1)
    return folder


def wall() -> None:
    paths, release = generated(DAILY, ASKED.years), checkout(ASKED.release)
    compileall.compile_dir(HOME / "src", quiet=1)
    before, _ = run(release, WORK / "before", paths, "tracks.csv")
    now, megabytes = run(HOME, WORK / "now", paths, "tracks.csv")
    gathered, _ = run(HOME, WORK / "gathered", paths, "tracks.csv", "ocean/layers.nc")
    report(
        f"tracks.csv: {now:.0f} s against {before:.0f} s: {now / before:.2f}", now <= 0.6 * before
    )
    report(f"tracks.csv and layers.nc: {gathered:.0f} s: {gathered / before:.2f}")
    report(f"largest job {megabytes:.0f} MB", megabytes <= MOST_MB)

    old, new = (
        pd.read_csv(WORK / name / "results/generated/tracks.csv").select_dtypes("number")
        for name in ("before", "now")
    )
    # The earlier release let the last day stand in for a missing one, as the period before a fix.
    before_the_storm = old.columns.str.match("prior_|mean_|anomaly_")
    withdrawn = old.notna() & new[old.columns].isna() & before_the_storm
    is_same = np.isclose(old, new[old.columns], 0, 1e-6, equal_nan=True) | withdrawn
    report(
        f"{old.shape[1]} columns at {old['blt_m'].count()} fixes with BLT: "
        f"{(~is_same).sum().sum()} values differ, apart from the values before the storm that "
        f"are now missing at {withdrawn.any(axis=1).sum()} fixes",
        is_same.all(axis=None) and withdrawn.any(axis=1).sum() < 0.01 * old["blt_m"].count(),
    )


def cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def read_alone(path: Path) -> None:
    with netCDF4.Dataset(path) as file:
        file.set_auto_maskandscale(False)
        for step, name in itertools.product(range(len(file["time"])), ("thetao", "so")):
            file[name][step]


def build_parts(path: Path) -> None:
    folder = WORK / path.parent.name
    ocean = Ocean.scan([path], Box.from_setting(DOMAIN))
    plan = in_parts.make_plan(ocean, [{"path": str(path)}], "", folder)
    for name in plan["parts"]:
        in_parts.build_part(plan, folder / f"{name}.nc")


def cpu() -> None:
    for product, along_time in ((DAILY, ALONG_TIME), (FINE, FINE_ALONG_TIME)):
        (path,), (other,) = generated(product, 1), generated(along_time, 1)
        reading = cpu_seconds(partial(read_alone, path))
        by_day, by_time = (cpu_seconds(partial(build_parts, x)) for x in (path, other))
        steps, size = product.shape[0], " x ".join(map(str, product.shape[1:]))
        report(f"{size}: {by_day / steps:.3f} s a step, {by_day / reading:.1f} times reading alone")
        report(f"{size}: chunks along time cost {by_time / by_day:.2f}", by_time <= 1.5 * by_day)


def memory() -> None:
    for product in (FINE, FINE_ALONG_TIME):
        _, megabytes = run(HOME, WORK / product.name, generated(product, 1), "ocean/layers.nc")
        report(f"{product.name}: largest job {megabytes:.0f} MB", megabytes <= MOST_MB)


MEASURES = {"wall": wall, "cpu": cpu, "memory": memory}
parser = argparse.ArgumentParser(usage=__doc__)
parser.add_argument("measures", nargs="*", default=list(MEASURES))
parser.add_argument("--folder", type=Path, help="keeps the generated files for the next time")
parser.add_argument("--release", default="cfff862")
parser.add_argument("--years", type=int, default=8)
ASKED = parser.parse_args()
with tempfile.TemporaryDirectory() as work:
    WORK = Path(work)
    FOLDER = (ASKED.folder or WORK / "generated").resolve()
    for measure in ASKED.measures:
        MEASURES[measure]()
finish()
