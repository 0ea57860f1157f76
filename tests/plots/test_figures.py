"""What the figures show, and that they keep their shape on awkward tables."""

import inspect
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from matplotlib.collections import LineCollection, QuadMesh
from matplotlib.colors import to_rgb
from matplotlib.image import imread
from matplotlib.text import Text

from hurricane_tpt.geography import Box
from hurricane_tpt.plots import (
    cdf_by_class,
    cdf_by_density,
    heatmap,
    pr_to_ri,
    reactive_path,
    ri_probability,
    sensitivity,
    skill,
    stat,
    stationary,
)
from hurricane_tpt.plots.drawing import draw_figure
from hurricane_tpt.plots.parts import canvas, maps
from hurricane_tpt.tables import read_table, write_table
from tests.plots import generated
from tests.plots.generated import CLASSES, LONG, ODD

# Matplotlib warns of a layout that collapses, and of a character that no font has.
pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
CENTRED = {"window": "centred", "window_hours": 24}
ATLANTIC = {"lon": [-100, -40], "lat": [0, 40]}


def draw(module, tables, *options):
    names = list(inspect.signature(module.draw).parameters)[1:]
    return draw_figure(module.__name__, tables, dict(zip(names, options, strict=True)))


@pytest.fixture
def drawn(tmp_path, monkeypatch):
    """Save a figure, check that all its text is on the page, and return that text."""

    def check(figure, dpi=40):
        texts, draw_text = [], Text.draw
        figure.set_dpi(dpi)

        def record(text, renderer):
            draw_text(text, renderer)
            if text.get_visible() and text.get_text():
                texts.append((text.get_text(), text.get_window_extent(renderer)))

        with monkeypatch.context() as patch:
            patch.setattr(Text, "draw", record)
            canvas.save(figure, [tmp_path / "figure.png"], dpi)
        page = figure.bbox.padded(1)
        assert [t for t, box in texts if not all(page.contains(*c) for c in box.corners())] == []
        return " ".join(" ".join(text for text, _ in texts).split())

    return check


def meshes(figure):
    panels = [axes for axes in figure.axes if axes.get_label() != "<colorbar>"]
    return [each for axes in panels for each in axes.collections if isinstance(each, QuadMesh)]


def test_heatmaps_of_different_data_have_the_same_scales():
    table = generated.planes(["blt_m"], "cdf", hours=[24])
    faint = table.assign(cdf=table["cdf"] / 9, error=table["error"] / 9)
    first, second = (meshes(draw(heatmap, {"table": t}, "propagated", 10)) for t in (table, faint))
    assert [m.get_clim() for m in first] == [m.get_clim() for m in second] == [(0, 1), (0, 0.5)]


def test_each_box_has_its_own_value_whatever_the_order_of_the_rows(drawn):
    table = generated.planes([LONG], "cdf", count=3, hours=[24]).sample(frac=1, random_state=1)
    figure = draw(heatmap, {"table": table}, "bootstrap", 10)
    assert ODD in drawn(figure)
    axes, (values, errors) = figure.axes[0], meshes(figure)
    across, up = ([t.get_text() for t in a.get_ticklabels()] for a in (axes.xaxis, axes.yaxis))
    written = {text.get_position(): text.get_text() for text in axes.texts}
    for box in table.itertuples():
        x, y = across.index(box.x), up.index(canvas.band_label(box.y))
        assert values.get_array()[y, x] == box.cdf and written[x, y] == f"{box.cdf:.2f}"
        assert errors.get_array()[y, x] == pytest.approx((box.high - box.low) / 2)


def test_the_heatmap_of_a_predictor_without_bands_says_why(drawn):
    table = generated.rows(note=["Not drawn: it is constant."])
    assert "it is constant" in drawn(draw(heatmap, {"table": table}, "propagated", 10))


def test_a_box_with_few_storms_does_not_set_the_scale(drawn):
    table = generated.planes(["blt_m", ODD, LONG], "probability", count=2)
    table.loc[0, ["probability", "error", "storms"]] = 1, 0.9, 2
    figure = draw(pr_to_ri, {"table": table}, "propagated", 10)
    assert "(f) Uncertainty of (e)" in drawn(figure)
    assert {mesh.norm.vmax for mesh in meshes(figure)} == {
        *table[1:][["probability", "error"]].max()
    }
    assert {mesh.colorbar.extend for mesh in meshes(figure) if mesh.colorbar} == {"max"}


