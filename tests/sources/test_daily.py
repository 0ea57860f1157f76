"""The daily route, with the real Copernicus Marine toolbox against a mock on loopback."""

import logging
import re
import socket
import sys
import time
from importlib import reload
from importlib.util import find_spec

import netCDF4
import numpy as np
import pytest
import xarray as xr

from hurricane_tpt.errors import InputError, InputWarning
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean.files.date_arithmetic import DAY as ONE_DAY
from hurricane_tpt.ocean.grids.computing import build_grids
from hurricane_tpt.ocean.sampling import sample
from hurricane_tpt.sources import crops, plan
from hurricane_tpt.sources.cache import Cache
from hurricane_tpt.sources.daily import DailyOras5
from hurricane_tpt.sources.marine import DATASET, VARIABLES, Marine, _import_toolbox
from hurricane_tpt.sources.plan import periods_needed
from hurricane_tpt.sources.retry import Policy
from tests.ocean.oceans import ORAS5_LEVELS
from tests.sources.marine_server import (
    PASSWORD,
    PRODUCT,
    MarineServices,
    confine_toolbox,
    generated_level,
)

DOMAIN, SHELF = Box(-62, -60, 15, 17), Box(48, 50, 15, 17)
DAY, NOON = "2005-08-10", ["2005-08-10T12"]  # the centre of a day needs that day alone


def retrieve_daily(times, cache, policy, before=()):
    product = DailyOras5(cache, policy)
    return product.retrieve(product.in_record(periods_needed(times, "D", before)))


@pytest.fixture
def server(tmp_path, monkeypatch):
    if not find_spec("copernicusmarine"):
        pytest.skip("needs the daily extra")
    with MarineServices() as server:
        server.strays = confine_toolbox(server, monkeypatch, tmp_path)
        server.get = lambda times, domain=DOMAIN, attempts=2, hours=0.01, **options: retrieve_daily(
            times, Cache(tmp_path / "cache", domain), Policy(attempts, 0, 5, hours), **options
        )
        yield server
    assert not server.strays


def true_values(variable, day, lon):
    levels = [generated_level(variable, np.datetime64(day), z, lon) for z in ORAS5_LEVELS[:35]]
    return np.array(levels)[:, None, :]


def assert_true_values(manifest):
    assert manifest
    for entry in manifest:
        field = xr.load_dataset(entry["path"])[entry["variable"]][0]
        truth = true_values(entry["variable"], entry["period"], field["longitude"].values)
        np.testing.assert_array_equal(field, np.broadcast_to(truth, field.shape))


def store_unchecked(tmp_path, domain, days, holes=()):
    """Cache crops that do not record their wet cells; `holes` are (variable, day, index)."""
    cache = Cache(tmp_path / "cache", domain)
    lon = np.arange(cache.box.west, cache.box.east + 0.5, 0.5, dtype="f4")
    coords = {"depth": ORAS5_LEVELS[:35], "latitude": np.arange(14, 18.5, 0.5), "longitude": lon}
    for variable, day in ((variable, day) for day in days for variable in VARIABLES):
        values = true_values(variable, day, lon).repeat(9, axis=1)
        for index in (hole[2] for hole in holes if hole[:2] == (variable, day)):
            values[index] = np.nan
        field = xr.DataArray(values, coords, list(coords), variable)
        start, path = np.datetime64(day, "s"), cache.path("marine", f"{variable}_{day}.nc")
        crops.store(field, (start, start + ONE_DAY), DATASET, domain, path)
        with netCDF4.Dataset(path, "a") as crop:
            crop.delncattr("wet_cells")


def test_no_other_address_can_be_reached(server):
    with MarineServices() as another, socket.socket() as client:
        for reach in (client.connect, socket.create_connection):
            with pytest.raises(AssertionError, match="tried to reach"):
                reach(another.server_address)
    assert server.strays == [another.server_address] * 2 and not another.requests
    server.strays.clear()


