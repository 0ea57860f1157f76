"""Whole runs on 5,000 and on 50,000 generated storms: each job's CPU time and memory.

python -m benchmarks.storms [folder [storms ...]]. A folder keeps the runs, and resumes them.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import finish, report

HERE = Path(__file__).parent
STORMS_A_SEASON, FIRST_SEASON = 50, 1001
MOST_MB = 3000
ABOUT_LINEAR = 1.2  # the most that the time for each storm may grow


def generated(storms: int) -> pd.DataFrame:
    """Storms of 4 to 10 days that cross the default region, and whose winds have a memory."""
    rng = np.random.default_rng(0)
    lives = rng.integers(16, 41, storms)
    season = FIRST_SEASON + np.arange(storms) // STORMS_A_SEASON
    start = (season - 1970).astype("datetime64[Y]").astype("datetime64[h]")
    start += 6 * rng.integers(4 * 180, 4 * 310, storms)
    lat, lon = rng.uniform(10, 17, storms), rng.uniform(-56, -50, storms)
    west, wind, rise = rng.uniform(0.4, 1.3, storms), np.full(storms, 30.0), np.zeros(storms)
    steps = []
    for step in range(lives.max()):
        fixes = {
            "storm_id": np.arange(storms),
            "season": season,
            "time": (start + 6 * step).astype("datetime64[s]"),
            "lat": lat.round(1),
            "lon": lon.round(1),
            "intensity_kt": 5 * np.round(wind / 5).astype(int),
        }
        steps.append(pd.DataFrame(fixes)[step < lives])
        lat = lat + 0.15 + 0.015 * step + rng.normal(0, 0.15, storms)
        lon = lon - west + 0.02 * step + rng.normal(0, 0.15, storms)
        rise = 0.6 * rise + 1.5 - 3 * step / lives + rng.normal(0, 3.5, storms)
        wind = np.clip(wind + rise, 20, 160)
    table = pd.concat(steps).sort_values("storm_id", kind="stable")
    return table.assign(storm_id=table["storm_id"].map("generated{:06d}".format))


def run(folder: Path, storms: int) -> pd.DataFrame:
    """Run the whole workflow, and return what each job used."""
    if not folder.exists():
        folder.mkdir(parents=True)
        generated(storms).to_csv(folder / "generated.csv", index=False)
        tracks = {"source": "file", "path": "generated.csv", "seasons": [FIRST_SEASON, 9999]}
        (folder / "my.yaml").write_text(json.dumps({"run": "generated", "tracks": tracks}))
    command = [sys.executable, "-m", "snakemake", "-s", str(HERE.parent / "Snakefile")]
    command += ["--cores", "1", "--keep-going", "--configfile", "my.yaml"]
    environment = {**os.environ, "PYTHONPATH": str(HERE / "measured")}
    with (folder / "log").open("w") as log:
        if subprocess.run(command, cwd=folder, env=environment, stdout=log, stderr=log).returncode:
            sys.exit((folder / "log").read_text())
    used = (json.loads(path.read_text()) for path in folder.rglob("*.used"))
    return pd.DataFrame(used).set_index("rule")


def measure(home: Path, sizes: list[int]) -> None:
    seconds = {}
    for storms in sizes:
        jobs = run(home / str(storms), storms)
        seconds[storms] = jobs["seconds"].sum()
        print(jobs.sort_values("seconds").round().to_string())
        page = home / f"{storms}/results/generated/report.html"
        report(f"{storms:,} storms: {seconds[storms]:.0f} s of CPU")
        report(f"the report has {page.stat().st_size / 1e6:.0f} MB")
        peak, share = jobs["peak_mb"], jobs["peak_mb"] / jobs["asked_mb"]
        report(f"the largest job, {peak.idxmax()}, takes {peak.max():.0f} MB", peak.max() < MOST_MB)
        report(f"{share.idxmax()} takes {share.max():.0%} of what it asks for", share.max() <= 1)
    if (more := max(sizes) / min(sizes)) > 1:
        longer = seconds[max(sizes)] / seconds[min(sizes)]
        line = f"{more:g} times the storms take {longer:.1f} times as long"
        report(line, longer <= ABOUT_LINEAR * more)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        folder, *sizes = sys.argv[1:] or [temporary]
        measure(Path(folder), list(map(int, sizes)) or [5_000, 50_000])
    finish()
