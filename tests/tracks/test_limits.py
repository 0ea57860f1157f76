"""Oversized tracks and settings are refused before they take the memory."""

import gzip
import tracemalloc

import netCDF4
import pandas as pd
import pytest

from hurricane_tpt import InputError, text
from hurricane_tpt.settings.loading import layered_settings, workflow_home
from hurricane_tpt.settings.reading import read_assignment, read_config
from hurricane_tpt.tracks.assemble import assemble_fixes
from hurricane_tpt.tracks.formats import detect
from hurricane_tpt.tracks.table.header import MAX_COLUMNS
from hurricane_tpt.workflow.inspection import describe
from tests.tracks.storms import random_storms, reading

BASIC = ["id", "time", "lat", "lon", "wind_kt"]


def test_a_gzip_is_measured_once_and_not_kept(tmp_path, monkeypatch):
    (path := tmp_path / "a.csv.gz").write_bytes(gzip.compress(b"0" * 10**6) * 30)
    assert len(text.read_bytes(path, 30)) == 30 * 10**6
    monkeypatch.setattr(detect, "MAX_FILE_MB", 29)
    settings, opened, real = layered_settings(workflow_home()), [], gzip.open
    monkeypatch.setattr(gzip, "open", lambda *given: opened.append(given) or real(*given))
    tracemalloc.start()
    with pytest.raises(InputError, match="more than the limit of 29 MB"):
        describe([str(path)], settings)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert len(opened) == 1 and peak < 15 * 10**6


@pytest.mark.parametrize("delimiter", [",", "\t", " "])
@pytest.mark.parametrize("columns", [MAX_COLUMNS + 1, 50_000])
@pytest.mark.parametrize("basic_first", [True, False])
def test_too_many_columns(load, delimiter, columns, basic_first):
    others = [f"c{number}" for number in range(columns - len(BASIC))]
    header = delimiter.join(BASIC + others if basic_first else others + BASIC)
    with pytest.raises(InputError, match=f"line 1 has {columns:,} columns, and the limit is 2,000"):
        load(header + "\n" + delimiter.join(["1"] * columns) + "\n")


@pytest.mark.filterwarnings("error")
def test_hundreds_of_columns_are_read_and_joined_without_a_word(tmp_path):
    storms = random_storms(0, 1)
    many = pd.DataFrame({f"c{number}": storms["lat"] + number for number in range(150)})
    storms[["storm_id", "time"]].join(many).to_csv(path := tmp_path / "a.csv", index=False)
    fixes, _ = assemble_fixes(storms, reading(join=[{"path": path}]))
    pd.testing.assert_frame_equal(fixes.iloc[:, 8:], many)


@pytest.mark.parametrize(
    ("sizes", "names"),
    [
        ([2_000_000_000], BASIC),
        ([1_000_000, 1_000_000], BASIC),
        ([1_000_000, 1_000_000], ["sid", "time", "lat", "lon", "usa_wind"]),
        ([10_000_000], [*BASIC, *(f"c{number}" for number in range(30))]),
    ],
    ids=["a dimension", "their product", "IBTrACS", "all variables"],
)
def test_a_netcdf_header_that_declares_too_much(load, tmp_path, sizes, names):
    with netCDF4.Dataset(path := tmp_path / "a.nc", "w") as file:
        dimensions = [file.createDimension(f"d{i}", size).name for i, size in enumerate(sizes)]
        for name in names:
            file.createVariable(name, "f4", dimensions, chunksizes=[100] * len(sizes))
    with pytest.raises(InputError, match=r"tracks\.dat: the header declares .* the limit is"):
        load(path.read_bytes())


def test_a_large_netcdf_file_that_was_never_written(load, tmp_path):
    with netCDF4.Dataset(path := tmp_path / "a.nc", "w") as file:
        file.createDimension("record", 200_000)
        for name in BASIC:
            file.createVariable(name, "f4", ["record"])
    with pytest.raises(InputError, match="no value of lat was written"):
        load(path.read_bytes())


def nested(level):
    return "a0: &a0 {k: 1}\n" + "".join(
        f"a{n + 1}: &a{n + 1} {level.format(', '.join([f'*a{n}'] * 9))}\n" for n in range(12)
    )


@pytest.mark.parametrize(
    "content",
    [nested("[{}]"), nested("{{<<: [{}]}}"), "predictors: &a [*a]", "ri: &a {window: *a}"],
    ids=["nested", "merged", "a list in itself", "a group in itself"],
)
def test_aliases_without_end(tmp_path, content):
    (tmp_path / "c.yaml").write_text(content)
    with pytest.raises(InputError, match=r"c\.yaml: .* limit of 200,000 values"):
        read_config(tmp_path / "c.yaml")


def test_ordinary_aliases_are_read():
    boxes = read_assignment("boxes={blt_m: &edges [0, 10], mld_m: *edges}")["boxes"]
    assert boxes == {"blt_m": [0, 10], "mld_m": [0, 10]}