def test_each_chunk_that_is_needed_is_fetched_once_after_the_estimate(server, tmp_path, caplog):
    caplog.set_level(logging.INFO)
    times = ["2005-08-10T06", "2005-08-10T12"]
    manifest = server.get(times, before=["2005-08-07T18"])
    days = ["2005-08-06", "2005-08-09", "2005-08-10"]
    assert [entry["period"] for entry in manifest[::2]] == days
    assert sorted(server.chunks) == sorted(
        (variable, day, level) for variable in VARIABLES for day in days for level in range(35)
    )
    assert_true_values(manifest)
    moved_mb = len(server.chunks) * np.prod(server.chunk_shape) * 4e-6
    estimate = re.search(r"estimates a transfer of (\S+) MB", caplog.text)
    assert float(estimate[1]) == pytest.approx(moved_mb, abs=0.75)

    server.requests.clear()
    assert server.get(times, before=["2005-08-07T18"]) == manifest and not server.requests
    build_grids([entry["path"] for entry in manifest], tmp_path / "layers.nc", DOMAIN, "generated")
    ild = sample(tmp_path / "layers.nc", [*times, "2005-08-08"], [16] * 3, [-61] * 3)["ild_m"]
    np.testing.assert_allclose(ild, [29.75, 30, np.nan], atol=1e-3)


def test_a_missing_chunk_at_any_level_is_not_cached_and_a_shelf_is_none(server, tmp_path):
    for level, status in ((0, 404), (14, 403), (34, 404)):
        server.faults["thetao_oras", DAY, level] = [status]
    server.faults["thetao_oras", DAY, 34] += [403]  # alone, and below the shelf's floor
    with pytest.raises(InputError, match=rf"thetao_oras of {DAY}.* values at 0\.506, 30\.9, 301 m"):
        server.get(NOON, SHELF, attempts=1)
    assert not list(tmp_path.rglob("*.nc"))
    assert_true_values(server.get(NOON, SHELF))
    assert server.chunks.count(("thetao_oras", DAY, 34)) == 3


def test_days_beyond_either_end_are_counted_and_left_out(server):
    with pytest.warns(InputWarning) as warned:
        manifest = server.get(["1992-12-31T12", "2024-01-01T06", "2024-01-02T12"])
    early, late = (str(w.message) for w in warned if w.category is InputWarning)
    assert "begins in 1993, so 1 of the 4" in early
    assert "to 2023-12-31, so 2 of the 3 periods needed (2024-01-01 to 2024-01-02)" in late
    assert {entry["period"] for entry in manifest} == {"2023-12-31"} and len(server.chunks) == 70
    assert_true_values(manifest)
    with pytest.raises(InputError, match=r"to 2023-12-31, so it holds none.*tracks\.seasons"):
        server.get(["2024-08-10"])
    assert len(server.chunks) == 70


@pytest.mark.parametrize("box", [Box(178.2, -178, 15, 17), Box(-181, 179, 15, 17)], ids=str)
def test_longitudes_are_cut_as_the_toolbox_cuts_them(server, box):
    import copernicusmarine

    ours = Marine(box, Policy(1, 0, 5, 0.01)).fetch("so_oras", np.datetime64(DAY))
    theirs = copernicusmarine.open_dataset(
        dataset_id=DATASET,
        service="arco-geo-series",
        minimum_longitude=box.west,
        maximum_longitude=box.west + box.width,
        chunk_size_limit=0,
    )["so_oras"].isel(depth=0)
    xr.testing.assert_allclose(ours[0], theirs.sel(time=DAY, latitude=slice(15, 17), drop=True))


def test_crops_that_were_cached_with_a_hole_are_fetched_again(server, tmp_path):
    days = ["2005-08-08", "2005-08-09", DAY]
    holes = [("so_oras", days[0], np.s_[14]), ("thetao_oras", days[1], np.s_[20, :4, :3])]
    holes += [(variable, DAY, np.s_[34]) for variable in VARIABLES]  # only other days show these
    store_unchecked(tmp_path, DOMAIN, days, holes)
    assert_true_values(server.get([f"{day}T12" for day in days]))
    assert {chunk[:2] for chunk in server.chunks} == {hole[:2] for hole in holes}


