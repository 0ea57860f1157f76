"""The whole workflow on 20 and on 200 generated months of real size (35 x 176 x 241)."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.timing import finish, report
from tests.ocean.oceans import oras5_month

SNAKEFILE = Path(__file__).parents[1] / "Snakefile"


def run(folder: Path, months: int, *targets: str) -> tuple[float, float]:
    """Return the seconds taken, and the peak memory in MB of the largest process."""
    settings = {
        "tracks": {"seasons": [2004, 2004 + (months - 1) // 12]},
        "ocean": {"source": "file", "path": "months/*.nc", "name": "generated"},
    }
    (folder / "my.yaml").write_text(json.dumps(settings))
    command = [sys.executable, "-m", "snakemake", "-s", str(SNAKEFILE), *targets, "--cores", "2"]
    command += ["--forceall", "--configfile", "my.yaml"]
    start = time.perf_counter()
    with (folder / "log").open("w") as log:
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit((folder / "log").read_text())
    return time.perf_counter() - start, usage.ru_maxrss / 1024


with tempfile.TemporaryDirectory() as name:
    folder, whole, ocean = Path(name), [], []
    (folder / "months").mkdir()
    for first, months in ((0, 20), (20, 200)):
        for number in range(first, months):
            date = np.datetime64("2004-01") + np.timedelta64(number, "M")
            stamp = ("time_counter", [0.0], {"units": f"seconds since {date}-16"})
            month = oras5_month(month=number).expand_dims("time_counter")
            month.assign_coords(time_counter=stamp).to_netcdf(folder / f"months/{date}.nc")
        ocean.append(run(folder, months, "build_layers")[0])
        seconds, megabytes = run(folder, months)
        whole.append(seconds)
        report(
            f"{months} months: {seconds:.0f} s, largest job {megabytes:.0f} MB", megabytes < 1000
        )
    for part, (few, many) in {"the whole workflow": whole, "the grids alone": ocean}.items():
        report(f"ten times the months, {part}: {many / few:.1f} times as long", many / few <= 10)
finish()
