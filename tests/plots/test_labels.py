"""The user's labels reach every figure and caption, and a name that cannot be drawn gets advice."""

import re
import warnings
from pathlib import Path

import pytest
from matplotlib.text import Text

from hurricane_tpt.figures import figures_of
from hurricane_tpt.plots import letters
from hurricane_tpt.plots.drawing import draw_figure
from hurricane_tpt.plots.parts import canvas
from hurricane_tpt.report.captions import read_caption
from hurricane_tpt.settings.loading import load_settings
from hurricane_tpt.tables import read_table
from hurricane_tpt.variables import labelled
from tests.plots import generated

ROOT = Path(__file__).parents[2]
SETTINGS = load_settings(ROOT, {}, [])
LABELS = {
    "blt_m": {"name": "Lid", "unit": "metres", "per": 5},
    "ild_m": {"name": "Warm", "unit": "metres"},
    "speed_kt": {"name": "pace", "unit": "knots", "per": 2},
}


def words_of(name, tables=None):
    spec = figures_of(SETTINGS)[name]
    paths = {x: ROOT / f"results/reference/{spec.file_stem(x)}.csv" for x in spec.tables}
    tables = tables or {part: read_table(path) for part, path in paths.items()}
    with labelled(LABELS):
        figure = draw_figure(spec.module, tables, spec.drawing_options(SETTINGS))
    return " ".join(" ".join(text.get_text() for text in figure.findobj(Text)).split())


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("fig_stat", "With a barrier layer (Lid > 5 metres)"),
        ("fig_sensitivity", "per 5 metres"),
        ("fig_stationary", "Lid \u00d7 intensity"),
        ("fig_null", "Bands of Warm"),
        ("fig_robustness", "Given SST and Warm too"),
        ("fig_onset", "Given SST and Warm too"),
    ],
)
def test_no_name_or_unit_of_ours_is_left_in_a_figure(name, expected):
    text = words_of(name, generated.overview(SETTINGS["domain"]) if name == "fig_stat" else None)
    assert expected in text and not re.findall(r"BLT|ILD|[Ss]peed|\(m\)|per \d+ (m|kt)\b", text)


def test_a_predictors_section_is_titled_by_its_label_as_the_user_spelt_it():
    with labelled({"my_ph": {"name": "pH"}}):
        assert canvas.section_title("my_ph_intensity") == "pH \u00d7 intensity"
        assert canvas.section_title("other_intensity") == "other_intensity"


def heatmap(column, notes=True):
    tables = {"table": generated.planes([column], "cdf", count=2, hours=[24])}
    options = {"uncertainty": "bootstrap", "few_storms": 10}
    return draw_figure("hurricane_tpt.plots.heatmap", tables, options, notes)


def test_a_caption_takes_the_labels_and_then_the_footnotes_of_a_clean_figure(tmp_path):
    canvas.save(heatmap("blt_m", notes=False), [tmp_path / "x.png"], 20)
    (tmp_path / "x.rst").write_text("Over\nBLT.\n\nBLT is ILD less MLD, not BLTX.\n")
    with labelled(LABELS):
        title, (text, notes, data) = read_caption(tmp_path / "x.rst", tmp_path / "x.png")
    assert (title, text, data) == ("Over Lid", "Lid is Warm less MLD, not BLTX.", generated.ODD)
    assert "Hatched boxes have no value" in notes


def test_a_name_in_chinese_gets_one_warning_and_following_it_leaves_none(tmp_path):
    def warnings_of_drawing():
        with warnings.catch_warnings(record=True) as found:
            warnings.simplefilter("always")
            canvas.save(heatmap("海温"), [tmp_path / "x.png", tmp_path / "x.pdf"], 20)
        return [str(each.message) for each in found]

    (message,) = warnings_of_drawing()
    assert "cannot draw 海温. " in message and "in labels for a column" in message
    with labelled({"海温": {"name": "θ поверхности", "unit": "°C"}}):
        assert warnings_of_drawing() == []


def test_the_workflow_finds_such_names_in_its_settings_until_they_are_replaced():
    def advice(**changes):
        return letters.advice(letters.users_names(load_settings(ROOT, changes, [])))

    own = {"source": "file", "path": "台风.csv"}
    assert "台风, 海温." in advice(tracks=own, predictors=["海温"])
    assert "米" in advice(labels={"blt_m": {"unit": "米"}})
    renamed = {"tracks": own | {"name": "CMA"}, "labels": {"海温": {"name": "θ"}}}
    assert advice(predictors=["海温"], **renamed) == ""
