"""One whole run in a copy of the checkout, with few resamples, and all that can be asked of it."""

import html.parser
import json
import shutil
import sys
import zipfile

import pandas as pd
import pytest
import xarray as xr
import yaml

from hurricane_tpt import Study
from hurricane_tpt.figures import figures_of
from hurricane_tpt.markov import Chain
from hurricane_tpt.settings.loading import load_settings
from hurricane_tpt.tables import read_table, write_table
from tests.workflow.running import HOME, QUICK, planned, snakemake, start

pytestmark = [pytest.mark.workflow, pytest.mark.xdist_group("run")]
NAME = '=1+1 <script>alert("x")</script> $\\frac$ {a}'
SETTINGS = {"tracks": {"name": NAME}}
PARTS = ["Snakefile", "config.yaml", "pyproject.toml", "README.md", "LICENSE"]
PARTS += ["envs", "examples", "profiles", "scripts", "src", "workflow", "results/reference"]


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a clone")
    for part in PARTS:
        (shutil.copytree if (HOME / part).is_dir() else shutil.copy)(HOME / part, folder / part)
    (folder / ".venv").symlink_to(sys.prefix)  # so that Python's own path has a space too
    printed = snakemake(folder, "--cores", "8", settings=SETTINGS, home=folder)
    (folder / "printed").write_text(printed)
    return folder


@pytest.fixture
def out(clone):
    return clone / "results/bundled"


def reruns(clone, **settings):
    rules = planned(snakemake(clone, "--dry-run", settings={**SETTINGS, **settings}, home=clone))
    return rules - {"all", "build_report", "plot_answer", "build_methods", "set_aside"}


def test_every_figure_has_its_files_and_a_table_that_names_the_data(out):
    figures = {path.stem for path in out.glob("figures/*.png")}
    settings = load_settings(HOME, {})
    assert figures == {x for x, spec in figures_of(settings).items() if spec.is_default(settings)}
    assert figures == {path.stem for path in out.glob("figures/*.pdf")}
    for figure in figures:
        tables = list(out.glob(f"tables/{figure}*.csv"))
        assert tables and all("Levitus" in pd.read_csv(table)["data"][0] for table in tables)


def test_outputs_have_the_promised_form(out):
    tracks = pd.read_csv(out / "tracks.csv", low_memory=False)
    promised = (
        "storm_id time lat lon status intensity_kt acceleration_kt_per_day speed_kt ri selected"
    )
    assert list(tracks)[:14] == f"{promised} blt_m ild_m mld_m sss".split()
    rapid = tracks.query("selected == 1 and ri == 1")
    assert (len(rapid), rapid["storm_id"].nunique()) == (348, 80)
    cdf = pd.read_csv(out / "tables/fig_cdf_by_class.csv", dtype={"source": str})
    assert list(cdf)[:4] == ["section", "source", "hours", "cdf"]
    assert " ".join(cdf["source"].unique()) == "TD TS 1 2 3 4 5"
    claims = pd.read_csv(out / "claims.csv")
    assert list(claims) == ["claim", "paper", "estimate", "low", "high", "verdict", "note"]
    assert "200 storms with 7,354 fixes" in (out / "methods.md").read_text(encoding="utf-8")
    with xr.open_dataset(out / "chains/blt_intensity.nc") as chain:
        assert chain["transition_matrix"].sum("next_state").values == pytest.approx(1)
        assert chain["counts"].sel(state="RI", next_state="RI") > 200


def test_an_open_run_gives_its_own_tables_again(out):
    study = Study.open(out)
    assert len(study.fixes) == len(pd.read_csv(out / "tracks.csv", usecols=[0]))
    for found, name, rows in [
        (study.onset("sst_c"), "fig_onset", "predictor == 'sst_c'"),
        (study.null("sst_c"), "fig_null_trends", "axis == 'sst_c'"),
        (study.imminence("ild_m"), "fig_heatmap_ild", "hours > 0"),
    ]:
        write_table(found, again := out.parent / "again.csv")
        expected = read_table(out / f"tables/{name}.csv").query(rows).reset_index(drop=True)
        pd.testing.assert_frame_equal(read_table(again), expected, check_dtype=False)
    stored = Chain.load(out / "chains/ild_intensity.nc")
    assert (study.chain("ild_m").transition_matrix == stored.transition_matrix).all()


def test_a_run_is_quiet_and_ends_with_its_answer(clone, out):
    lines = (clone / "printed").read_text().splitlines()
    title = (out / "answer.txt").read_text().splitlines()[0]
    assert lines.index(title) <= 75 and len(lines) <= 140
    assert lines[-1] == "The report is results/bundled/report.html"
    assert " ".join((out / "answer.txt").read_text().split()) in " ".join(" ".join(lines).split())


@pytest.mark.parametrize("release", [1, 2, 3])
def test_every_table_keeps_the_columns_that_were_released(out, release):
    released = yaml.safe_load((HOME / f"tests/stored/columns_{release}.yaml").read_text())
    for name, columns in released.items():
        assert set(columns.split()) <= set(pd.read_csv(out / name, nrows=0)), name


def test_every_fix_is_accounted_for(out):
    notes = json.loads((out / "provenance.json").read_text())
    counts, dropped = notes["counts"]["selection"], notes["dropped"]["selection"]
    assert counts["fixes in the chains"] + sum(dropped.values()) == counts["selected fixes"]
    totals = {
        c["transitions"] + sum(n for *_, n in c["dropped_transitions"])
        for c in notes["chains"].values()
    }
    assert len(totals) == 1


