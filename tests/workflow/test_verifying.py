"""The check against a reference, the comparison of two runs, and opening a folder."""

import json
from pathlib import Path

import pandas as pd
import pytest

from hurricane_tpt import InputError, Study
from hurricane_tpt.errors import InputWarning
from hurricane_tpt.files import sha256, write_json
from hurricane_tpt.launcher import main
from hurricane_tpt.report.provenance import FORMAT
from hurricane_tpt.settings.loading import layered_settings, workflow_home
from hurricane_tpt.settings.views import data_name
from hurricane_tpt.tables import write_fixes, write_table
from hurricane_tpt.workflow import record, reproducibility
from hurricane_tpt.workflow.origins import Origin

REFERENCE = Path("results/reference")
OWN = {
    "tracks": {"source": "file", "path": "/home/ann/storms.csv", "join": ["/home/ann/shear.csv"]}
}


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def results(run, ratio=1.5, shear="1", numpy="2.0", **settings):
    """Write a results folder with generated numbers; return its tables and origin."""
    folder, settings = Path("results", run), layered_settings(workflow_home(), settings)
    inputs = {"tracks": [{"file": "shear.csv", "sha256": shear, "origin": "/home/ann"}]}
    about = {**FORMAT, "settings": settings | {"run": run}, "inputs": inputs}
    write_json(folder / "provenance.json", about := about | {"versions": {"numpy": numpy}})
    onset = {"predictor": "shear", "adjustment": ["intensity", "full"], "per": 10}
    onset |= {"odds_ratio": [9, ratio], "low": 1.1, "high": 2.6, "p_adjusted": 0.1 / ratio**2}
    trend = {"axis": ["shear"], "observed": ratio, "null_mean": 1, "p_adjusted": 0.5}
    claims = {
        "claim": ["One", "Two"],
        "verdict": ["agrees", "agrees" if ratio > 1.3 else "differs"],
    }
    tables = {"claims": claims, "tables/fig_onset": onset, "tables/fig_null_trends": trend}
    for name, table in tables.items():
        named = None if name == "claims" else data_name(settings)
        write_table(pd.DataFrame(table), folder / f"{name}.csv", named)
    return [folder / f"{name}.csv" for name in tables], Origin.of(about)


def pin(*arguments, **options):
    tables, origin = results(*arguments, **options)
    reproducibility.renew(tables, REFERENCE, origin)


def check(*arguments, **options):
    return reproducibility.check(*results(*arguments, **options), [REFERENCE], Path("log"))


def refusal(*arguments, **options):
    with pytest.raises(InputError) as raised:
        check(*arguments, **options)
    return " ".join(str(raised.value).split())


@pytest.mark.parametrize(
    ("change", "cause", "advises_renewing"),
    [
        ({"shear": "2", "numpy": "3"}, "the input shear.csv differs in content", False),
        ({"ri": {"threshold_kt": 35}}, "the setting ri.threshold_kt is 35, and was 30", False),
        ({"numpy": "3.0"}, "numpy is 3.0, and was 2.0", True),
        ({"figures": {"dpi": 30}}, "so the code or the machine differs", True),
    ],
)
def test_the_cause_comes_before_the_numbers(change, cause, advises_renewing):
    pin("mine", **OWN)
    said = refusal("mine", 1.6, **OWN, **change)
    assert said.index(cause) < said.index("odds_ratio moved from 1.5 to 1.6")
    assert ("renew_reference" in said) == advises_renewing
    assert ("numpy" in said) == cause.startswith("numpy")


def test_a_reference_holds_on_another_machine():
    url = {"oras5": {"opendap_url": "http://127.0.0.1/secret"}}
    pin("mine", **OWN, ocean=url, downloads={"cache": "/home/ann/cache"})
    stored = (REFERENCE / "mine/made_from.json").read_text()
    assert "/home" not in stored and "secret" not in stored and "storms.csv" in stored
    elsewhere = json.loads(json.dumps(OWN).replace("ann", "bo"))
    assert check("mine", numpy="3.0", **elsewhere) == f"All 3 tables agree with {REFERENCE}/mine"


