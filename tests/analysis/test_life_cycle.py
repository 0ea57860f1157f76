"""Chains with birth, death and memory, on generated storms whose truth is known."""

import numpy as np
import pandas as pd
import pytest

from hurricane_tpt.analysis.chain_fit import (
    birth_death,
    chain_scores,
    life_cycle,
    markov_check,
    wind_memory,
)
from hurricane_tpt.analysis.chain_fit.birth_death import LifeCycle, ri_milestone
from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.analysis.paper import imminence
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.geography import Box
from hurricane_tpt.markov import TransitionPaths, algebra
from hurricane_tpt.plots.drawing import draw_figure
from hurricane_tpt.plots.parts.canvas import save
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.tables import read_table, write_table
from hurricane_tpt.tracks import features

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
DOMAIN = Box(-100, -40, 0, 40)
RI = {"threshold_kt": 30, "inclusive": True, "window_hours": 24, "window": "centred"}
EDGES = [-np.inf, -0.5, 0.5, np.inf]
FEW = Bootstrap(40, 1)


def generated_tracks(storms, seed, persistence=0.6, effect=0.0, holes=0.0):
    """Winds whose changes are AR(1), pushed by `heat` if it has an `effect`; `noise` has none.

    Storms drift through the domain. `holes` is the share of fixes that are missing or unselected.
    """
    rng, longest = np.random.default_rng(seed), 45
    wind, change, heat, noise = np.zeros((4, longest, storms))
    wind[0], heat[0], noise[0] = 30, *rng.normal(size=(2, storms))
    for t in range(1, longest):
        push = persistence * change[t - 1] + effect * heat[t - 1] + rng.normal(0.5, 5, storms)
        wind[t] = np.clip(wind[t - 1] + 5 * np.round(push / 5), 15, 150)
        change[t] = wind[t] - wind[t - 1]
        for series in (heat, noise):
            series[t] = 0.9 * series[t - 1] + rng.normal(0, 0.44, storms)
    storm, step = np.nonzero(np.arange(longest) < rng.integers(8, longest, (storms, 1)))
    table = pd.DataFrame(
        {
            "storm_id": storm,
            "season": 2000 + storm % 20,
            "time": pd.Timestamp("2000-08-01") + pd.to_timedelta(6 * step, unit="h"),
            "lat": 10 + 0.8 * step,
            "lon": -37.0 - storm % 7 - step,
            "intensity_kt": wind[step, storm],
            "heat": heat[step, storm],
            "noise": noise[step, storm],
            "selected": (rng.random(len(step)) >= holes) | (step == 0),
        }
    )
    return flagged(table[(rng.random(len(step)) >= holes) | (step == 0)].reset_index(drop=True))


def flagged(table, ri=RI):
    wind, stretch = table["intensity_kt"], features.stretches(table)
    change = wind - features.shifted(wind, stretch, -1)
    return features.with_ri(table, **ri).assign(change_6h_kt=change)


def plan(*columns, **changes):
    boxes = {column: EDGES for column in columns if column != "intensity_kt"}
    rest = {"shared": [], "epsilon": None, "outside_fraction": None, "reinjection": "data"}
    return {"columns": list(columns), "boxes": boxes, **rest, **changes}


def section_of(tracks, *columns, **changes):
    return Section("own", Sample(tracks, DOMAIN), plan(*columns, **changes))


def life_cycle_of(section):
    return LifeCycle(section, ri_milestone(section))


def scores_of(tracks, *columns, ri=RI):
    plans = {column: (column, plan(column, "intensity_kt")) for column in columns}
    main = "main", plan("intensity_kt")
    return chain_scores.score_table(Sample(tracks, DOMAIN), main, plans, ri, Bootstrap(200, 1))


def stored(tables, folder):
    """Return the tables as a figure reads them."""
    for name, table in tables.items():
        write_table(table, folder / f"{name}.csv", "Generated storms")
    return {name: read_table(folder / f"{name}.csv") for name in tables}


@pytest.fixture(scope="module")
def awkward():
    """A section whose storms have gaps, and leave both the domain and the boxes."""
    tracks = generated_tracks(150, 1, holes=0.03)
    return section_of(tracks, "heat", "intensity_kt", boxes={"heat": [-2, 0, 2]})


