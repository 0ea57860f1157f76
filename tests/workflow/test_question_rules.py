"""A question in a config file and the same one from Python give the same rows."""

import numpy as np
import pytest

from hurricane_tpt import Study, data, read_tracks
from hurricane_tpt.tables import read_table
from tests.workflow.running import snakemake

pytestmark = pytest.mark.workflow


def test_the_workflow_and_a_study_agree_on_columns_that_only_a_question_names(tmp_path):
    fixes = read_tracks(data.TRACKS, seasons=(2000, 2023))
    fixes = fixes[fixes.groupby("storm_id")["lon"].transform("first").between(-85, 0)]
    heat, shear = np.random.default_rng(0).gamma(4, 4, (2, len(fixes)))
    generated = fixes[["storm_id", "time", "lat", "lon", "intensity_kt"]]
    generated.assign(heat=heat, shear=shear).to_csv(path := tmp_path / "generated.csv", index=False)
    asked = {"given": ["shear"], "by": {"intensity_kt": [50]}, "threshold_kt": [25, 30]}
    settings = {
        "ocean": {"source": "none"},
        "predictors": ["lat"],
        "statistics": {"resamples": 20},
        "questions": {"mine": {"predictor": "heat", **asked}},
        "labels": {"heat": {"name": "Heat {a}", "per": 7}},
    }
    tables = [f"results/bundled/tables/fig_{x}.csv" for x in ("question_mine", "heatmap_latitude")]
    tracks = {"source": "file", "path": str(path)}
    snakemake(tmp_path, "fig_question_mine", tables[1], settings={**settings, "tracks": tracks})
    assert (tmp_path / "results/bundled/figures/fig_question_mine.pdf").exists()

    study = Study.from_tracks(path, **settings)
    rows = study.onset("heat", **asked)
    assert rows["p_difference"].notna().all() and (rows["per"] == 7).all()
    for found, table in zip((rows, study.imminence("lat")), tables, strict=True):
        written = read_table(tmp_path / table)
        assert list(found) == list(written) and set(found["data"]) == set(written["data"])
        numbers = found.select_dtypes("number").columns
        np.testing.assert_allclose(found[numbers], written[numbers], 1e-6, 1e-9)