def test_ri_and_nirvana_are_cells_of_the_stationary_distribution(drawn):
    table = generated.planes(["blt_m"], "probability", count=30)
    others = generated.rows(section=["blt_intensity"], state=["RI", "nirvana"], x=[""], y=[""])
    table = pd.concat([table, others.assign(probability=[0.065, 0.002])], ignore_index=True)
    figure = draw(stationary, {"table": table}, 10)
    assert "RI: 0.065 Nirvana: 0.002" in drawn(figure)
    assert figure.axes[0].get_title("left") == "(a) BLT \u00d7 intensity"


def test_curves_say_which_have_no_path_and_which_rest_on_few_storms(drawn):
    table = generated.curves([ODD], CLASSES)
    table.loc[table["source"] == "4", "storms"] = 3
    figure = draw(cdf_by_class, {"table": table}, "bootstrap", 10)
    assert "No path from Cat 5" in drawn(figure)
    assert [line.get_label() for line in figure.axes[0].lines if line.get_ls() == "--"] == ["Cat 4"]


def test_curves_of_many_bands_and_any_number_of_sections(drawn):
    table = generated.curves([LONG, ODD, "sst_c"], generated.bands(16))
    table.loc[table["axis"] == "sst_c", "cdf"] = np.nan
    figure = draw(cdf_by_density, {"table": table}, "propagated", 10)
    assert "No path to RI" in drawn(figure) and len(figure.axes) == 3


@pytest.mark.parametrize("predictors", [[], ["blt_m", "ild_m", "tchp_kj_cm2", ODD, LONG]])
def test_no_interval_runs_off_the_chance_of_ri(drawn, predictors):
    table = generated.chances(predictors)
    table.loc[3, "observed_high"] = 0.9
    figure = draw(ri_probability, {"table": table}, CENTRED)
    assert "among fixes not yet flagged. The flag looks 12 h ahead" in drawn(figure)
    assert len(figure.axes) == 1 + len(predictors)
    assert all(axes.get_ylim()[0] < 0 and axes.get_ylim()[1] > 0.9 for axes in figure.axes)


def test_a_backward_flag_is_not_said_to_look_ahead():
    figure = draw(
        ri_probability, {"table": generated.chances([])}, CENTRED | {"window": "backward"}
    )
    assert "flagged" in figure.get_supxlabel() and "ahead" not in figure.get_supxlabel()


def test_skill_gives_each_model_its_own_cases_and_the_reason_for_a_gap(drawn):
    tables = generated.skill(["BLT", "SST", "TCHP", ODD, LONG])
    table = tables["table"]
    table.loc[table["added"] == "SST", "cases"] = 1234
    table.loc[table["added"] == ODD, ["skill", "gain", "note"]] = np.nan, np.nan, "it never varies"
    table.loc[table["added"] == ODD, ["skill_low", "gain_low"]] = np.nan
    figure = draw(skill, tables)
    text = drawn(figure)
    assert text.count("300 in 1,234") == text.count("no estimate") == 3
    assert "it never varies" in text and "compare gains and not skills" in text
    # From the top: the three bases alone, then the three with BLT.
    points = figure.axes[0].collections[1].get_offsets()
    assert list(points[3:6, 0]) == list(table["skill"][table["added"] == "BLT"])


def test_skill_without_scores_or_predictors(drawn, tmp_path):
    tables = generated.skill([])
    write_table(tables["reliability"][:0], tmp_path / "empty.csv")
    scores = tables["table"].filter(regex="skill|gain").columns
    table = tables["table"].assign(**dict.fromkeys(scores, np.nan), note=np.nan)
    figure = draw(skill, {"table": table, "reliability": read_table(tmp_path / "empty.csv")})
    assert "Too few data" in drawn(figure)


