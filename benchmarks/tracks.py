"""Reading generated track files of one and ten times the size of the Atlantic release."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import best_seconds, finish, report
from hurricane_tpt import read_tracks
from tests.tracks.storms import as_csv, as_hurdat2

ATLANTIC_ROWS = 55_000


def generated(rows: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    storm, step = np.divmod(np.arange(rows), 28)
    season, number = 1000 + storm // 15, storm % 15
    start = (season - 1970).astype("datetime64[Y]").astype("datetime64[s]")
    return pd.DataFrame(
        {
            "storm_id": [f"AL{n + 1:02d}{year}" for n, year in zip(number, season, strict=True)],
            "name": "GENERATED",
            "time": start + (number * 40 + step) * np.timedelta64(6, "h"),
            "lat": rng.uniform(5, 50, rows).round(1),
            "lon": rng.uniform(-100, -10, rows).round(1),
            "status": "TS",
            "intensity_kt": rng.integers(4, 30, rows) * 5.0,
        }
    )


with tempfile.TemporaryDirectory() as folder:
    small, large = Path(folder) / "small.txt", Path(folder) / "large.txt"
    for name, write in (("HURDAT2", as_hurdat2), ("plain CSV", as_csv)):
        small.write_text(write(generated(ATLANTIC_ROWS)))
        large.write_text(write(generated(10 * ATLANTIC_ROWS)))
        # Ten small reads against one large, in turn, so that both meet the machine's noise alike.
        pairs = [
            (
                best_seconds(lambda: [read_tracks(small) for _ in range(10)], 1) / 10,
                best_seconds(lambda: read_tracks(large), 1),
            )
            for _ in range(5)
        ]
        one, ten = np.median(pairs, axis=0)
        report(
            f"{name}: {one:.2f} s, and {ten / one:.1f} times that for ten times", ten / one < 11.5
        )
finish()
