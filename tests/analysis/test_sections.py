import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from hurricane_tpt import InputError, TransitionPaths
from hurricane_tpt.analysis.core import accounting, sections
from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.core.section_chains import ChainStack, Counts
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.analysis.core.trends import trend_support
from hurricane_tpt.analysis.paper import basic_statistics, imminence, reactive_path
from hurricane_tpt.markov import Chain, ulam
from hurricane_tpt.settings.types import ROUND_QUINTILES
from hurricane_tpt.stats.bootstrap import Bootstrap
from tests.analysis.simulated import DOMAIN, blt_section, plan, simulated_tracks

TRACKS = simulated_tracks(120, 0)
FEW = Bootstrap(10, 0)


def section_of(tracks, column="blt_m", **changes):
    return Section("test", Sample(tracks, DOMAIN), plan(column, **changes))


def test_states_and_steps_by_hand():
    tracks = TRACKS.head(8).assign(
        storm_id=[0] * 6 + [1] * 2,
        time=pd.Timestamp("2000") + pd.to_timedelta([0, 6, 12, 18, 24, 36, 42, 48], unit="h"),
        intensity_kt=[30, 40, 40, 40, 40, 70, 70, 70],
        blt_m=[-4, 99, 99, np.nan, 10, 60, 5, 5],
        ri=[0, 0, 1, 1, 0, 0, 0, 0],
        lon=[-60] * 7 + [-39],
    )
    section = section_of(tracks)
    names = [section.labels[state] if state >= 0 else None for state in section.states]
    assert names == [
        "0 to 10, TD",
        "nirvana",
        "RI",
        None,
        "10 to 20, TS",
        "30 to 60, 1",
        "0 to 10, 1",
        None,
    ]
    assert section.steps.tolist() == [0, 1]
    assert list(accounting.left_out(section.sample, ["blt_m"]).values()) == [0, 1, 0, 1]


def test_the_workflows_chain_is_the_librarys():
    section = section_of(TRACKS, "speed_kt", boxes={"speed_kt": [5, 10, 15, 20]})
    storms = [storm for _, storm in TRACKS.groupby("storm_id")]
    plain = ulam(
        [storm[section.columns] for storm in storms],
        section.partition,
        marked={"RI": [storm["ri"] for storm in storms]},
    )
    assert plain.nirvana and plain.labels[-2:] == section.chain().labels[-2:]
    assert_array_equal(section.chain().transition_matrix, plain.transition_matrix)
    assert_array_equal(section.chain().survival, plain.survival)


def test_weights_equal_repeating_whole_storms():
    weights = next(FEW.weights(120, 1))[0]
    copies = [
        storm.assign(storm_id=f"{number}-{copy}")
        for number, storm in TRACKS.groupby("storm_id")
        for copy in range(int(weights[number]))
    ]
    assert_array_equal(
        section_of(TRACKS).chain(weights).counts, section_of(pd.concat(copies)).chain().counts
    )


