"""Files whose headers declare far more than they hold."""

import tracemalloc

import netCDF4
import pytest

from hurricane_tpt import InputError
from hurricane_tpt.ocean import inspection
from hurricane_tpt.ocean.grids.computing import build_grids
from hurricane_tpt.ocean.inspection import describe_ocean, looks_like_an_ocean
from hurricane_tpt.settings.loading import load_settings, workflow_home
from tests.ocean.files import DOMAIN


def declared(path, curvilinear=False, **sizes):
    sizes = {"time": 2, "lat": 2, "lon": 2, **sizes}
    with netCDF4.Dataset(path, "w") as file:
        for name, size in sizes.items():
            file.createDimension(name, size)
            if name == "time" or not curvilinear:
                axis = file.createVariable(name, "f4", (name,), zlib=True, chunksizes=(2,))
                axis[:2] = [0, 1]
        file["time"].units = "days since 2010-01-01"
        for name in ("nav_lat", "nav_lon") if curvilinear else ():
            file.createVariable(name, "f4", ("lat", "lon"), zlib=True)
        file.createVariable("sst", "f4", ("time", "lat", "lon"), zlib=True)
    return path


@pytest.mark.parametrize(
    ("sizes", "fault"),
    [
        ({"lon": 2_000_000_000}, "2,000,000,000 entries along the dimension lon"),
        ({"time": 2_000_000_000}, "2,000,000,000 entries along the dimension time"),
        ({"record": 2_000_000_000}, "2,000,000,000 entries along the dimension record"),
        ({"time": 800_000}, "400,000 chunks of time"),
        ({"lat": 50_000, "lon": 50_000, "curvilinear": True}, "2,500,000,000 values of nav_lat"),
    ],
)
def test_a_declared_size_is_refused_before_it_is_allocated(tmp_path, sizes, fault):
    path, settings = declared(tmp_path / "huge.nc", **sizes), load_settings(workflow_home(), {})
    tracemalloc.start()
    try:
        assert looks_like_an_ocean(path)
        with pytest.raises(InputError, match=f"huge.nc: .*{fault}, and the limit is"):
            describe_ocean([path], settings)
        with pytest.raises(InputError, match=fault):
            build_grids([path], tmp_path / "layers.nc", DOMAIN, "")
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()


def test_a_depth_for_every_point_of_a_huge_grid_is_refused_unread(tmp_path):
    path = declared(tmp_path / "huge.nc", lat=50_000, lon=50_000, k=50)
    with netCDF4.Dataset(path, "a") as file:
        file.createVariable("depth", "f4", ("k", "lat", "lon"), zlib=True)
        file.createVariable("thetao", "f4", ("time", "k", "lat", "lon"), zlib=True)
    with pytest.raises(InputError, match="is not a list of fixed levels"):
        build_grids([path], tmp_path / "layers.nc", DOMAIN, "")


def test_only_the_first_of_very_many_casts_are_inspected(tmp_path, monkeypatch):
    monkeypatch.setattr(inspection, "_MOST_SAMPLES", 8)
    with netCDF4.Dataset(path := tmp_path / "casts.nc", "w") as file:
        file.createDimension("cast", 10_000_000)
        file.createDimension("level", 10_000)
        for name, values in {"thetao": [29, 27, 25], "depth": [0, 50, 150]}.items():
            about = {"zlib": True, "fill_value": -999, "chunksizes": (1, 100)}
            file.createVariable(name, "f4", ("cast", "level"), **about)[0, :3] = values
    shown = describe_ocean([path], load_settings(workflow_home(), {}))
    assert "1, with up to 10,000 samples each, from the start of the file" in shown
