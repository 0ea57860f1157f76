"""Chunks along time, the division into parts, and grids from before there were parts."""

import itertools
import os
from collections import Counter

import netCDF4
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

from hurricane_tpt import InputError, files
from hurricane_tpt.errors import InputWarning
from hurricane_tpt.files import describe_file, write_json
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean.files import grid_chunks, slabs
from hurricane_tpt.ocean.files.catalogue import Step
from hurricane_tpt.ocean.files.time_stamps import Stamp
from hurricane_tpt.ocean.grids import gathering, in_parts, storage
from hurricane_tpt.ocean.grids.computing import Ocean
from hurricane_tpt.ocean.grids.reuse import EarlierRun
from tests.ocean.files import DOMAIN, OCEAN, build, labelled

SIX = OCEAN.isel(time=slice(6))
PACKED = {"dtype": "i2", "scale_factor": 0.001, "add_offset": 20.0, "_FillValue": -32767}


def stored(ocean, chunks=None):
    ocean = ocean.copy()
    for name in ("thetao", "so"):
        ocean[name].encoding = PACKED | ({"chunksizes": chunks, "zlib": True} if chunks else {})
    return ocean


@pytest.mark.parametrize(
    "ocean",
    [
        stored(SIX, (4, 7, 3, 10)),
        stored(SIX.isel(time=slice(None, None, -1), lat=slice(None, None, -1)), (6, 1, 8, 72)),
        stored(SIX.transpose("lon", "time", "lat", "depth"), (5, 3, 2, 30)),
        stored(SIX.transpose("lat", "lon", "depth", "time")),
    ],
    ids=["tiles", "backward", "transposed", "time last"],
)
def test_chunks_along_time_give_the_same_grids(tmp_path, monkeypatch, ocean):
    monkeypatch.setattr(grid_chunks, "TILE_BYTES", 4000)
    monkeypatch.setattr(slabs, "MOST_COPIED_VALUES", 15_000)
    across_the_seam = Box(150, -160, -5, 20)
    found, expected = (
        xr.load_dataset(build(tmp_path / name, files, across_the_seam))
        for name, files in (("chunked", ocean), ("plain", stored(SIX)))
    )
    xr.testing.assert_equal(found, expected)
    assert sorted(path.name for path in (tmp_path / "chunked").iterdir()) == [
        "layers.nc",
        "ocean.nc",
    ]


def test_packed_values_are_read_as_xarray_reads_them(tmp_path):
    packed = build(tmp_path / "packed", stored(SIX))
    unpacked = xr.load_dataset(tmp_path / "packed/ocean.nc").drop_encoding()
    xr.testing.assert_equal(xr.load_dataset(packed), xr.load_dataset(build(tmp_path, unpacked)))


def test_steps_that_share_chunks_are_read_together(tmp_path, monkeypatch):
    runs = []

    def copied(variable, time, steps, *others):
        runs.append(steps)
        return grid_chunks.CopiedSteps(variable, time, steps, *others)

    monkeypatch.setattr(slabs, "CopiedSteps", copied)
    build(tmp_path, stored(SIX, (4, 7, 3, 10)))
    assert Counter(runs) == {range(4): 2, range(4, 6): 2}


