"""Drawing leaves the caller's settings alone, and the table of figures fits the drawing code."""

import inspect
import io
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from matplotlib.image import imread

from hurricane_tpt.figures import FIGURES, figures_of
from hurricane_tpt.plots.drawing import draw_figure
from hurricane_tpt.plots.footnotes import read_footnotes
from hurricane_tpt.plots.parts import canvas
from hurricane_tpt.settings.loading import load_settings
from tests.plots import generated

ROOT = Path(__file__).parents[2]
SPECS = figures_of(load_settings(ROOT, {}, []))
ATLANTIC = {"lon": [-100, -40], "lat": [0, 40]}
ERRORS = {"uncertainty": "bootstrap", "few_storms": 10}
A_USERS_SETTINGS = {
    "font.size": 20,
    "font.family": "serif",
    "font.sans-serif": "cmr10",
    "xtick.labelsize": 25,
    "ytick.labelsize": 25,
    "ytick.color": "red",
    "axes.grid": True,
    "hatch.linewidth": 4,
    "figure.autolayout": True,
    "text.hinting": "no_hinting",  # as ours, since it applies when the pixels are made
}


def heatmap(notes=True):
    table = generated.planes([generated.ODD], "cdf", count=2, hours=[24])
    table.loc[0, "cdf"] = np.nan
    return draw_figure("hurricane_tpt.plots.heatmap", {"table": table}, ERRORS, notes)


def overview(notes=True):
    options = {"region": ATLANTIC, "domain": ATLANTIC, "few_storms": 10}
    return draw_figure("hurricane_tpt.plots.stat", generated.overview(ATLANTIC), options, notes)


def test_importing_every_plot_module_changes_no_global_state():
    check = """
import gc, importlib, pkgutil, sys, matplotlib, hurricane_tpt.plots as plots
from matplotlib.font_manager import fontManager
matplotlib.rcParams["font.size"] = 17
state = lambda: (repr(matplotlib.rcParams.copy()), len(fontManager.ttflist), gc.isenabled())
before = state()
names = [x.name for x in pkgutil.walk_packages(plots.__path__, "hurricane_tpt.plots.")]
assert len([importlib.import_module(name) for name in names]) > 20
assert state() == before
"""
    subprocess.run([sys.executable, "-c", check], check=True)


@pytest.mark.parametrize("draw", [heatmap, overview])
def test_a_figure_looks_the_same_when_a_user_saves_it_under_other_settings(draw, tmp_path):
    canvas.save(draw(), [tmp_path / "ours.png"], 40)
    with matplotlib.rc_context(A_USERS_SETTINGS):
        before = matplotlib.rcParams.copy()
        figure = draw()
        assert matplotlib.rcParams.copy() == before
        figure.savefig(tmp_path / "users.png", dpi=40)
    np.testing.assert_array_equal(imread(tmp_path / "users.png"), imread(tmp_path / "ours.png"))


def test_a_notebook_gets_a_picture_and_a_journal_gets_truetype_fonts(tmp_path):
    figure = heatmap()
    assert imread(io.BytesIO(figure._repr_png_())).std() > 0
    canvas.save(figure, [tmp_path / "figure.pdf"], 40)
    content = (tmp_path / "figure.pdf").read_bytes()
    assert b"/FontFile2" in content and b"/Type3" not in content and b"CreationDate" not in content
    assert set(re.findall(rb"/FontName /\w+\+([\w-]+)", content)) == {b"DejaVuSans"}


def test_a_pdf_that_the_user_saves_has_truetype_fonts_too():
    heatmap(notes=False).savefig(file := io.BytesIO(), format="pdf")
    assert b"/FontFile2" in file.getvalue() and b"/Type3" not in file.getvalue()


@pytest.mark.parametrize("draw", [heatmap, overview])
def test_a_clean_figure_has_the_same_panels_and_its_footnotes_in_the_file(draw, tmp_path):
    noted, clean = draw(), draw(notes=False)
    canvas.save(noted, [tmp_path / "noted.png"], 40)
    canvas.save(clean, [tmp_path / "clean.png"], 40)
    assert clean.get_supxlabel() == "" and read_footnotes(tmp_path / "noted.png") == []
    note, data = read_footnotes(tmp_path / "clean.png")
    assert [*note.split(), *data.split()] == noted.get_supxlabel().split()
    assert data == generated.ODD

    def from_the_top(figure):
        width, height = figure.get_size_inches()
        boxes = np.array([axes.get_position().extents for axes in figure.axes])
        return (boxes - [0, 1, 0, 1]) * [width, height, width, height]

    np.testing.assert_allclose(from_the_top(clean), from_the_top(noted), atol=0.15)
    assert 0 < clean.get_tightbbox().y0 < 0.2  # inches left blank under it


@pytest.mark.parametrize("spec", SPECS.values(), ids=SPECS)
def test_each_draw_takes_what_the_table_of_figures_gives_it(spec):
    tables, *options = inspect.signature(import_module(spec.module).draw).parameters
    assert tables == "tables" and set(options) == set(spec.options)


def test_each_figure_has_a_caption_of_its_own_that_begins_with_a_title():
    folder = ROOT / "workflow/report"
    captions = {spec.caption for spec in (*SPECS.values(), *FIGURES)}
    assert captions == {path.name for path in folder.glob("fig_*.rst")}
    titles = [(folder / name).read_text(encoding="utf-8").split("\n\n")[0] for name in captions]
    assert len(set(titles)) == len(titles)
    assert [title for title in titles if len(title) > 100 or ". " in title] == []