@pytest.mark.parametrize("of_an_earlier_release", [False, True])
def test_only_the_default_run_is_held_to_the_default_reference(of_an_earlier_release):
    pin("bundled")
    if of_an_earlier_release:
        (REFERENCE / "made_from.json").unlink()
    assert "All 3 tables agree" in check("renamed")
    assert "moved from 1.5 to 1.6" in refusal("renamed", 1.6)
    assert "moved from 1.5 to 1.6" in refusal("bundled", 1.6, seed=2)
    for run, settings in [("mine", {"seed": 2}), ("mine", OWN), ("bundled", OWN)]:
        said = refusal(run, 1.6, **settings)
        assert "has no reference" in said and "renew_reference" in said and "moved" not in said
    pin("mine", 1.6, **OWN)  # as it advises
    assert "All 3 tables agree" in check("mine", 1.6, **OWN)


def test_a_reference_of_an_earlier_release_need_not_have_what_is_newer():
    pin("bundled")
    write_table(pd.read_csv(REFERENCE / "claims.csv")[["claim"]], REFERENCE / "claims.csv")
    (REFERENCE / "fig_null_trends.csv").unlink()
    assert "2 differences" in refusal("bundled")
    (REFERENCE / "made_from.json").unlink()
    with pytest.warns(InputWarning, match="lacks 2 newer tables or columns"):
        assert "All 2 tables agree" in check("bundled")


def test_two_runs_side_by_side(capsys):
    results("a")
    results("b", 1.2, shear="2", ri={"threshold_kt": 35})
    answer = {"predictor": ["shear"], "verdict": "a link", "decided_by": "all"}
    write_table(pd.DataFrame(answer), "results/b/answer.csv")
    before = {path: sha256(path) for path in Path().rglob("*.*")}
    main(["compare", "results/a", "b"])
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert {
        *("ri.threshold_kt: 30 in A, 35 in B", "shear.csv differs in content"),
        *("shear, per 10 1.50 [1.10, 2.60] * 1.20 [1.10, 2.60]", "shear +0.500 +0.200"),
        *("shear - a link", "Two agrees differs", "A has no answer.csv; a whole run adds that."),
    } <= set(lines)
    assert before == {path: sha256(path) for path in Path().rglob("*.*")}
    with pytest.raises(SystemExit, match=r"results/c is no finished run.* results/a or results/b"):
        main(["compare", "results/a", "results/c"])


def test_the_help_of_run_is_short_and_names_the_targets(capsys):
    main(["run", "--help"])
    shown = capsys.readouterr().out
    assert len(shown.splitlines()) < 40 and "check_reproducibility" in shown


def test_a_folder_opens_as_one_state_or_not_at_all():
    seasons = {"tracks": {"seasons": [1995, 2020]}, "ocean": {"source": "none"}}
    study, folder = Study.from_tracks(**seasons), Path("run")
    fixes, about = study.fixes, {**FORMAT, "settings": study._settings}
    about["counts"] = {"selection": {"fixes in RI": int((fixes["ri"] & fixes["selected"]).sum())}}
    write_json(folder / "provenance.json", about)
    newer = ["change_6h_kt", "change_12h_kt", "day_of_year", "prior_speed_kt"]
    write_fixes(fixes.drop(columns=newer), folder / "tracks.csv")
    pd.testing.assert_frame_equal(Study.open(folder).onset("speed_kt"), study.onset("speed_kt"))

    write_json(folder / "work/notes/selection.json", {"counts": {"fixes in RI": 1}})
    with pytest.raises(InputError, match=r"mixes .* other counts than selection\.json"):
        Study.open(folder)
    (folder / "work/notes/selection.json").unlink()

    entry = {"step": "", "made_from": {}, "logs": []}
    made = {x.name: {**entry, "content": sha256(x)} for x in folder.glob("*.*")}
    write_fixes(fixes.assign(ri=fixes["acceleration_kt_per_day"] >= 35), folder / "tracks.csv")
    with pytest.raises(InputError, match=r"mixes .* fixes in RI"):
        Study.open(folder)
    record.write(folder, made)
    with pytest.raises(InputError, match=r"tracks\.csv is not the file that the run made"):
        Study.open(folder)
    (folder / "provenance.json").unlink()
    with pytest.raises(InputError, match="Run the workflow to its end"):
        Study.open(folder)
