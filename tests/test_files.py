import csv

import numpy as np
import pandas as pd
import pytest

from hurricane_tpt.errors import InputWarning
from hurricane_tpt.files import atomic_path
from hurricane_tpt.tables import read_fixes, read_table, write_fixes, write_table
from hurricane_tpt.workflow import reproducibility


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    (path := tmp_path / "a.csv").write_text("old")
    with pytest.raises(RuntimeError), atomic_path(path) as temporary:
        temporary.write_text("half")
        raise RuntimeError
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("a.csv", "old")]


def test_text_stays_text_in_a_spreadsheet_and_comes_back_unchanged(tmp_path):
    names = ["=1+1", "@SUM(A1)", "-5 to 0", "'quoted", "NA", "007", "a,\nb", ""]
    write_table(pd.DataFrame({"name": names, "value": -1.5}), tmp_path / "a.csv", "+data")
    with (tmp_path / "a.csv").open(newline="") as file:
        rows = list(csv.reader(file))
    assert rows[1] == ["'=1+1", "-1.5", "'+data"]
    assert not any(row[0].startswith(("=", "@", "-")) for row in rows)
    assert read_table(tmp_path / "a.csv")["name"].tolist() == names


def test_the_comparison_names_what_moved_and_ignores_rounding(tmp_path):
    old = pd.DataFrame(
        {"source": ["TS", "1", "2"], "hours": 6, "cdf": [0.5, np.nan, 0.2], "verdict": "agrees"}
    )
    path, reference = tmp_path / "a.csv", tmp_path / "reference"

    def moved(table):
        write_table(table, path)
        return reproducibility.differences([path], reference)

    assert moved(old) == ["a.csv: only in the run"]
    write_table(old, reference / "a.csv")
    assert moved(old.assign(cdf=old["cdf"] * (1 + 1e-7))) == []
    assert moved(old.assign(cdf=[0.50001, 0.0, 0.2], verdict=["agrees", "agrees", "differs"])) == [
        "a.csv: source=TS, hours=6: cdf moved from 0.5 to 0.50001",
        "a.csv: source=1, hours=6: cdf moved from nan to 0.0",
        "a.csv: source=2, hours=6: verdict moved from agrees to differs",
    ]
    assert moved(old[1:].drop(columns="verdict")) == [
        "a.csv: column verdict is only in the reference",
        "a.csv: row source=TS, hours=6 is only in the reference",
    ]
    assert reproducibility.differences([], reference) == ["a.csv: only in the reference"]


def test_a_run_with_a_reference_of_its_own_is_held_to_the_tables_there(tmp_path):
    tables = [tmp_path / "global/claims.csv", tmp_path / "global/tables/a.csv"]
    assert reproducibility.reference_for(tables, tmp_path / "r") == (tables, tmp_path / "r")
    write_table(pd.DataFrame({"a": [1]}), tmp_path / "r/global/a.csv")
    found = reproducibility.reference_for(tables, tmp_path / "r")
    assert found == (tables[1:], tmp_path / "r/global")


def test_renewing_touches_no_other_runs_reference_and_deletes_nothing(tmp_path):
    def renew(run, *names):
        paths = [tmp_path / run / name for name in ("claims.csv", *names)]
        for path in paths:
            write_table(pd.DataFrame({"run": [run]}), path)
        reproducibility.renew(paths, tmp_path / "r")
        stored = (tmp_path / "r").rglob("*.csv")
        return {str(x.relative_to(tmp_path / "r")): read_table(x)["run"][0] for x in stored}

    default = {"claims.csv": "bundled", "a.csv": "bundled"}
    assert renew("bundled", "a.csv") == default
    both = default | {"mine/claims.csv": "mine", "mine/b.csv": "mine"}
    assert renew("mine", "b.csv") == both
    with pytest.warns(InputWarning, match="a.csv is no table of this run"):
        assert renew("bundled") == both


@pytest.mark.parametrize("name", ["state", "box", "source", "x", "y", "note", "unit", "data"])
def test_a_users_numbers_come_back_to_the_last_digit_whatever_their_name_or_size(tmp_path, name):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {
            "storm_id": rng.choice(["007", "NA", 'a "b", c', "two\nlines", "Ré"], 200),
            "time": np.datetime64("2000-01-01T00:00:00") + rng.integers(0, 10**9, 200),
            name: np.append(rng.normal(size=199) * 10.0 ** rng.integers(-30, 30, 199), np.nan),
        }
    )
    write_fixes(table, tmp_path / "a.csv")
    pd.testing.assert_frame_equal(read_fixes(tmp_path / "a.csv"), table, check_exact=True)


def test_results_keep_nine_digits_at_any_size_and_flags_are_0_or_1(tmp_path):
    table = pd.DataFrame({"per": [1.2345678912e-13, -0.0, np.nan], "flag": [True, False, True]})
    write_table(table, tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text() == "per,flag\n1.23456789e-13,1\n0,0\n,1\n"


def test_a_models_first_years_come_back(tmp_path):
    table = pd.DataFrame({"time": np.array(["0000-08-01T06", "0001-01-01"], "M8[s]"), "a": 1})
    write_table(table, tmp_path / "a.csv")
    pd.testing.assert_frame_equal(read_table(tmp_path / "a.csv"), table)