def test_a_storm_is_born_once_and_dies_once_whatever_befalls_it():
    columns = ["step", "lon", "intensity_kt", "ri"]
    fixes = [(0, -30, 30, 0), (1, -50, 30, 0), (2, -50, np.nan, 0), (3, -50, 40, 0)]
    fixes += [(4, -30, 40, 1), (5, -50, 50, 1), (8, -50, 40, 0), (9, -30, 30, 0)]
    table = pd.DataFrame(fixes, columns=columns).assign(storm_id="a", lat=15, selected=True)
    table["time"] = pd.Timestamp("2000-08-01") + pd.to_timedelta(6 * table["step"], unit="h")
    model = life_cycle_of(section_of(table, "intensity_kt"))
    life = ["not yet in", "TD", "unseen", "TS", "away", "RI", *["unseen, after RI"] * 2]
    life += ["TS, after RI", "away, after RI"]
    assert [model.space.labels[state] for state in model.steps.before] == ["nirvana", *life]
    assert [model.space.labels[state] for state in model.steps.after] == [*life, "nirvana"]


def test_an_axis_of_memory_loses_no_birth():
    tracks = generated_tracks(30, 2).assign(lon=-60)
    own = section_of(tracks, "change_6h_kt", "intensity_kt")
    ours = birth_death.class_section(section_of(tracks, "intensity_kt"), memory=True)
    for section, first in ((own, "not yet in"), (ours, "-2.5 to 2.5, TD")):
        chain = life_cycle_of(section).chain()
        assert chain.counts[-1].sum() == chain.counts[-1, chain.index(first)] == 30
        assert chain.mean_life == pytest.approx(len(tracks) / 30)


@pytest.mark.parametrize("remembers", [False, True])
def test_a_resample_is_the_librarys_chain_of_the_storms_drawn(awkward, remembers):
    fixes = awkward.sample.fixes
    weights = next(FEW.weights(awkward.sample.storms, 1))
    drawn = np.repeat(fixes["storm_id"].unique(), weights[0].astype(int))
    copies = pd.DataFrame({"storm_id": drawn, "copy": range(len(drawn))}).merge(fixes)
    again = Section("", Sample(copies.assign(storm_id=copies["copy"]), DOMAIN), awkward.plan)
    model, other = (
        life_cycle_of(birth_death.class_section(x, remembers)) for x in (awkward, again)
    )
    chain, counts = other.chain(), model.tally.counts(weights)
    band = other.section.band_of("intensity_kt", other.boxes)
    ri, size = chain.index("RI"), len(chain.labels)
    for source, cdf in enumerate(model.stack(counts).band_cdfs("intensity_kt", 6)[0]):
        members = np.flatnonzero(band == source)
        paths = TransitionPaths(chain.transition_matrix, members, ri, range(ri + 1, size))
        np.testing.assert_allclose(cdf, paths.time_cdf(6), atol=1e-10)
    ever = chain.paths("nirvana", "RI").rate / chain.stationary_distribution[-1]
    P = algebra.transition_matrix(counts)
    before_death = algebra.chance_eventually(P, model.space.is_ri, model.space.is_nirvana)
    assert P[0, -1] @ before_death[0] == pytest.approx(ever)
    assert algebra.mean_life(P, model.space.is_nirvana) == pytest.approx(chain.mean_life)


def test_the_tables_hold_the_papers_curves_and_the_tracks_own_lives(awkward):
    curves, table = life_cycle.life_cycle_tables(awkward, 48, FEW)
    assert list(curves["model"].unique()) == ["paper", "life_cycle", "memory", "tracks"]
    papers = imminence.band_table(awkward, awkward.chain(), "intensity_kt", 48, FEW)
    columns = list(curves.columns[1:])
    pd.testing.assert_frame_equal(curves[columns][: len(papers)], papers[columns])

    fixes = awkward.sample.fixes.assign(counted=awkward.sample.ri & awkward.sample.usable)
    storms = fixes.groupby("storm_id")
    hours = (storms["time"].max() - storms["time"].min()) / pd.Timedelta(hours=1) + 6
    found = table.pivot(index="model", columns="quantity", values="estimate")
    for model in ("life_cycle", "memory", "tracks"):
        assert list(found.loc[model]) == pytest.approx(
            [storms["counted"].any().mean(), hours.mean()]
        )