@pytest.mark.parametrize("domain", [DOMAIN, SHELF], ids=["deep", "shelf"])
def test_whole_crops_serve_without_the_toolbox(tmp_path, monkeypatch, domain):
    monkeypatch.setitem(sys.modules, "copernicusmarine", None)
    store_unchecked(tmp_path, domain, [DAY])
    cache, policy = Cache(tmp_path / "cache", domain), Policy(1, 0, 5, 1)
    assert_true_values(retrieve_daily(NOON, cache, policy))
    with pytest.raises(InputError, match="pip install 'copernicusmarine"):
        retrieve_daily(["2005-08-11"], cache, policy)
    with pytest.raises(InputError, match="begins in 1993"):
        retrieve_daily(["1985-08-10"], cache, policy)


def test_whole_crops_serve_although_the_days_for_the_means_cannot_be_had(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "copernicusmarine", None)
    store_unchecked(tmp_path, DOMAIN, [DAY])
    product = DailyOras5(Cache(tmp_path / "cache", DOMAIN), Policy(1, 0, 5, 1))
    planned = plan.DownloadPlan([np.datetime64(DAY)], [np.datetime64("2004-08-10")], [], 1, 1, 0)
    with pytest.warns(InputWarning, match=r"without 1 day .* previous day .*pip install"):
        assert_true_values(plan.retrieve(product, planned))


def test_sign_in_is_tried_again_and_the_servers_words_are_shown_less_the_password(server):
    server.faults["sign-in"] = [503] * 3
    with pytest.raises(InputError, match=r"2 attempts.*503: Down for repairs, <hidden>") as raised:
        server.get(NOON)
    assert PASSWORD not in str(raised.value)
    server.faults["time"] = [403]
    assert len(Marine(DOMAIN, Policy(2, 0, 5, 0.01)).days) == 11_322
    assert not any(server.faults.values())


def test_an_outage_after_the_sign_in_is_waited_out(server):
    page = f"/stac/{PRODUCT}/product.stac.json"
    server.faults[page] = [503] * 3
    assert len(Marine(DOMAIN, Policy(1, 0, 5, 0.01)).days) == 11_322 and not server.faults[page]


def test_the_check_fetches_one_day_that_the_run_needs_and_keeps_it(server, tmp_path):
    product = DailyOras5(Cache(tmp_path / "cache", DOMAIN), Policy(1, 0, 5, 0.01, False))
    days = periods_needed(["2005-08-10T06"], "D")
    (trial,) = product.check(days)
    assert trial.passed and f"sent {DAY}" in trial.text and "to 2023-12-31" in trial.text
    assert len(server.chunks) == 70 and {str(day) for _, day in product.absent(days)} == {
        "2005-08-09"
    }
    server.faults["sign-in"] = [503]
    (trial,) = product.check(days)
    assert not trial.passed and "Down for repairs, <hidden>" in trial.text


def test_the_toolbox_does_not_silence_the_log_file(server, tmp_path, monkeypatch):
    log, file = logging.getLogger("hurricane_tpt"), logging.FileHandler(tmp_path / "log", "w")
    monkeypatch.setattr(log, "handlers", [file])
    log.warning("before")
    _import_toolbox()
    reload(sys.modules["copernicusmarine.logger"])  # what its first import does
    log.warning("after")
    file.close()
    assert (tmp_path / "log").read_text() == "before\nafter\n"


def test_a_wrong_password_and_a_sign_in_that_never_ends(server, monkeypatch):
    name = "copernicusmarine.core_functions.credentials_utils.COPERNICUSMARINE_SERVICE_PASSWORD"
    monkeypatch.setattr(name, "wrong")
    with pytest.raises(InputError, match="copernicusmarine login"):
        server.get(NOON)
    assert server.requests == ["sign-in"]
    monkeypatch.setattr("copernicusmarine.login", lambda **_: time.sleep(5))
    with pytest.raises(InputError, match=r"sign-in.*downloads\.deadline_hours"):
        server.get(NOON, hours=0.1 / 3600)
