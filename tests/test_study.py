"""`Study`, against the reference tables of the default run, which the workflow made."""

import gc
import io
import json
import logging
import warnings

import matplotlib
import numpy as np
import pandas as pd
import pytest

from hurricane_tpt import InputError, Study, data, read_tracks
from hurricane_tpt.errors import InputWarning
from hurricane_tpt.markov import Chain
from hurricane_tpt.settings.loading import workflow_home
from hurricane_tpt.tables import read_table

pytestmark = pytest.mark.xdist_group("study")
QUICK = {"statistics": {"resamples": 50}, "predictors": ["speed_kt"]}


@pytest.fixture(scope="module")
def default():
    return Study.from_tracks()


@pytest.fixture(scope="module")
def frame():
    fixes = read_tracks(data.TRACKS, seasons=(1980, 2023))
    first = fixes.groupby("storm_id")[["lat", "lon"]].transform("first")
    return fixes[first["lon"].between(-85, 0) & (first["lat"] > 0)]


@pytest.fixture(scope="module")
def quick(frame):
    return Study.from_tracks(frame, **QUICK)


def same_numbers(found, expected):
    assert [name for name in found if name in expected] == list(expected)
    assert len(found) == len(expected) > 0
    for name in expected.select_dtypes("number"):
        values = found[name].mask(found[name] == "")  # a CSV's column of empty notes reads as NaN
        np.testing.assert_allclose(values.astype(float), expected[name], 1e-6, 1e-9)


@pytest.mark.parametrize(
    ("method", "table", "rows"),
    [
        ("onset", "fig_onset", "predictor == 'blt_m'"),
        ("null", "fig_null_trends", "axis == 'blt_m'"),
        ("imminence", "fig_heatmap_blt", "hours > 0"),
    ],
)
def test_it_gives_the_workflows_numbers(default, method, table, rows):
    expected = read_table(workflow_home() / f"results/reference/{table}.csv").query(rows)
    found = getattr(default, method)("blt_m")
    same_numbers(found, expected)
    assert set(found["data"]) == set(expected["data"])


def test_its_chain_and_its_description(default):
    chain = default.chain("blt_m")
    assert isinstance(chain, Chain) and chain.counts[chain.labels.index("RI")].sum() > 300
    assert "200 storms, 80 of them" in repr(default) and "Levitus" in repr(default)


@pytest.mark.parametrize(("name", "scale"), [("state", 1e-13), ("x", 1e13), ("source", 1)])
def test_a_column_gives_the_same_tests_whatever_its_name_or_size(quick, name, scale):
    study = quick.assign(plain=quick.fixes["lat"], **{name: lambda x: x["lat"] * scale})
    for method in (study.onset, study.null):
        np.testing.assert_allclose(method(name)["p"], method("plain")["p"], 1e-6)
    np.testing.assert_allclose(study.imminence(name)["cdf"], study.imminence("plain")["cdf"], 1e-6)
    assert name not in quick.fixes and f"Your columns: plain, {name}" in repr(study)


def test_a_frames_own_columns_are_kept_and_a_planted_effect_is_found(frame):
    rise = -frame.groupby("storm_id")["intensity_kt"].diff(-4).fillna(0)
    shear = 20 - rise / 5 + np.random.default_rng(0).normal(0, 8, len(frame))
    own = frame.assign(shear=shear).rename(columns={"intensity_kt": "PEAK"})
    with pytest.raises(InputError, match="rename"):
        Study.from_tracks(own, ocean={"source": "none"})
    study = Study.from_tracks(own, tracks={"rename": {"PEAK": "wind_kt"}}, ocean={"source": "none"})
    assert (study.onset("shear")["high"] < 1).all()


def test_a_column_may_replace_ours_and_be_replaced_again(quick):
    twice = quick.assign(sst_c=np.zeros(len(quick.fixes))).assign(sst_c=quick.fixes["blt_m"])
    assert twice.fixes.columns.is_unique
    assert twice.fixes["computed_sst_c"].equals(quick.fixes["sst_c"])
    np.testing.assert_allclose(twice.onset("sst_c")["p"], quick.onset("blt_m")["p"])


