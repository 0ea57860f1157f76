"""The manual's examples run, and its links, names and numbers hold. Sphinx is not needed."""

import ast
import pkgutil
import re
from pathlib import Path
from textwrap import dedent

import pytest

from hurricane_tpt.figures import figures_of
from hurricane_tpt.settings.loading import load_settings
from tests.workflow.running import snakemake

HOME = Path(__file__).parents[1]
DOCS = HOME / "docs"
PAGES = {
    str(path.relative_to(HOME)): path.read_text(encoding="utf-8")
    for path in [HOME / "README.md", *sorted(DOCS.rglob("*.md"))]
    if "_build" not in path.relative_to(HOME).parts
}
FENCE = re.compile(r"^ *```(.*?)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)


def blocks(text, language):
    return [dedent(code) for kind, code in FENCE.findall(text) if kind.startswith(language)]


def prose(text):
    return FENCE.sub("", text)


def anchors(text):
    titles = re.findall(r"^#+ (.+)", prose(text), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def run_as_cells(cells):
    """Run code in one namespace, and print each cell's last value as a notebook shows it."""
    names = {}
    for cell in cells:
        *statements, last = ast.parse(cell).body
        exec(compile(ast.Module(statements, []), "<example>", "exec"), names)
        exec(compile(ast.Interactive([last]), "<example>", "single"), names)


def with_python(page):
    opens_a_run = any("Study.open(" in block for block in blocks(PAGES[page], "python"))
    return pytest.param(page, opens_a_run, id=page, marks=[pytest.mark.workflow] * opens_a_run)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """As much of the default run as `Study.open` reads."""
    folder = tmp_path_factory.mktemp("run")
    snakemake(folder, "results/bundled/provenance.json")
    return folder / "results"


@pytest.mark.parametrize(
    ("page", "opens_a_run"), [with_python(x) for x in PAGES if blocks(PAGES[x], "python")]
)
def test_the_examples_run_in_an_empty_folder(page, opens_a_run, request, tmp_path, monkeypatch):
    if opens_a_run:
        (tmp_path / "results").symlink_to(request.getfixturevalue("results"))
    monkeypatch.chdir(tmp_path)
    run_as_cells(blocks(PAGES[page], "python"))


def test_the_tutorial_states_only_results_that_its_cells_print(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("matplotlib.pyplot.show", lambda: None)
    tutorial = PAGES["docs/tutorial.md"]
    run_as_cells(blocks(tutorial, "{code-cell}"))
    printed = capsys.readouterr().out

    decimal = r"-?\d+\.\d+"
    stated = set(map(float, re.findall(decimal, prose(tutorial).replace("\N{MINUS SIGN}", "-"))))
    assert len(stated) > 10 and stated <= set(map(float, re.findall(decimal, printed)))
    assert "200 storms, 80 of them" in printed


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_a_file_and_a_heading(page):
    links = re.findall(r'(?:\]\(|src=")(?!https?:)([^)"]+)', prose(PAGES[page]))
    for link in links:
        path, _, anchor = link.partition("#")
        target = (HOME / page).parent / path if path else HOME / page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target.read_text(encoding="utf-8")), link


def test_the_code_that_the_pages_name_exists():
    text = "".join(map(prose, PAGES.values()))
    names = set(re.findall(r"`(hurricane_tpt(?:\.\w+)+)`", text))
    assert names
    for name in names:
        pkgutil.resolve_name(name)


def test_the_gallery_has_every_figure_with_its_picture_and_command():
    gallery, figures = PAGES["docs/gallery.md"], list(figures_of(load_settings(HOME, {})))
    assert re.findall(r"\(images/(fig_\w+)\.png\)", gallery) == figures
    assert re.findall(r"^snakemake (fig_\w+)", gallery, re.MULTILINE) == figures
    images = list((DOCS / "images").iterdir())
    assert {path.stem for path in images} == {"answer", *figures}
    assert sum(path.stat().st_size for path in images) < 3_000_000
