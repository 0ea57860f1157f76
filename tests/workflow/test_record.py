"""The record of a results folder, on three toy rules that a few lines here carry out."""

import ast
import io
import json
import os
import shutil
import tokenize
from pathlib import Path
from types import SimpleNamespace

import pytest

from hurricane_tpt import InputError, variables
from hurricane_tpt.workflow import fingerprint, record, set_aside
from hurricane_tpt.workflow.results_folder import ResultsFolder
from tests.workflow.running import HOME

TABLE, CHAINS, REPORT = "table.csv", ["chains/a.nc", "chains/b.nc"], "report.html"


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("tracks.txt").write_text("storms")


def rules(threshold=30, sections="ab", code="1", out="out"):
    def rule(name, inputs, output, **params):
        log = f"{out}/logs/{name}{'/{section}' * ('{' in output)}.log"
        return SimpleNamespace(
            name=name, input=inputs, output=[f"{out}/{output}"], log=[log], params=params
        )

    def chains(_):
        return [f"{out}/chains/{section}.nc" for section in sections]

    chain = f"chains/{{section,{'|'.join(sections)}}}.nc"
    return [
        rule("report", [chains], REPORT, table=f"{out}/{TABLE}", patience=lambda _, threads: 9),
        rule("chain", [f"{out}/{TABLE}"], chain, code=code, plan=lambda x: x.section),
        rule("table", ["tracks.txt"], TABLE, threshold=threshold),
    ]


def folder(by_date=(), **settings):
    return ResultsFolder(settings.get("out", "out"), rules(**settings), by_date=by_date)


def make(*names, text="made"):
    for name in names:
        Path("out", name).parent.mkdir(parents=True, exist_ok=True)
        Path("out", name).write_text(text)


def run(names=(TABLE, *CHAINS, REPORT), **settings):
    (results := folder(**settings)).start()
    make(*(name for name in names if not Path("out", name).exists()))
    results.finish()


def files(root="out"):
    found = (path.relative_to(root) for path in Path(root).rglob("*") if path.is_file())
    return {str(x) for x in found if x.parts[0] not in ("set_aside", "work", record.NAME)}


def test_a_change_outdates_its_step_and_all_after_it():
    run()
    assert not folder().stale
    assert set(folder(threshold=35).stale) == {TABLE, *CHAINS, REPORT}
    assert set(folder(sections="a").stale) == {"chains/b.nc", REPORT}
    edited = folder(code="2")
    assert edited.describe() == "3 out-of-date files (the code changed)"
    assert edited.must_run("chain a") and not edited.must_run("table")
    assert files() == {TABLE, *CHAINS, REPORT}  # looking moves nothing


@pytest.mark.parametrize("by_date", [[], ["tracks.txt"]])
def test_an_input_counts_by_content_or_else_by_any_other_date(by_date):
    run(by_date=by_date)
    os.utime("tracks.txt", (1e9, 1e9))
    assert bool(folder(by_date).stale) == bool(by_date)
    run(by_date=by_date)
    Path("tracks.txt").write_text("STORMS")
    os.utime("tracks.txt", (5e8, 5e8) if by_date else (1e9, 1e9))
    assert folder(by_date).describe() == "4 out-of-date files (the inputs changed)"


def test_one_target_sets_all_aside_but_the_users_files(capsys):
    run()
    make("chains/mine.nc", "logs/chain/b.log", "chains/.a.nc.0123abcd.part")
    run([TABLE], threshold=35, sections="a")
    (place,) = set_aside.places(Path("out"))
    assert files() == {TABLE, "chains/mine.nc"}
    assert files(place) == {TABLE, *CHAINS, REPORT, "logs/chain/b.log"}
    assert capsys.readouterr().err == (
        f"Moved 4 out-of-date files (the settings changed) to {place}.\n"
    )


def test_a_copy_is_current_under_any_name_and_with_any_dates():
    run()
    shutil.copytree("out", "copy")
    os.utime(f"copy/{TABLE}", (4e9, 4e9))
    (copy := folder(out="copy")).mend_dates()
    assert not copy.stale and Path("copy", REPORT).stat().st_mtime == 4e9


def test_a_result_that_was_edited_or_never_recorded_is_out_of_date():
    run([TABLE, *CHAINS])
    make(REPORT)
    assert folder().describe() == "1 out-of-date file (nothing records what made them)"
    make("chains/a.nc", text="another run's")
    assert set(folder().stale) == {"chains/a.nc", REPORT}


def test_what_was_made_from_an_edited_result_is_out_of_date():
    run()
    make(TABLE, text="edited")
    assert set(folder().stale) == {TABLE, *CHAINS, REPORT}


def test_setting_aside_never_overwrites_what_was_set_aside_before():
    for text in ("first", "second"):
        make(TABLE, text=text)
        set_aside.move(Path("out"), [TABLE], join_latest=True)
    assert {(x / TABLE).read_text() for x in set_aside.places(Path("out"))} == {"first", "second"}


def test_what_a_killed_run_has_finished_is_kept():
    (killed := folder()).start()
    make(TABLE)
    del killed
    assert not folder().stale and set(folder(threshold=35).stale) == {TABLE}


