"""The chance of RI before a storm ends, and the routes to it, on generated storms."""

import numpy as np
import pandas as pd
import pytest

from hurricane_tpt.analysis.chain_fit import pathways
from hurricane_tpt.analysis.chain_fit.pathways import Pathways
from hurricane_tpt.analysis.chain_fit.ri_chances import Chances, chain_with_milestones
from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.geography import Box
from hurricane_tpt.markov import simulate
from hurricane_tpt.plots.drawing import draw_figure
from hurricane_tpt.plots.parts.canvas import save
from tests.analysis.test_life_cycle import FEW, RI, generated_tracks, plan, section_of, stored

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
PLANES = {
    "classes": (("heat", "intensity_kt"), {}),
    "no intensity": (("heat", "noise"), {"boxes": {"heat": [-1, 0, 1], "noise": [-9, 0, 1, 2]}}),
    "Voronoi": (("heat", "noise"), {"voronoi": 6, "seed": 1, "outside_fraction": 0.05}),
}


@pytest.fixture(scope="module")
def tracks():
    return generated_tracks(150, 1, effect=1, holes=0.02)


@pytest.fixture(scope="module", params=PLANES)
def plane(request, tracks):
    columns, changes = PLANES[request.param]
    return section_of(tracks, *columns, **changes)


def chances_of(section, *hours):
    return Chances(chain_with_milestones(section), hours)


def by_hand(**columns):
    """Tracks from a list of values for each storm. A wind of 70 kt is flagged RI."""
    table = pd.DataFrame(columns).explode(list(columns)).astype(float)
    step = table.groupby(level=0).cumcount()
    table["time"] = pd.Timestamp("2000-08-01") + pd.to_timedelta(6 * step, unit="h")
    table = table.assign(storm_id=table.index, season=table.index, ri=table["intensity_kt"] == 70)
    usual = {"lat": 15, "lon": -60, "heat": 0.0, "selected": True}
    return table.assign(**{k: v for k, v in usual.items() if k not in table}).reset_index(drop=True)


def drawn(tables, folder, ri=RI):
    options = {"ri": ri, "few_storms": 10}
    return draw_figure("hurricane_tpt.plots.pathways", stored(tables, folder), options)


def test_five_storms_by_hand():
    # Of the five depressions, two die, two become tropical storms, and one goes straight to RI.
    winds = [[25], [25], [25, 45], [25, 45, 70], [25, 70]]
    found = Pathways(section_of(by_hand(intensity_kt=winds), "heat", "intensity_kt"))
    boxes = found.boxes().dropna(subset="stationary")
    assert list(boxes["x"]) == ["TD", "TS"]
    expected = {
        "stationary": [5 / 14, 2 / 14],
        "forward_committor": [2 / 5, 1 / 2],
        "remaining_hours": [9, 6],
        "current_to_ri": [0.5, 0.5],
        "current_x": [0.5, 0],
        "current_y": [0, 0],
        "storms": [5, 2],
    }
    np.testing.assert_allclose(boxes[list(expected)].T, list(expected.values()))
    chances = Chances(found.model, [6]).table(FEW)
    assert list(chances["chain"]) == pytest.approx([1 / 5, 2 / 5, 1 / 2, 1 / 2])
    assert list(chances["observed"]) == pytest.approx(list(chances["chain"]))
    routes = found.routes()
    assert set(routes["route"].str.replace("-0.5 to 0.5, ", "")) == {
        "birth > TD > RI",
        "birth > TD > TS > RI",
    }
    np.testing.assert_allclose(routes[["share", "ever_ri"]], [[0.5, 0.4]] * 2)
    words = "formed as TD with heat -0.5 to 0.5, then TS with heat -0.5 to 0.5, then RI"
    assert words in set(routes["description"])


@pytest.mark.parametrize(
    ("lon", "wind", "birth"),
    [(-30, 30, "outside the domain"), (-60, np.nan, "outside the domain or without data")],
)
def test_a_route_says_where_its_storms_formed(lon, wind, birth):
    tracks = by_hand(intensity_kt=[[wind, 65, 70]], lon=[[lon, -60, -60]])
    (route,) = Pathways(section_of(tracks, "intensity_kt")).routes()["description"]
    assert route == f"formed {birth}, then Cat 1, then RI"