def test_where_storms_are_a_mortal_chain_only_the_chain_with_deaths_finds_the_truth():
    # TD, TS, RI and death. From TS, a direct path is one step, or else goes by way of TD.
    P = np.array([[0.8, 0.05, 0.03, 0.12], [0.2, 0.7, 0.05, 0.05], [0, 0.5, 0.5, 0], [0, 0, 0, 1]])
    rng, states = np.random.default_rng(3), [np.zeros(3000, dtype=int)]
    while (states[-1] < 3).any():
        states.append((rng.random((3000, 1)) > P[states[-1]].cumsum(axis=1)).sum(axis=1))
    storm, step = np.nonzero((states := np.transpose(states)) < 3)
    tracks = pd.DataFrame({"storm_id": storm, "lat": 15, "lon": -60, "selected": True}).assign(
        time=pd.Timestamp("2000-08-01") + pd.to_timedelta(6 * step, unit="h"),
        intensity_kt=np.array([25, 45, 70])[states[storm, step]],
        ri=states[storm, step] == 2,
    )
    curves, _ = life_cycle.life_cycle_tables(section_of(tracks, "intensity_kt"), 24, FEW)
    found = curves.query("source == 'TS' and hours == 24").set_index("model")
    by_td = 0.2 * 0.03 / (1 - 0.8)
    truth = (0.05 + by_td * (1 - 0.8**3)) / (0.05 + by_td)
    holds = (found["cdf"] - truth).abs() < 0.05  # about three standard errors
    assert holds.to_dict() == {"paper": False, "life_cycle": True, "memory": True, "tracks": True}


@pytest.mark.parametrize("window", ["centred", "forward"])
@pytest.mark.parametrize("model", ["paper", "life_cycle", "memory"])
def test_changing_a_storms_future_cannot_change_its_prediction(model, window):
    ri, tracks = RI | {"window": window}, generated_tracks(80, 4, holes=0.01)
    tracks = tracks.assign(speed_kt=tracks["heat"], prior_speed_kt=tracks["heat"].shift())
    age = tracks.groupby("storm_id").cumcount()
    ours = tracks["season"] == 2003
    changed = tracks.copy()
    changed.loc[ours & (age > 9), ["intensity_kt", "prior_speed_kt"]] += 45
    changed.loc[ours & (age >= 9), "speed_kt"] *= -1  # which uses the next leg
    changed = changed[~(ours & (age > 15))]

    def predictions(table):
        known = chain_scores.as_known(Sample(flagged(table, ri), DOMAIN), ri, ["speed_kt"])
        box, _ = chain_scores.states_in(known, ("", plan("speed_kt", "intensity_kt")))
        validation = chain_scores.CrossValidation(Outcomes.of(known, ri), ri, box >= 0)
        return pd.Series(validation.predict(model, box).forecast, table.index[validation.cases])

    moved = (predictions(tracks) - predictions(changed)).dropna().abs() > 1e-12
    past = (ours & (age <= 9))[moved.index]
    assert past.sum() > 15 and not moved[past].any()
    assert moved[~past & ours].any() and moved[~ours[moved.index]].any()


def test_a_held_out_chain_is_a_power_of_the_other_seasons_matrix():
    known = chain_scores.as_known(
        Sample(generated_tracks(200, 5).assign(lon=-60, lat=9), DOMAIN), RI, []
    )
    validation = chain_scores.CrossValidation(Outcomes.of(known, RI), RI, known.usable)
    kind = np.where(
        known.ri, 7, np.digitize(known.values("intensity_kt"), features.CLASS_EDGES_KT) - 1
    )
    held, counts = known.values("season") == 2007, np.zeros((8, 8))
    train, steps = (validation.steps[held[validation.steps] == flag] for flag in (False, True))
    np.add.at(counts, (kind[train], kind[train + 1]), 1)
    chain, rows = validation.chain("paper"), counts.sum(axis=1, keepdims=True) + 1
    expected = ((counts + 1 / 8) / rows)[kind[steps], kind[steps + 1]]
    np.testing.assert_allclose(chain.chance_of_next(steps, kind[steps + 1]), expected)
    later = np.linalg.matrix_power(counts / rows, 4)
    np.testing.assert_allclose(
        chain.chance_in_ri(steps, 4), (later[:, 7] / later.sum(axis=1))[kind[steps]]
    )


