"""An ensemble's members."""

import numpy as np
import pandas as pd
import pytest

from hurricane_tpt import InputError, Study, data, read_tracks
from hurricane_tpt.errors import InputWarning
from hurricane_tpt.tracks.assemble import assemble_fixes
from hurricane_tpt.tracks.ensembles import related_storms
from tests.tracks.storms import as_csv, reading

pytestmark = pytest.mark.filterwarnings("error::hurricane_tpt.errors.InputWarning")
STEP = np.arange(12)


def members(labels=range(4), column="member", apart_deg=0):
    """One id in several versions. The first two are the same, as a control and its twin are."""
    versions = [
        pd.DataFrame(
            {
                "id": "AL072010",
                column: label,
                "time": pd.date_range("2010-08-10", periods=12, freq="6h"),
                "lat": 12 + 0.2 * STEP * max(number, 1),
                "lon": -52.0 - STEP - apart_deg * number,
                "wind_kt": 35 + 5 * STEP * (1 + number // 2),
            }
        )
        for number, label in enumerate(labels)
    ]
    return pd.concat(versions).sort_values("time", kind="stable")


@pytest.mark.parametrize(
    ("labels", "column", "rename"),
    [
        (range(4), "member", None),
        (range(4), "sample", {"sample": "member"}),
        (["c0", "p1", "n1", "-1"], "Ensemble member", None),
    ],
)
def test_each_member_is_a_storm_of_its_own(load, labels, column, rename):
    table = members(labels, column)
    with pytest.warns(InputWarning, match="not independent") as caught:
        fixes = load(as_csv(table), rename=rename)
    assert len(caught) == 1 and list(fixes.groupby("storm_id").size()) == [12] * 4
    assert sorted(fixes.groupby("storm_id")["intensity_kt"].max()) == [90, 90, 145, 145]
    assert related_storms(fixes) == 4


def test_the_dependence_of_members_is_noted_beside_the_results():
    with pytest.warns(InputWarning):
        study = Study.from_tracks(
            members(), tracks={"seasons": [2010, 2010]}, ocean={"source": "none"}
        )
    assert "Caution: Of the 4 storms, 4 are members of an ensemble" in repr(study)


def test_a_joined_table_gives_each_member_its_own_rows(tmp_path):
    table = members()
    shear = table[["id", "time", "member"]].assign(shear=10 + table["member"])
    shear.to_csv(path := tmp_path / "shear.csv", index=False)
    with pytest.warns(InputWarning, match="not independent") as caught:
        fixes, _ = assemble_fixes(table, reading(join=[{"path": path}]))
    assert len(caught) == 1 and fixes["shear"].equals(10 + fixes["member"])


def test_members_under_another_name_are_shown_the_setting(load):
    with pytest.raises(InputError, match=r"tracks\.rename: \{YOUR_COLUMN: member\}"):
        load(as_csv(members(column="sample")))


def test_members_are_known_in_files_of_their_own_or_under_ids_of_their_own(load):
    table = members().query("member > 0")
    files = {f"run{k}.csv": as_csv(x.drop(columns="member")) for k, x in table.groupby("member")}
    with pytest.warns(InputWarning):
        assert related_storms(load(files)) == 3
    fixes = load(as_csv(table.assign(id=table["member"] + 10)))
    assert sorted(set(fixes["storm_id"])) == ["11", "12", "13"] and related_storms(fixes) == 3
    assert related_storms(fixes.drop(columns="member")) == 0  # nothing then says they are members


def test_storms_that_only_share_a_number_are_independent(load):
    with pytest.warns(InputWarning, match="storm of its own"):
        fixes = load(as_csv(members(apart_deg=10)))
    assert fixes["storm_id"].nunique() == 4 and related_storms(fixes) == 0
    assert related_storms(read_tracks(data.TRACKS).assign(member=1)) == 0
