"""The chance of RI before a storm ends, and the routes to it, on generated storms."""

import numpy as np
import pandas as pd
import pytest

from hurricane_tpt.analysis.chain_fit import pathways
from hurricane_tpt.analysis.chain_fit.birth_death import LifeCycle, ri_milestone
from hurricane_tpt.analysis.chain_fit.pathways import Pathways
from hurricane_tpt.markov import simulate
from hurricane_tpt.plots import pathways as pathways_figure
from hurricane_tpt.plots.parts.canvas import save
from tests.analysis.test_life_cycle import FEW, RI, generated_tracks, section_of, stored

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


def test_five_storms_by_hand():
    # Of the five depressions, two die, two become tropical storms, and one goes straight to RI.
    winds = [[25], [25], [25, 45], [25, 45, 70], [25, 70]]
    table = pd.DataFrame({"intensity_kt": winds}).explode("intensity_kt").astype(float)
    step = table.groupby(level=0).cumcount()
    table = table.assign(storm_id=table.index, lat=15, lon=-60, heat=0.0, selected=True)
    table["time"] = pd.Timestamp("2000-08-01") + pd.to_timedelta(6 * step, unit="h")
    table["ri"] = table["intensity_kt"] == 70
    found = Pathways(section_of(table.reset_index(drop=True), "heat", "intensity_kt"))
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
    chances = found.chances([6], FEW)
    assert list(chances["chain"]) == pytest.approx([1 / 5, 2 / 5, 1 / 2, 1 / 2])
    assert list(chances["observed"]) == pytest.approx(list(chances["chain"]))
    routes = found.routes().replace("-0.5 to 0.5, ", "", regex=True)
    assert set(routes["route"]) == {"birth > TD > RI", "birth > TD > TS > RI"}
    np.testing.assert_allclose(routes[["share", "ever_ri"]], [[0.5, 0.4]] * 2)


def test_the_chances_are_those_of_a_simulated_chain(plane):
    chain = LifeCycle(plane, ri_milestone(plane)).chain()
    path = pd.Series(np.array(chain.labels)[simulate(chain.transition_matrix, 0, 60_000, 1)])
    life = (path == "nirvana").cumsum()
    wait = path.index.to_series().where(path == "RI").groupby(life).bfill() - path.index
    box = path.str.removesuffix(", after RI")
    table = Pathways(plane).chances([24], FEW).set_index("state")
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
    assert routes["cumulative"].iloc[-1] >= 0.9 and routes["share"].is_monotonic_decreasing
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

    # What is resampled is what is shown.
    chances = found.chances([12, 48], FEW)
    np.testing.assert_allclose(found._resampled([12, 48], FEW).estimate.ravel(), chances["chain"])
    np.testing.assert_allclose(chances.query("hours > 48")["chain"], held["forward_committor"])


def test_a_large_sparse_chain_has_chances_but_no_intervals_for_them(tracks):
    boxes = {name: {"equal_counts": 35} for name in ("heat", "noise")}
    found = Pathways(section_of(tracks, "heat", "noise", boxes=boxes))
    table = found.chances([24], FEW)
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
    figure = pathways_figure.draw(stored(tables, tmp_path), RI, 10)
    save(figure, [tmp_path / "figure.png"], 30)
    assert sum(t.get_text() == "No path to RI" for x in figure.axes for t in x.texts) == 4


def test_each_box_shows_its_own_two_chances(tracks, tmp_path):
    plane = section_of(tracks, "heat", "intensity_kt")
    tables = stored(pathways.pathway_tables([plane], plane, [48, 12], FEW), tmp_path)
    figure = pathways_figure.draw(tables, RI | {"window": "backward"}, 10)
    written = {text.get_position(): text.get_text() for text in figure.axes[2].texts}
    chance = tables["chances"].query("state == '0.5 to inf, TS'").set_index("hours")["chain"]
    assert written[1, 2] == f"{chance[np.inf]:.2f}\n({chance[12]:.2f})"
    assert "ahead" not in figure.get_supxlabel()