def test_the_report_is_self_contained_and_keeps_text_as_text(out):
    tags, texts, parser = [], [], html.parser.HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = texts.append
    parser.feed((out / "report.html").read_text())
    assert [tag for tag, _ in tags].count("img") == 20
    assert '<script>alert("x")' not in (out / "report.html").read_text()
    links = [
        attributes[key] for _, attributes in tags for key in ("src", "href") if key in attributes
    ]
    assert all(link.startswith(("data:", "#")) or (out / link).is_file() for link in links)
    assert all(about["src"].startswith("data:") for _, about in tags if "src" in about)
    assert NAME in "".join(texts)


def test_nothing_reruns_without_a_change(clone):
    assert not reruns(clone)


def test_a_setting_reruns_what_depends_on_it_and_no_more(clone):
    rules = reruns(clone, ri={"threshold_kt": 35})
    assert {"build_track_table", "estimate_chain", "plot_fig_skill"} <= rules
    assert not rules & {"build_fixes", "build_layers", "build_ocean_values"}
    style = {"dpi": 30, "uncertainty": "bootstrap"}
    both = reruns(clone, onset={"adjust_for": ["intensity_kt", "lat"]}, figures=style)
    assert {"plot_fig_onset", "plot_fig_cdf_by_class"} <= both and "plot_fig_skill" not in both
    others = {rule for rule in both if "plot" not in rule}
    assert others == {"compute_onset", "compute_robustness", "compute_claims", "build_provenance"}
    boxes = reruns(clone, chains={"boxes": {"speed_kt": [0, 10, 30]}})
    assert {
        "estimate_chain",
        "plot_fig_heatmap_speed",
    } <= boxes and "plot_fig_heatmap_blt" not in boxes
    assert "compute_stationary" in reruns(clone, tracks={"name": "renamed"})
    ocean = reruns(clone, ocean={"temperature_drop_c": 0.4})
    assert "build_layers" in ocean and "build_fixes" not in ocean


@pytest.mark.parametrize(
    ("module", "rerun", "spared"),
    [
        (
            "plots/parts/curves.py",
            "plot_fig_cdf_by_class",
            {"plot_fig_stat", "compute_cdf_by_class"},
        ),
        ("analysis/predictors/skill.py", "compute_skill", {"compute_null", "estimate_chain"}),
        ("markov/_checks.py", "estimate_chain", {"build_track_table"}),
        ("ocean/sweep.py", "build_layers", {"build_fixes"}),
        ("variables.py", "compute_onset", {"build_layers"}),
        ("tracks/read.py", "build_fixes", {"build_layers"}),
    ],
)
def test_editing_the_library_reruns_what_uses_it_and_no_more(clone, module, rerun, spared):
    path = clone / "src/hurricane_tpt" / module
    original = path.read_text()
    path.write_text(f"{original}EDITED = True\n")
    try:
        rules = reruns(clone)
    finally:
        path.write_text(original)
    assert rerun in rules and not rules & spared


def test_snakemakes_own_report(clone):
    snakemake(clone, "--report", "own.html", settings=SETTINGS, home=clone)
    assert "How soon RI follows, by intensity class" in (clone / "own.html").read_text()


def test_a_wheel_elsewhere_on_one_core_gives_the_same_bytes_and_a_check_that_can_fail(
    clone, out, tmp_path
):
    start([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], clone)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "installed")
    (folder := tmp_path / "my study").mkdir()

    def launch(*arguments, succeed=True):
        command = [
            sys.executable,
            "-c",
            "from hurricane_tpt.launcher import main; main()",
            *arguments,
        ]
        return start(command, folder, succeed, PYTHONPATH=str(tmp_path / "installed"))

    from_python = (
        "import hurricane_tpt as ht;"
        "study = ht.Study.from_tracks(tracks={'seasons': [2000, 2020]});"
        "print(ht.__file__, study.onset('sst_c')['odds_ratio'].gt(1).all())"
    )
    printed = start([sys.executable, "-c", from_python], folder, PYTHONPATH=tmp_path / "installed")
    assert "installed/hurricane_tpt/__init__.py True" in printed

    launch("init")
    assert "left as it is" in launch("init", succeed=False)
    (folder / "quick.yaml").write_text(json.dumps({**QUICK, **SETTINGS}), encoding="utf-16")
    output = launch(
        "run", "--configfile", "quick.yaml", "renew_reference", "--cores", "1", "--verbose"
    )
    assert "installed/hurricane_tpt/_workflow" in output
    tables = [path.relative_to(out) for path in out.rglob("*.csv")]
    tables = [table for table in tables if not table.name.startswith(("explorer", "answer"))]
    assert len(tables) > 35
    for table in tables:
        assert (folder / "results/bundled" / table).read_bytes() == (out / table).read_bytes(), (
            table
        )

    check = ["run", "check_reproducibility", "--configfile", "quick.yaml"]
    assert "tables agree with results/reference" in launch(*check)
    output = launch(*check, "--config", "ocean={barrier_layer_m: 8}", succeed=False)
    assert output.index("ocean.barrier_layer_m is 8, and was 5") < output.index("moved from")
    listed = (folder / "results/bundled/logs/check_reproducibility.log").read_text()
    assert "claim=The 5 m barrier layer threshold does not matter: estimate moved from" in listed
