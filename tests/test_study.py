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
from hurricane_tpt.geography import Box
from hurricane_tpt.markov import Chain
from hurricane_tpt.ocean.grids.computing import build_grids
from hurricane_tpt.plots.parts.odds import p_label
from hurricane_tpt.settings.loading import workflow_home
from hurricane_tpt.tables import read_table
from hurricane_tpt.variables import variable
from tests.analysis import by_hand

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


def test_onsets_follow_the_threshold_of_the_settings_or_of_the_keyword(frame, quick):
    strict = Study.from_tracks(frame, **QUICK, ri={"threshold_kt": 35}, ocean={"source": "none"})
    fixes = quick.fixes[quick.fixes.groupby("storm_id")["selected"].transform("any")]
    inside = "selected and -100 <= lon <= -40 and 0 <= lat <= 40 and not rising"
    expected = by_hand.cases(fixes, 35, needs=[]).query(inside)["rise"].sum()
    for table in (strict.onset("lat"), quick.onset("lat", threshold_kt=np.int64(35))):
        assert (table["onsets"] == expected).all()
        assert table["data"].str.endswith("at least 35 kt in 24 h.").all()
    assert (quick.onset("lat")["onsets"] > expected).all()


def test_the_ocean_is_sampled_as_many_days_before_as_the_settings_say(frame, quick):
    before = Study.from_tracks(frame, **QUICK, ocean={"days_before": 30})
    moved = frame.assign(time=frame["time"] - pd.Timedelta(days=30))
    expected = Study.from_tracks(moved, **QUICK).fixes["sst_c"]
    np.testing.assert_allclose(before.fixes["sst_c"], expected, atol=1e-6)
    assert (quick.fixes["sst_c"] - expected).abs().mean() > 0.2


def test_labels_and_clean_figures_hold_from_python(frame, quick):
    labels = {"north": {"name": "Distance", "unit": "deg", "per": 3}}
    options = {"labels": labels, "figures": {"notes": False}, "ocean": {"source": "none"}}
    study = Study.from_tracks(frame.assign(north=frame["lat"] - 7), **QUICK, **options)
    asked = {"given": ("lon",), "by": {"intensity_kt": np.array([64])}}
    for table in (study.onset("north"), study.null("north"), study.onset("north", **asked)):
        assert (table["per"] == 3).all()
    figure = study.plot("question", "north", by=asked["by"])
    texts = " ".join(text.get_text() for text in figure.findobj(matplotlib.text.Text))
    assert "Distance, per 3 deg" in texts and "64 kt or more" in texts
    assert "Holm's correction" in figure.footnotes and "Holm's correction" not in texts
    assert figure.get_figwidth() == 3.4 and variable("north").label == "north"


def test_a_questions_figure_shows_its_tables_numbers(quick):
    asked = {"bands": [5], "threshold_kt": [30, 25]}
    table, (axes,) = quick.onset("blt_m", **asked), quick.plot("question", "blt_m", **asked).axes
    points = pd.concat(pd.Series(x.get_xdata(), x.get_ydata()) for x in axes.lines[:2])
    rows = table.sort_values(["threshold_kt", "band"], ascending=[True, False], kind="stable")
    np.testing.assert_allclose(np.exp(points.sort_index()), rows["odds_ratio"])
    beside = {(x.get_position()[1], x.get_text()) for x in axes.texts}
    for line, row in zip(points.sort_index().index, rows.itertuples(), strict=True):
        if row.band != "under 5":
            assert (line, f"{row.odds_ratio:.2f} ({row.low:.2f}\u2013{row.high:.2f})") in beside
            shown = {text for place, text in beside if place == line}
            assert f"{row.p_adjusted:.2g}" in shown or not 0.001 < row.p_adjusted < 0.99
    tests = [text for _, text in sorted(beside) if text.startswith("Bands differ?")]
    full = table.query("adjustment == 'full'")["p_difference_adjusted"][::2]
    assert tests == [f"Bands differ? {p_label(p)}" for p in full]


@pytest.mark.parametrize("figure", ["heatmap", "onset", "null", "question"])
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
        (lambda s: s.plot("onset", "blt_m", bands=[5]), "takes no bands; 'question' does"),
        (lambda s: s.onset("blt_m", given=["latt"]), "did you mean 'lat'"),
        (lambda s: s.onset("blt_m", given="lat"), "keyword given must be a list"),
        (lambda s: s.onset("anomaly_sst_c"), "ocean does not give it"),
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

    build_grids(
        [data.OCEAN], tmp_path / "ocean/layers.nc", Box.from_setting(settings["domain"]), "bundled"
    )
    assert Study.open(tmp_path).onset("blt_m")["seasonless"].all()
