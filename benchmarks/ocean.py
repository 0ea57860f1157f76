"""The ocean step on generated daily files, packed and compressed as a reanalysis is.

python -m benchmarks.ocean [cpu] [memory] [--folder DIR]

cpu     The time of a step beside that of reading it, and with chunks along time.
memory  The largest job at 1/12 degree.
"""

import argparse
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


def largest_job_mb(folder: Path, paths: list[Path]) -> float:
    """Build the grids on two cores, and return the memory of the largest process."""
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
    command = [sys.executable, "-m", "snakemake", "-s", str(HOME / "Snakefile"), "build_layers"]
    command += ["--cores", "2", "--configfile", "my.yaml"]
    with (folder / "log").open("w") as log:
        unchanged = {**os.environ, "PYTHONDONTWRITEBYTECODE": "1"}
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log, env=unchanged)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit((folder / "log").read_text())
    return usage.ru_maxrss / 1024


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
        megabytes = largest_job_mb(WORK / product.name, generated(product, 1))
        report(f"{product.name}: largest job {megabytes:.0f} MB", megabytes <= MOST_MB)


MEASURES = {"cpu": cpu, "memory": memory}
parser = argparse.ArgumentParser(usage=__doc__)
parser.add_argument("measures", nargs="*", default=list(MEASURES))
parser.add_argument("--folder", type=Path, help="keeps the generated files for the next time")
ASKED = parser.parse_args()
with tempfile.TemporaryDirectory() as work:
    WORK = Path(work)
    FOLDER = (ASKED.folder or WORK / "generated").resolve()
    for measure in ASKED.measures:
        MEASURES[measure]()
finish()
