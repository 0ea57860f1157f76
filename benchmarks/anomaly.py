"""The test of anomalies on generated dated oceans under the real tracks, 200 oceans each."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import finish, in_parallel, report
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from tests.analysis import dated, redrawn

FILES = 25  # of eight oceans each


def experiments(seasons: int, seed: int) -> pd.DataFrame:
    rng = np.random.default_rng([seed, 1])
    winds = redrawn.wind(seed).sample  # which no ocean has touched
    with tempfile.TemporaryDirectory() as folder:
        sample = dated.over_generated_ocean(Path(folder) / "calm.nc", seed, seasons)
        stirred = dated.over_generated_ocean(Path(folder) / "wake.nc", seed, seasons, 3, winds)
    rises = dated.own_outcome(stirred)
    during = {
        f"anomaly_{x}": stirred.values(x) - stirred.values(f"mean_{x}") for x in dated.COLUMNS
    }
    tables = {
        "place": [dated.anomaly_rows(dated.by_place(sample, rng), [x]) for x in dated.COLUMNS],
        "planted": [dated.anomaly_rows(dated.by_place(sample, rng, x), [x]) for x in dated.COLUMNS],
        "wake": [dated.anomaly_rows(rises)],
        "during": [
            dated.anomaly_rows(Outcomes(redrawn.with_columns(stirred, **during), rises.rise))
        ],
    }
    return pd.DataFrame({name: pd.concat(rows)["p"] for name, rows in tables.items()})


redrawn.real_sample()
for seasons in (44, 20):
    p = pd.concat(in_parallel(partial(experiments, seasons), FILES))
    rate = (p <= 0.05).sum() / p.count()
    for name, line, met in (
        ("place", "RI depends on place alone", rate["place"] <= 0.09),
        ("planted", "RI doubles for a standard deviation of anomaly", rate["planted"] > 0.5),
        ("wake", "redrawn winds leave wakes", rate["wake"] <= 0.09),
        ("during", "the same, were the anomaly taken during the storm", None),
    ):
        report(f"{seasons} seasons, {line}: rejects {rate[name]:.1%} of {p[name].count()}", met)
finish()