@pytest.mark.parametrize(
    ("changes", "cells"),
    [
        ({"boxes": {"blt_m": {"equal_counts": 3}}}, 21),
        (
            {"boxes": {"blt_m": {"equal_widths": 2}, "intensity_kt": [0, 60, 200]}, "epsilon": 0.9},
            4,
        ),
        ({"voronoi": 9, "seed": 0, "outside_fraction": 0.05}, 9),
        ({"voronoi": [[5, 30], [30, 30], [20, 90]]}, 3),
        (
            {
                "columns": ["blt_m", "ild_m", "speed_kt"],
                "boxes": {name: {"equal_widths": 11} for name in ("blt_m", "ild_m", "speed_kt")},
            },
            1331,
        ),
    ],
)
def test_any_partition_gives_a_table_of_boxes(changes, cells):
    section = section_of(TRACKS, **changes)
    chain = section.chain()
    table = imminence.box_table(section, chain, [24], Bootstrap(2, 0)).dropna(subset="cdf")
    assert section.partition.size == cells
    assert bool(chain.nirvana) == bool({"epsilon", "outside_fraction"} & set(changes))
    row = table.iloc[len(table) // 2]
    assert row["cdf"] == pytest.approx(chain.paths(row["state"], "RI").time_cdf(4)[-1])
    assert row["transitions"] == chain.counts[chain.index(row["state"])].sum()


def test_reinjection_is_uniform_when_no_storm_comes_back():
    last = TRACKS["storm_id"] != TRACKS["storm_id"].shift(-1)
    tracks = TRACKS.assign(
        blt_m=np.where(last, 99, TRACKS["blt_m"].clip(upper=60)), ri=TRACKS["ri"] & ~last
    )
    section = section_of(tracks)
    chain = section.chain()
    assert chain.reinjection == "uniform" and not chain.counts[-1].any()
    assert_allclose(Counts(section).whole.matrices[0], chain.transition_matrix)


def test_an_open_ended_band_stands_at_the_median_of_its_fixes():
    section, blt = section_of(TRACKS, boxes={"blt_m": [0, 10, 30, np.inf]}), TRACKS["blt_m"]
    assert_allclose(section.band_centres("blt_m"), [5, 20, blt[blt >= 30].median()])


def test_the_storms_behind_a_class_and_a_trend_are_counted_once_each():
    section = section_of(TRACKS, "speed_kt", boxes={"speed_kt": [0, 99]})
    steps = TRACKS.assign(next_ri=TRACKS.groupby("storm_id")["ri"].shift(-1)).dropna().query("~ri")
    by_class = steps.groupby("intensity_kt")["storm_id"].agg(["size", "nunique"])
    counts = Counts(section)
    assert_array_equal(section.support(counts.states, "intensity_kt"), by_class)
    strong_onsets = steps.query("next_ri == True and intensity_kt >= 83")
    assert trend_support(counts, "speed_kt") == strong_onsets["storm_id"].nunique() > 0


@pytest.mark.parametrize("reinjection", ["data", "uniform"])
def test_only_a_counted_way_back_from_nirvana_has_an_error(reinjection):
    section = section_of(TRACKS, boxes={"blt_m": [0, 20, 30]}, reinjection=reinjection)
    error = imminence.propagated_error(Counts(section).whole, lambda x: x.matrices[0, -1])
    assert error.any() == (reinjection == "data")


def test_too_many_states_are_refused(monkeypatch):
    monkeypatch.setattr(sections, "MAX_STATES", 10)
    with pytest.raises(InputError, match=r"section test has data in \d+ states; the limit is 10"):
        section_of(TRACKS)


def test_band_table_has_missing_values_for_an_empty_band():
    section = section_of(TRACKS, boxes={"blt_m": [0, 20, 200, 300]})
    chain = section.chain()
    table = imminence.band_table(section, chain, "blt_m", 18, FEW).set_index("source")
    source = [label.startswith("20 to 200") for label in chain.labels]
    expected = TransitionPaths(chain.transition_matrix, source, chain.index("RI")).time_cdf(3)
    assert_allclose(table.loc["20 to 200", "cdf"], expected)
    assert table.loc["200 to 300", ["cdf", "error", "low", "high"]].isna().all(axis=None)


def test_propagated_error_by_hand():
    stack = ChainStack.of(section_of(TRACKS), Chain.from_counts([[90, 10], [30, 70]]))
    # dP is 0.03 for both entries of the first row, which then sums to 1.06 or 0.94.
    error = imminence.propagated_error(stack, lambda changed: changed.matrices[0, 0, 1])
    assert error == pytest.approx((0.13 / 1.06 - 0.07 / 0.94) / 2)


def test_one_step_probability_is_a_plain_fraction():
    section = section_of(TRACKS)
    row = (
        imminence.one_step_table(section, section.chain(), FEW)
        .set_index("state")
        .loc["10 to 20, TS"]
    )
    here = TRACKS["blt_m"].between(10, 20) & (TRACKS["intensity_kt"] == 45) & ~TRACKS["ri"]
    after = TRACKS.groupby("storm_id")["ri"].shift(-1)[here].dropna().astype(float)
    assert row["probability"] == pytest.approx(after.mean()) and row["transitions"] == len(after)
    assert row["error"] == pytest.approx(after.std(ddof=0) / np.sqrt(len(after)))


def test_stationary_table_adds_up():
    section = section_of(TRACKS, "speed_kt", boxes={"speed_kt": [5, 10, 15, 20]})
    chain = section.chain()
    assert imminence.stationary_table(section, chain)["probability"].sum() == pytest.approx(1)


def test_reactive_pieces_run_from_the_source_to_ri():
    section = blt_section(120, 0)
    path = reactive_path.simulated_path(section, section.chain(), 3)
    edges = np.diff(path["reactive"].astype(int), prepend=0)
    starts, ends = np.flatnonzero(edges == 1), np.flatnonzero(edges == -1)
    assert len(ends) >= 3 and (path["y"][ends] == "RI").all()
    assert_array_equal(np.flatnonzero(path["reactive"] & path["in_source"]), starts)


def test_basic_statistics_by_hand():
    tracks = TRACKS.head(5).assign(
        storm_id=[0, 0, 1, 2, 2],
        lat=[15.1, 15.9, 15.5, 15.0, 40],
        lon=[-60, -59.2, -59.5, -59.9, -40],
        ri=[True, True, False, False, False],
        blt_m=[6, 6, 6, 5, 5],
        speed_kt=12.0,
        intensity_kt=70,
    )
    cells = basic_statistics.ri_map(tracks, DOMAIN)
    assert cells[["lat", "lon", "storms", "ri_storms"]].to_numpy().tolist() == [
        [15.5, -59.5, 3, 1],
        [39.5, -40.5, 1, 0],
    ]
    assert cells["error"][0] == pytest.approx(np.sqrt(1 * 2 / 3**3))
    table = basic_statistics.speed_and_intensity(Sample(tracks, DOMAIN), [], 5).dropna(
        subset="fraction"
    )
    assert table[["y", "x", "fraction"]].to_numpy().tolist() == [
        ["10 to 15", "1", 2 / 3],
        ["10 to 15", "1", 0],
    ]
    speed = basic_statistics.distributions(Sample(TRACKS, DOMAIN)).query("variable == 'speed_kt'")
    assert speed["fixes"].sum() == len(TRACKS) and speed["ri_pdf"].sum() * 2.5 == pytest.approx(1)


def test_a_fix_is_lost_only_for_a_column_that_the_section_or_its_fellows_use():
    tracks = TRACKS.assign(ild_m=TRACKS["ild_m"].where(TRACKS["storm_id"] > 0))
    assert section_of(tracks).known.all()
    assert_array_equal(section_of(tracks, shared=["ild_m"]).known, TRACKS["storm_id"] > 0)
    with pytest.raises(InputError, match="section test: no usable fix has blt_m;"):
        section_of(TRACKS.assign(blt_m=np.nan))
    with pytest.raises(InputError, match=r"each section that uses ild_m$"):
        section_of(TRACKS.assign(ild_m=np.nan), shared=["ild_m"])


def test_a_section_without_a_chain_names_the_cause():
    with pytest.raises(InputError, match="fixes is in RI; check the unit"):
        section_of(TRACKS.assign(ri=False)).chain()
    with pytest.raises(InputError, match=r"lies in a box; .* blt_m runs from 100 to 1\d\d"):
        section_of(TRACKS.assign(blt_m=100 + TRACKS["blt_m"].round())).chain()


@pytest.mark.parametrize(
    ("column", "advice"),
    [("change_12h_kt", "Run the workflow again"), ("mean_shear", "shear. Give it by tracks.join")],
)
def test_the_advice_for_a_missing_column_suits_it(column, advice):
    with pytest.raises(InputError, match=advice):
        Sample(TRACKS, DOMAIN).values(column)


@pytest.mark.parametrize(
    ("values", "bands"),
    [
        (np.arange(100.0) + 0.5, ["-inf to 20", "20 to 40", "40 to 60", "60 to 80", "80 to inf"]),
        ([0, 1], ["-inf to 0.5", "0.5 to inf"]),
        ([0] * 90 + list(range(1, 11)), ["-inf to 1", "1 to inf"]),
    ],
    ids=["even", "a flag", "mostly zero"],
)
def test_a_predictor_without_boxes_is_cut_at_round_quintiles(values, bands):
    tracks = TRACKS.head(1000).assign(own=np.resize(values, 1000))
    changes = {"columns": ["own", "intensity_kt"], "boxes": {"own": ROUND_QUINTILES}}
    assert section_of(tracks, **changes).axes["own"] == bands