@pytest.mark.parametrize("hemisphere", [1, -1])
def test_a_milestone_counts_from_its_fix_on_in_either_hemisphere(hemisphere):
    winds = [[50, 45, 40, 55, 55, 70, 60], [40, 40]]
    lats = [[20, 24.9, 24, 25, 22, 22, 22], [20, 20]]
    tracks = by_hand(intensity_kt=winds, lat=lats)
    sample = Sample(tracks.assign(lat=hemisphere * tracks["lat"]), Box(-100, -40, -40, 40))
    model = chain_with_milestones(Section("own", sample, plan("intensity_kt")))
    assert [model.space.labels[state] for state in model.state_of_fix] == [
        *("TS", "TS", "TS, weakened", "TS, weakened, poleward", "TS, weakened, poleward", "RI"),
        *("TS, after RI, weakened, poleward", "TS", "TS"),
    ]


def test_skill_is_that_of_refitting_without_each_season():
    tracks = generated_tracks(60, 3).assign(lon=-60, season=lambda x: x["season"] % 4)
    tracks = tracks[tracks["lat"] < 40].reset_index(drop=True)
    section = section_of(tracks, "intensity_kt")
    model = chain_with_milestones(section)
    fixes = tracks.assign(
        state=np.array(model.space.labels)[model.state_of_fix], box=section.states
    )
    fixes["outcome"] = fixes["ri"][::-1].groupby(fixes["storm_id"]).cummax()
    errors = []
    for season, own in fixes[~fixes["ri"]].groupby("season"):
        others = fixes[(fixes["season"] != season) & ~fixes["ri"]]
        chain = chain_with_milestones(
            section_of(tracks[tracks["season"] != season], "intensity_kt")
        ).chain()
        by_state = pd.Series(chain.paths("nirvana", "RI").forward_committor, chain.labels)
        rate = others["outcome"].mean()
        by_box = others["state"].map(by_state).groupby(others["box"]).mean()
        of_box = own["box"].map(by_box).fillna(rate)
        forecasts = own["state"].map(by_state).fillna(of_box), of_box, rate
        errors.append([((x - own["outcome"]) ** 2).sum() for x in forecasts])
    *ours, constant = np.sum(errors, axis=0)
    found = Chances(model, [24]).skill(FEW).iloc[-1]
    assert list(found[["skill", "box_skill"]]) == pytest.approx(1 - np.array(ours) / constant)


def test_only_a_chance_with_skill_colours_its_boxes(tmp_path):
    tracks = generated_tracks(300, 2, effect=3)
    useful = section_of(tracks, "heat", "intensity_kt")
    whole = [-np.inf, np.inf]  # one box, whose chance is a constant that is a little off
    useless = section_of(tracks, "heat", "noise", boxes={"heat": whole, "noise": whole})
    useless.name = "useless"
    tables = pathways.pathway_tables([useful, useless], useful, [24], FEW)
    check = tables["skill"].query("hours > 24").set_index("section")
    assert check["passed"].to_dict() == {"classes alone": True, "own": True, "useless": False}
    assert check["skill"]["useless"] > 0  # from the milestones, which its boxes do not show
    coloured, blank = drawn(tables, tmp_path).axes[2:4]
    assert coloured.collections[0].get_array().count() > 10
    assert blank.collections[0].get_array().count() == 0
    assert "better than a constant" in blank.texts[-1].get_text()


def test_the_chances_are_those_of_a_simulated_chain(plane):
    chain = chain_with_milestones(plane).chain()
    path = pd.Series(np.array(chain.labels)[simulate(chain.transition_matrix, 0, 60_000, 1)])
    life = (path == "nirvana").cumsum()
    wait = path.index.to_series().where(path == "RI").groupby(life).bfill() - path.index
    box = path.str.replace(", (after RI|weakened|poleward)", "", regex=True)
    table = chances_of(plane, 24).table(FEW).set_index("state")
    common = table[box.value_counts()[table.index] > 2000]
    assert len(common) >= 6
    for hours, rows in common.groupby("hours"):
        share = (6 * wait <= hours).groupby(box).mean()
        np.testing.assert_allclose(rows["chain"], share[rows.index], atol=0.05)