@pytest.mark.parametrize("seed", range(30))
def test_tiles_cover_a_region_within_their_size_and_split_no_chunk(seed):
    rng = np.random.default_rng(seed)
    chunks, most = dict(zip("zyx", rng.integers(1, 9, 3), strict=True)), rng.integers(1, 3000)
    region = {name: slice(*np.cumsum(rng.integers(1, 20, 2))) for name in chunks}
    times_read, chunks_read = np.zeros((40, 40, 40), int), []
    for tile in grid_chunks._tiles(region, chunks, most):
        times_read[*tile.values()] += 1
        assert times_read[*tile.values()].size <= max(most, np.prod([*chunks.values()]))
        touched = (set(np.arange(40)[tile[name]] // chunks[name]) for name in chunks)
        chunks_read += itertools.product(*touched)
    assert np.all(times_read[*region.values()] == 1)
    assert times_read.sum() == times_read[*region.values()].size
    assert len(chunks_read) == len(set(chunks_read))


@pytest.mark.parametrize(
    ("step_values", "steps_per_chunk", "lengths"),
    [
        (10, 1, [365, 730]),  # by decade
        (1_000_000, 1, [365, 365, 365]),
        (2_000_000, 1, [183, 182, 183, 182, 183, 182]),
        (1_000_000, 100, [400, 400, 295]),
        (1_000_000, 2000, [1095]),
        (10_000_000, 2000, [400, 400, 295]),  # by the limit of the scratch file
    ],
)
def test_parts_follow_years_sizes_and_chunks(step_values, steps_per_chunk, lengths):
    days = np.arange("2009", "2012-01-02", dtype="M8[D]").astype("M8[s]")
    steps = [
        Step(period, slabs.Slab("a.nc", "t", "time", Stamp(k, None), steps_per_chunk), None)
        for k, period in enumerate(itertools.pairwise(days))
    ]
    assert [len(part) for part in in_parts.divide(steps, step_values)] == lengths


@pytest.fixture
def build_in_parts(tmp_path, monkeypatch):
    """Builds the files of `tmp_path` in parts of three steps, and returns the parts."""
    monkeypatch.setattr(in_parts, "MOST_VALUES", 3 * 30 * 8 * 14)

    def run(earlier=None, **options):
        paths, folder = sorted(tmp_path.glob("month*.nc")), tmp_path / "parts"
        ocean = Ocean.scan(paths, DOMAIN, **options)
        plan = in_parts.make_plan(ocean, [{"path": str(x)} for x in paths], "code", folder)
        parts = [folder / f"{name}.nc" for name in plan["parts"]]
        for part in parts:
            in_parts.build_part(plan, part, earlier)
        gathering.write_index(plan, parts, folder / "index.nc", "generated")
        return parts

    return run


def months(ocean=SIX):
    return [(f"month{k}.nc", ocean.isel(time=[k])) for k in range(6)]


def field(path, name="ild"):
    with storage.opened(path) as grids:
        return np.array([grids[name][step] for step in range(len(grids["time"]))])


@pytest.mark.parametrize("is_large", [False, True])
def test_a_part_is_renamed_by_just_what_changes_it(tmp_path, build_in_parts, monkeypatch, is_large):
    if is_large:
        monkeypatch.setattr(files, "MOST_BYTES_BY_CONTENT", 0)
    whole = build(tmp_path, months())
    first, second = build_in_parts()
    assert_array_equal(field(tmp_path / "parts/index.nc"), field(whole))
    assert storage.facts(tmp_path / "parts/index.nc") == storage.facts(whole)

    os.utime(tmp_path / "month4.nc", (1e9, 1e9))
    kept, redated = build_in_parts()
    assert kept == first and (redated != second) == is_large
    with netCDF4.Dataset(tmp_path / "month4.nc", "a") as file:
        file["so"][:] += 0.1
    kept, renewed = build_in_parts()
    assert kept == first and renewed not in (second, redated)
    parts = build_in_parts(temperature_drop_c=0.4)
    assert not {kept, renewed} & set(parts)
    parts[1].unlink()
    with pytest.raises(InputError, match="is gone"):
        field(tmp_path / "parts/index.nc")


def test_a_part_is_the_same_file_whatever_follows_it(tmp_path, build_in_parts):
    build(tmp_path, months())
    first, _ = build_in_parts()
    among_six = first.read_bytes()
    for month in (3, 4, 5):
        (tmp_path / f"month{month}.nc").unlink()
    assert build_in_parts() == [first] and first.read_bytes() == among_six


def test_codes_for_land_and_blank_steps_are_the_same_in_parts(tmp_path, build_in_parts):
    gappy = SIX.where(SIX["time"] > SIX["time"][2])  # the whole first part is blank
    with pytest.warns(InputWarning, match="2003-01, 2003-02, 2003-03. That is taken as a gap"):
        expected = field(build(tmp_path / "masked", gappy))
    for name, month in months(gappy.fillna(-99)):
        month.to_netcdf(tmp_path / name)
    with pytest.warns(InputWarning, match="2003-01, 2003-02, 2003-03. That is taken as a gap"):
        parts = build_in_parts(missing_values=[-99])
        assert_array_equal(field(tmp_path / "parts/index.nc"), expected)
        assert not set(parts) & set(build_in_parts(missing_values=[-99, 99]))
    for name, month in months(SIX * 0):
        month.to_netcdf(tmp_path / name)
    with pytest.raises(InputError, match="no water in the domain"):
        build_in_parts()


def test_the_user_is_told_the_disk_space_and_the_time_left(
    tmp_path, build_in_parts, monkeypatch, caplog
):
    monkeypatch.setattr(in_parts, "_WORTH_SAYING_S", 0)
    build(tmp_path, months())
    with caplog.at_level("INFO"):
        build_in_parts()
    _reading, disk, time_left = caplog.messages
    assert "to build: 2 of 2" in disk and time_left.startswith("Grids 1/2 parts done, about")


def test_a_warning_of_the_parts_is_given_once(tmp_path, build_in_parts):
    odd = SIX.assign(so=labelled(SIX["so"], units="S m-1"))
    for name, month in [months()[0], *months(odd)[1:]]:
        month.to_netcdf(tmp_path / name)
    with pytest.warns(InputWarning, match="as a conductivity is") as said:
        build_in_parts()
    assert [x.category for x in said].count(InputWarning) == 1


@pytest.mark.parametrize("change", [None, "its file", "the criteria", "the code", "a later format"])
def test_grids_from_before_the_parts_are_copied_if_they_still_hold(
    tmp_path, build_in_parts, change
):
    earlier = EarlierRun(build(tmp_path, months()), tmp_path / "notes.json")
    write_json(earlier.notes, {"inputs": [*map(describe_file, tmp_path.glob("month*"))]})
    with netCDF4.Dataset(earlier.grids, "a") as file:
        file["ild"][1] = 777  # shows that the step was not computed
        if change != "a later format":
            file.delncattr("deepest_m")
        if change == "the criteria":
            file.temperature_drop_c = 0.4
        if change == "the code":
            file["sss"][2] += 0.165
    if change == "its file":
        os.utime(tmp_path / "month1.nc", (2e9, 2e9))
    build_in_parts(earlier)
    found = field(tmp_path / "parts/index.nc")
    assert np.all(found[1] == 777) == (change is None)
    assert_array_equal(np.delete(found, 1, 0), np.delete(field(earlier.grids), 1, 0))


def test_grids_from_before_the_parts_are_found_among_those_set_aside(tmp_path):
    whole, folders = build(tmp_path, months()), [tmp_path / x for x in ("empty", "newer", "older")]
    for folder in folders[1:]:
        write_json(folder / "work/notes/ocean.json", {"inputs": []})
        (folder / "ocean").mkdir()
        (folder / "ocean/layers.nc").write_bytes(whole.read_bytes())
    assert EarlierRun.among(folders) is None
    with netCDF4.Dataset(folders[2] / "ocean/layers.nc", "a") as file:
        file.delncattr("deepest_m")
    assert EarlierRun.among(folders).grids == folders[2] / "ocean/layers.nc"
