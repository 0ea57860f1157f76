import csv

import numpy as np
import pandas as pd
import pytest

from hurricane_tpt.files import atomic_path
from hurricane_tpt.tables import read_columns, read_table, write_columns, write_table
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
    reproducibility.renew([path], reference)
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


def test_tables_are_written_as_pandas_writes_them_and_their_quick_copy_is_exact(tmp_path):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {
            "name": rng.choice(["", "NA", 'a "b", c', "two\nlines", "Ré"], 50),
            "time": np.datetime64("2000-01-01T00:00:00") + rng.integers(0, 10**9, 50),
            "value": np.append(
                rng.normal(size=47) * 10.0 ** rng.integers(-3, 12, 47), [np.nan] * 3
            ),
            "count": rng.integers(-5, 5, 50),
            "flag": rng.random(50) < 0.5,
        }
    )
    write_table(table, tmp_path / "a.csv")
    plain = table.astype({"flag": int}).assign(value=table["value"].round(12))
    expected = plain.to_csv(index=False, float_format="%.9g", lineterminator="\n")
    assert (tmp_path / "a.csv").read_text() == expected
    write_columns(table, tmp_path / "a.npz")
    flagged = table[table["flag"]].reset_index(drop=True)
    pd.testing.assert_frame_equal(read_columns(tmp_path / "a.npz", where="flag"), flagged)


def test_a_models_first_years_come_back(tmp_path):
    table = pd.DataFrame({"time": np.array(["0000-08-01T06", "0001-01-01"], "M8[s]"), "a": 1})
    write_table(table, tmp_path / "a.csv")
    pd.testing.assert_frame_equal(read_table(tmp_path / "a.csv"), table)
