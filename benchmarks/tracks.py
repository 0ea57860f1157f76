"""Reading, and joining a table to, generated tracks of 1 and 10 times the Atlantic release."""

import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import best_seconds, finish, report
from hurricane_tpt import read_tracks
from hurricane_tpt.tracks.join import Join, join_table, read_table_to_join
from hurricane_tpt.tracks.raw_fixes import ReadOptions
from hurricane_tpt.tracks.read import read_files
from tests.tracks.storms import as_bdeck, as_csv, as_hurdat2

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
            "lat": (rng.uniform(5, 30, rows)[storm] + 0.5 * step + rng.normal(0, 0.2, rows)).round(
                1
            ),
            "lon": (rng.uniform(-70, -10, rows)[storm] - step + rng.normal(0, 0.2, rows)).round(1),
            "status": "TS",
            "intensity_kt": (5 + step // 2 + rng.integers(0, 4, rows)) * 5.0,
        }
    )


def as_table(storms: pd.DataFrame) -> str:
    return as_csv(storms.assign(shear=storms["lat"]))


def read_and_join(path: Path) -> None:
    join_table(
        read_files(path, None, ReadOptions()), Join(path), read_table_to_join(Join(path), None)
    )


def compare(name: str, write: Callable[..., str], work: Callable[[Path], object]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder) / "small.txt", Path(folder) / "large.txt"
        small.write_text(write(generated(ATLANTIC_ROWS)))
        large.write_text(write(generated(10 * ATLANTIC_ROWS)))
        # Ten small reads against one large, in turn, so that both meet the machine's noise alike.
        pairs = [
            (
                best_seconds(lambda: [work(small) for _ in range(10)], 1) / 10,
                best_seconds(lambda: work(large), 1),
            )
            for _ in range(3)
        ]
    one, ten = np.median(pairs, axis=0)
    report(f"{name}: {one:.2f} s, and {ten / one:.1f} times that for ten times", ten / one < 11.5)


compare("HURDAT2", as_hurdat2, read_tracks)
compare("plain CSV", as_csv, read_tracks)
compare("b-deck", as_bdeck, read_tracks)
compare("plain CSV and a join", as_table, read_and_join)
finish()