def test_what_rests_on_a_file_that_came_out_otherwise_is_set_aside():
    run()
    for text, left in [("made", {TABLE, *CHAINS, REPORT}), ("more months", {TABLE})]:
        (forced := folder()).start()
        make(TABLE, text=text)
        os.utime(f"out/{TABLE}", (len(text), len(text)))
        forced.finish()
        assert files() == left and not folder().stale


def test_nothing_is_kept_that_was_made_while_its_input_changed():
    (results := folder()).start()
    Path("tracks.txt").write_text("other storms")
    make(TABLE)
    results.finish()
    assert not files()


def test_a_second_run_pulls_no_file_from_under_the_first():
    (first := folder()).start()
    for made in ([], [TABLE]):
        make(*made)
        with pytest.raises(InputError, match="another run is at work in out"):
            folder(threshold=35).start()
        assert files() == set(made)
    run([TABLE, "chains/a.nc"])  # of the same state
    make("chains/b.nc")
    first.finish()
    assert files() == {TABLE, *CHAINS} and not folder().stale


@pytest.mark.parametrize("stored", [None, "{", "[]", {"../tracks.txt": {}}])
def test_without_a_sound_record_only_files_known_for_ours_are_set_aside(stored):
    ours = [TABLE, "figures/fig_heatmap_blt.png", "tables/fig_onset_given.csv", "ocean/layers.nc"]
    ours += ["logs/estimate_chain/shear.log", "chains/shear.nc", "figures/fig_heatmap_shear.pdf"]
    own = ["figures/fig_onset_for_the_talk.png", "chains/mine.nc", "tables/fig_mine.csv"]
    make(*ours, *own)
    if isinstance(stored, dict):
        entry = {"step": "table", "made_from": {}, "content": None, "logs": []}
        stored = json.dumps({**record.FORMAT, "files": dict.fromkeys(stored, entry)})
    if stored:
        make(record.NAME, text=stored)
    run([])
    assert files() == set(own) and files(*set_aside.places(Path("out"))) == set(ours)
    assert Path("tracks.txt").exists()


def test_parts_of_the_grids_are_set_aside_and_taken_back():
    old, new = "2004-06-01_0123456789", "2004-06-01_abcdef0123"
    make(f"ocean/parts/{old}.nc", "ocean/parts/2004-06-01_mine.nc")
    set_aside.keep_to_parts(Path("out"), [new])
    assert files() == {"ocean/parts/2004-06-01_mine.nc"}
    set_aside.keep_to_parts(Path("out"), [old])
    assert files() == {f"ocean/parts/{old}.nc", "ocean/parts/2004-06-01_mine.nc"}


def tokens(source):
    """What Python's own tokenizer finds, but for comments and the layout."""
    layout = {tokenize.COMMENT, tokenize.NL, tokenize.NEWLINE, tokenize.INDENT, tokenize.DEDENT}
    found = tokenize.generate_tokens(io.StringIO(source).readline)
    return [token for token in found if token.type not in layout]


def test_the_digest_of_code_loses_nothing_but_docstrings_and_comments():
    for path in [*HOME.glob("src/**/*.py"), *HOME.glob("scripts/*.py")]:
        source = path.read_text(encoding="utf-8")
        alone = (x.value for x in ast.walk(ast.parse(source)) if isinstance(x, ast.Expr))
        docstrings = {(x.lineno, x.col_offset) for x in alone if isinstance(x, ast.Constant)}
        code = [x.string for x in tokens(source) if x.start not in docstrings or x.string == "..."]
        kept = iter(token.string for token in tokens(fingerprint.bare_code(source)))
        assert all(token in kept for token in code), path  # in their order
    plain = 'def f(x):\n    """One."""\n    return {"#": x, "a": \'#\'}\n'
    remarked = plain.replace("One.", "Two,\n\n    # three.").replace(
        "}", '}  # it\'s "so"\n\n# end'
    )
    assert fingerprint.bare_code(f"# start\n{remarked}") == fingerprint.bare_code(plain)
    for changed in (plain.replace('"#"', '"#!"'), plain.replace("'#'", "'#!'")):
        assert fingerprint.bare_code(changed) != fingerprint.bare_code(plain)


@pytest.mark.parametrize(
    "script", ["build_layers", "build_grid_part", "plan_grids", "gather_grids"]
)
def test_the_grids_count_their_own_code_and_fields_but_no_label(script, monkeypatch):
    path, digest = HOME / f"scripts/{script}.py", fingerprint._digest
    before = fingerprint.fingerprint_of_grids(path)
    for module, counts in [("variables", 0), ("settings/types", 0), ("ocean/grids/storage", 1)]:
        edited = Path(variables.__file__).parent / f"{module}.py"
        monkeypatch.setattr(fingerprint, "_digest", lambda x, y=edited: digest(x) + b"!" * (x == y))
        assert (fingerprint.fingerprint_of_grids(path) != before) == counts, module
    monkeypatch.setattr(fingerprint, "_digest", digest)
    field = variables.Field("d20", "depth", "m", variables.OceanData.TEMPERATURE_PROFILE)
    monkeypatch.setitem(variables.OCEAN_FIELDS, "d20_m", field)
    assert fingerprint.fingerprint_of_grids(path) != before