def test_scores_reward_memory_and_a_predictor_only_where_they_are_real():
    gains = ["log_likelihood_gain_low", "skill_gain_low"]
    real = scores_of(generated_tracks(600, 6, effect=1.5), "heat", "noise")
    assert (real[gains] > 0).all(axis=1).tolist() == [False, False, True, True, False]
    assert real[["steps", "cases"]].nunique().tolist() == [1, 1]
    none = scores_of(generated_tracks(600, 6, persistence=0), "heat")
    assert none["skill_gain"][2] < real["skill_gain"][2] / 5 and not (none.loc[3, gains] > 0).any()


def test_a_predictor_is_scored_on_its_own_fixes_or_says_why_not():
    tracks = generated_tracks(100, 7)
    tracks = tracks.assign(flat=1.0, patchy=tracks["heat"].where(tracks.index % 9 > 0))
    table = scores_of(tracks, "flat", "patchy", "blt_m").set_index("added")
    assert table["note"]["flat"] == "Not scored: it is constant." and "BLT" not in table.index
    assert (
        table["cases"]["patchy"] < table["cases"].iloc[0] and table["skill_gain"].notna()["patchy"]
    )


def test_a_markov_wind_fails_chapman_kolmogorov_but_shows_no_memory():
    section = section_of(generated_tracks(1500, 8, persistence=0), "intensity_kt")
    assert markov_check.chapman_kolmogorov(section, FEW)["p"][0] == 1 / 41  # the least from 40
    table = wind_memory.correlations(section.sample, FEW).query("given == 'wind'")
    assert table["correlation"].abs().max() < 0.02


def test_memory_is_measured_as_planted_and_never_across_a_gap(awkward):
    table = wind_memory.correlations(awkward.sample, FEW).set_index(["given", "hours"])
    fixes = awkward.sample.fixes[["storm_id", "time", "change_6h_kt"]]
    later = fixes.assign(time=fixes["time"] - pd.Timedelta(hours=6))
    pairs = fixes[awkward.sample.usable].merge(later, on=["storm_id", "time"]).dropna()
    last, following = pairs["change_6h_kt_x"], pairs["change_6h_kt_y"]
    assert table["correlation"]["nothing", 6] == pytest.approx(last.corr(following))
    assert table["correlation"]["wind", 6] == pytest.approx(0.6, abs=0.1)
    means = following.groupby(last.clip(-15, 15)).mean()
    np.testing.assert_allclose(
        wind_memory.next_changes(awkward.sample, FEW)["next_change_kt"], means
    )


def test_two_storms_give_reasons_and_figures(tmp_path):
    tracks = generated_tracks(2, 1)
    section = section_of(tracks, "intensity_kt")
    curves, table = life_cycle.life_cycle_tables(section, 72, FEW)
    tables = stored({"table": curves, "lives": table, "scores": scores_of(tracks)}, tmp_path)
    figure = draw_figure("hurricane_tpt.plots.life_cycle", tables, {"ri": RI, "few_storms": 10})
    save(figure, [tmp_path / "figure.png"], 30)
    assert "it needs RI in 3 seasons" in " ".join(figure.get_supxlabel().split())

    tables = {
        "table": markov_check.chapman_kolmogorov(section, FEW),
        "memory": wind_memory.correlations(section.sample, FEW),
        "changes": wind_memory.next_changes(section.sample, FEW),
    }
    assert tables["memory"]["low"].isna().all()
    figure = draw_figure("hurricane_tpt.plots.markov_check", stored(tables, tmp_path))
    save(figure, [tmp_path / "figure.png"], 30)
    assert "Too few storms to test" in " ".join(figure.get_supxlabel().split())