def test_a_series_may_cover_some_rows_and_censored_values_carry_a_note(quick):
    slow = quick.fixes.query("speed_kt < 16")["speed_kt"]
    with pytest.warns(InputWarning, match="next to high values"):
        study = quick.assign(slow=slow)
    assert study.fixes["slow"].count() == len(slow)
    assert study.onset("slow")["note"].str.contains("biased sample").all()
    assert "biased sample" not in repr(study.assign(slow=quick.fixes["speed_kt"]))


@pytest.mark.parametrize("figure", ["heatmap", "onset", "null"])
def test_figures_change_no_global_state_and_write_nothing(quick, figure, tmp_path, monkeypatch):
    def state():
        log = logging.getLogger("hurricane_tpt")
        shown = warnings.showwarning, gc.isenabled(), np.geterr(), list(log.handlers)
        return dict(dict.items(matplotlib.rcParams)), np.random.get_state()[1].tolist(), shown  # noqa: NPY002

    monkeypatch.chdir(tmp_path)
    before = state()
    drawn = quick.assign(north=quick.fixes["lat"]).plot(figure, "north")
    drawn.savefig(io.BytesIO(), dpi=20)
    assert state() == before and not list(tmp_path.iterdir())
    texts = " ".join(text.get_text() for text in drawn.findobj(matplotlib.text.Text))
    assert "north" in texts and "speed" not in texts.lower()


@pytest.mark.parametrize(
    ("mistake", "advice"),
    [
        (lambda s: s.onset("blt"), "did you mean 'blt_m'"),
        (lambda s: s.null("ri"), "defines RI"),
        (lambda s: s.chain("name"), "no numbers in a column 'name'"),
        (lambda s: s.plot("map", "blt_m"), "choose from heatmap, onset, null"),
        (lambda s: s.assign(a=[1, 2]), "one value for each of the"),
        (lambda s: s.assign(a=s.fixes["name"]), "give numbers"),
        (lambda s: s.assign(a=s.fixes["lat"] / 0), "infinite"),
        (lambda s: s.assign(a=s.fixes.set_index("time")["lat"]), "the index of a is not"),
        (lambda s: s.assign(lat=s.fixes["lat"]), "call yours input_lat"),
        (lambda s: Study.from_tracks(ri={"treshold_kt": 35}), "did you mean ri.threshold_kt"),
        (lambda s: Study.from_tracks(ocean={"source": "oras5"}), "only the workflow downloads"),
        (lambda s: Study.from_tracks("absent.csv"), "no such file"),
        (lambda s: Study.from_tracks(pd.DataFrame(), tracks={"path": "a"}), "give the tracks once"),
        (lambda s: Study.open("absent"), "is no finished run"),
    ],
)
def test_a_mistake_gets_advice(quick, mistake, advice):
    with pytest.raises(InputError, match=advice):
        mistake(quick)


def test_a_run_of_an_earlier_release_opens(quick, tmp_path):
    """It has the settings of format version 1, here less a section, and no stored facts."""
    from hurricane_tpt.settings.reading import read_config
    from hurricane_tpt.tables import write_fixes

    settings = read_config(workflow_home() / "tests/stored/version_1/config.yaml")
    del settings["chains"]["sections"]["blt_ild"]
    settings["chains"]["boxes"]["speed_kt"] = [0, 10, "inf"]
    write_fixes(quick.fixes, tmp_path / "tracks.csv")
    stamp = {"format": "hurricane-tpt provenance", "format_version": 1}
    (tmp_path / "provenance.json").write_text(json.dumps({**stamp, "settings": settings}))
    study = Study.open(tmp_path)
    np.testing.assert_allclose(
        study.onset("sst_c")["odds_ratio"], quick.onset("sst_c")["odds_ratio"]
    )
    assert study.chain("speed_kt").labels[0] == "0 to 10, TD"