def test_the_tables_agree_with_one_another_and_with_the_tracks(plane):
    found, sample = Pathways(plane), plane.sample
    boxes, currents, routes = found.boxes().set_index("state"), found.currents(), found.routes()
    assert currents.query("state == 'nirvana'")["reactive_current"].sum() == pytest.approx(1)
    assert currents.query("next_state == 'RI'")["effective_current"].sum() == pytest.approx(1)
    assert routes["cumulative"].iloc[-1] >= 0.9 and routes["share"].round(9).is_monotonic_decreasing
    in_ri = plane.states == plane.ri
    assert routes["ever_ri"][0] == pytest.approx(sample.storms_among(in_ri) / sample.storms)

    # The backward committor is the share of a box's fixes that come before their storm's first RI.
    names = np.array([*plane.labels, ""])[plane.states]
    before_ri = ~pd.Series(in_ri).groupby(sample.storm).cummax()
    held = boxes.dropna(subset="stationary")
    np.testing.assert_allclose(
        held["backward_committor"], before_ri.groupby(names).mean()[held.index]
    )
    fixes = pd.Series(names).value_counts()[held.index]
    np.testing.assert_allclose(held["stationary"] / held["stationary"].sum(), fixes / fixes.sum())

    chances = Chances(found.model, [12, 48]).table(FEW)
    np.testing.assert_allclose(chances.query("hours > 48")["chain"], held["forward_committor"])


def test_a_large_sparse_chain_has_chances_but_no_intervals_for_them(tracks):
    boxes = {name: {"equal_counts": 35} for name in ("heat", "noise")}
    found = Pathways(section_of(tracks, "heat", "noise", boxes=boxes))
    table = Chances(found.model, [24]).table(FEW)
    assert table["chain"].between(0, 1).all() and table["chain_low"].isna().all()
    assert "too many to resample" in table["note"][0]
    into_ri = found.currents().query("next_state == 'RI' and state in @table['state']")
    assert found.boxes()["current_to_ri"].sum() == pytest.approx(into_ri["effective_current"].sum())


def test_without_ri_the_values_are_missing_and_every_kind_of_plane_is_drawn(tmp_path):
    tracks = generated_tracks(3, 2).assign(ri=False)
    planes = [section_of(tracks, *columns, **changes) for columns, changes in PLANES.values()]
    for plane, name in zip(planes, PLANES, strict=True):
        plane.name = name
    tables = pathways.pathway_tables(planes, planes[0], [24], FEW)
    assert tables["table"]["forward_committor"].isna().all() and tables["routes"].empty
    assert set(tables["table"]["note"]) == {"No fix of this section is in RI."}
    figure = drawn(tables, tmp_path)
    save(figure, [tmp_path / "figure.png"], 30)
    assert sum(t.get_text() == "No path to RI" for x in figure.axes for t in x.texts) == 4


def test_each_box_shows_its_own_two_chances(tracks, tmp_path):
    plane = section_of(tracks, "heat", "intensity_kt")
    tables = pathways.pathway_tables([plane], plane, [48, 12], FEW)
    tables["skill"]["passed"] = True
    figure = drawn(tables, tmp_path, RI | {"window": "backward"})
    written = {text.get_position(): text.get_text() for text in figure.axes[2].texts}
    chance = tables["chances"].query("state == '0.5 to inf, TS'").set_index("hours")["chain"]
    assert written[1, 2] == f"{chance[np.inf]:.2f}\n({chance[12]:.2f})"
    assert "ahead" not in figure.get_supxlabel()
    tables["skill"]["passed"] = tables["skill"]["hours"] > 12
    assert f"{chance[np.inf]:.2f}" in [x.get_text() for x in drawn(tables, tmp_path).axes[2].texts]