def test_sensitivity_keeps_each_variant_on_its_row_when_some_are_absent(drawn):
    variants = ["as configured", "RI is >= 30 kt", "boxes half as wide"]
    table = generated.rows(variant=variants, conclusion=["ri_share", "cat1_lead"])
    table = generated.estimates(table, "estimate").assign(choice=np.repeat(["none", "a", "b"], 2))
    figure = draw(sensitivity, {"table": table.drop(3)})
    assert drawn(figure).count("no estimate") == 1 and len(figure.axes) == 2
    assert list(figure.axes[1].collections[1].get_offsets()[2]) == [table["estimate"][5], 2]


def test_a_path_through_bands_is_in_their_order(drawn):
    states = ["5 to 10", "nirvana", "10 to 20", "-5 to 5", "RI"]
    table = generated.rows(y=states, section=[ODD]).assign(hours=range(0, 30, 6))
    figure = draw(reactive_path, {"table": table.assign(in_source=[1, 0, 0, 0, 0], reactive=0)})
    assert "Nirvana \u22125 to 5 5\u201310 10\u201320 RI" in drawn(figure)


def test_maps_of_any_shape_are_true_large_and_apart():
    random = np.random.default_rng(1)
    for width, height in random.uniform((2, 2), (360, 100), (200, 2)):
        domain = Box(100, 100 + width, -height / 2, height / 2)
        places, end = maps.arrange_three(domain, 0)
        for place in places:
            assert place.map.height / place.map.width == pytest.approx(height / width)
            assert max(place.map.width, place.map.height) > 1.7
        rectangles = [each for place in places for each in (place.map, place.bar)]
        assert all(r.left + r.width < canvas.WIDTH and r.top + r.height < end for r in rectangles)
        assert end < 10
        for a, b in combinations(rectangles, 2):
            beside = a.left + a.width < b.left or b.left + b.width < a.left
            assert beside or a.top + a.height < b.top or b.top + b.height < a.top


@pytest.mark.parametrize(
    ("domain", "land", "sea"),
    [
        (ATLANTIC, (-90, 35), (-90, 25)),  # Tennessee, and the Gulf of Mexico
        ({"lon": [20, 380], "lat": [-50, 50]}, (300, -10), (200, 0)),  # Brazil, and the Pacific
        ({"lon": [140, -175], "lat": [-45, 20]}, (144, -25), (183, -35)),  # Queensland
    ],
)
def test_land_differs_from_sea_where_both_have_storms(drawn, tmp_path, domain, land, sea):
    figure = draw(stat, generated.overview(domain), domain, domain, 10)
    assert "(f) Without" in drawn(figure, dpi=60)
    image = imread(tmp_path / "figure.png")[::-1, :, :3]
    places = figure.axes[0].transData.transform([land, sea]).astype(int)
    is_grey = [np.allclose(image[y, x], to_rgb(maps.LAND_COLOUR), atol=0.01) for x, y in places]
    assert is_grey == [True, False]
    (tracks,) = (c for c in figure.axes[2].collections if isinstance(c, LineCollection))
    assert [np.abs(np.diff(line[:, 0])).max() for line in tracks.get_segments()] == [1, 1]


def test_the_overview_without_an_ocean_has_no_blank_panel(drawn):
    region = {"lon": [-70, -50], "lat": [10, 20]}
    figure = draw(stat, generated.overview(ATLANTIC, ocean=False), region, ATLANTIC, 10)
    text = drawn(figure)
    assert "(c) Intensity" in text and "(d)" not in text and "BLT" not in text
    assert all(axes.has_data() for axes in figure.axes)


def test_the_overview_of_an_ocean_without_salinity_has_ild_alone(drawn):
    tables = generated.overview(ATLANTIC, ocean=False)
    bins = generated.overview(ATLANTIC)["distributions"]
    tables["distributions"] = bins[~bins["variable"].isin(["blt_m", "sss"])]
    text = drawn(draw(stat, tables, ATLANTIC, ATLANTIC, 10))
    assert text.count("ILD (m)") == 2 and "BLT" not in text and "(e)" not in text


@pytest.mark.parametrize(
    ("band", "label"),
    [
        ("10 to 20", "10\u201320"),
        ("30 to inf", "≥30"),
        ("-inf to -2.5", "<\u22122.5"),
        ("-2.5 to 2.5", "\u22122.5 to 2.5"),
        ("TS", "TS"),
    ],
)
def test_band_labels(band, label):
    assert canvas.band_label(band) == label
