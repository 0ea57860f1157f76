import logging
import multiprocessing
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from hurricane_tpt import InputError, data, read_tracks
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean.grids import build_grids
from hurricane_tpt.sources import dap
from hurricane_tpt.sources.cache import Cache
from hurricane_tpt.sources.oras5 import periods_needed, retrieve_monthly
from hurricane_tpt.sources.retry import Policy, Task
from hurricane_tpt.tracks.selection import Region, select
from tests.ocean.oceans import generated_water
from tests.sources import oras5_files
from tests.sources.servers import KEY, Services, archive

DOMAIN = Box(-70, -60, 15, 25)
HAMBURG, CDS = ["2018-09-16"], ["2019-09-16"]  # the centre of a month needs that month alone


def retrieve(root, settings, times, domain=DOMAIN, attempts=3, deadline_hours=1, **options):
    options = {"last_opendap_year": 2018, "local_files": None, **settings, **options}
    return retrieve_monthly(
        times, Cache(root, domain), Policy(attempts, 0, 20, deadline_hours), **options
    )


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("CDSAPI_KEY", KEY)
    with Services() as server:
        server.get = lambda *times, **options: retrieve(
            tmp_path / "cache", server.settings(), *times, **options
        )
        yield server


def assert_true_values(manifest):
    assert manifest
    for entry in manifest:
        crop = xr.load_dataset(entry["path"])
        assert str(crop["time"].values[0]).startswith(entry["period"]) and len(crop["deptht"]) == 35
        lat, lon = crop["nav_lat"].values, crop["nav_lon"].values
        assert lat[0].max() < DOMAIN.south and lat[-1].min() > DOMAIN.north
        assert lon[:, 0].max() < DOMAIN.west and lon[:, -1].min() > DOMAIN.east
        truth = generated_water(lat, lon, crop["deptht"], int(entry["period"][5:]))
        np.testing.assert_array_equal(
            crop[entry["variable"]][0], truth[entry["variable"] == "vosaline"]
        )


def stored(tmp_path):
    return sorted(
        path.name for path in (tmp_path / "cache").rglob("*") if path.stat().st_size > 9999
    )


def test_months_that_bracket_each_time():
    needed = periods_needed(["2014-12-20", "2018-01-03", "2018-06-16"], "M")
    assert list(map(str, needed)) == ["2014-12", "2015-01", "2017-12", "2018-01", "2018-06"]


def test_the_default_selection_needs_about_a_third_of_the_months():
    fixes = read_tracks(data.TRACKS, seasons=(1980, 2023))
    used = select(fixes, Region(Box(-70, -50, 10, 20))) & Box(-100, -40, 0, 40).contains(
        fixes["lat"], fixes["lon"]
    )
    months = np.array(periods_needed(fixes["time"][used], "M"))
    assert len(months) == pytest.approx(185, abs=5)
    assert (months >= np.datetime64("2019-01")).sum() == pytest.approx(25, abs=2)


def test_both_routes_and_nothing_twice(server, tmp_path, caplog):
    caplog.set_level(logging.DEBUG)
    manifest = server.get(["2019-01-01"])
    assert_true_values(manifest)
    assert "opa0/votemper_ORAS5_1m_201812" in manifest[0]["origin"]
    assert manifest[3]["origin"] == "CDS: vosaline_control_monthly_highres_3D_201901_OPER_v0.1.nc"
    assert "2 from OPeNDAP" in caplog.text and "2 from the CDS (about 0.9 GB" in caplog.text
    assert "OPeNDAP 2/2" in caplog.text and KEY not in caplog.text
    assert len(stored(tmp_path)) == 4

    server.requests.clear()
    assert (
        server.get(["2019-01-05"]) == server.get(["2019-01-05"], Box(-65, -61, 16, 20)) == manifest
    )
    assert not server.requests
    Path(manifest[0]["path"]).write_bytes(b"damaged later")
    assert_true_values(server.get(["2019-01-01"]))
    assert all("votemper_ORAS5_1m_201812" in request for request in server.requests)


def test_the_netcdf_library_reads_the_same_from_the_mock(server):
    url = f"{server.url}/dodsC/ORCA025/vosaline/opa0/vosaline_ORAS5_1m_201809_grid_T_02.nc"
    part = {"deptht": slice(2, 30, 3), "y": slice(520, 560), "x": slice(900, 930)}
    ours = dap.open_dataset(url, Task("it", Policy(1, 0, 20, 1))).isel(part)
    with xr.open_dataset(url, decode_times=False, decode_coords=False) as theirs:
        assert dict(theirs.sizes) == oras5_files.DIMENSIONS
        xr.testing.assert_identical(ours.load(), theirs.isel(part).drop_attrs(deep=False).load())


def test_the_cds_alone_across_its_change_of_product_two_jobs_at_once(server):
    manifest = server.get(["2014-12-01", "2015-02-01"], last_opendap_year=None)
    assert_true_values(manifest)
    assert [entry["origin"][-12:-8] for entry in manifest[::2]] == ["CONS", "CONS", "OPER", "OPER"]
    assert server.most_jobs_at_once == 2


@pytest.mark.parametrize(
    ("times", "stage", "fault"),
    [
        *(
            (HAMBURG, "dods", fault)
            for fault in ("drop", "short reply", "zeros", "some zeros", 500)
        ),
        *((HAMBURG, "dds", fault) for fault in (429, 500)),
        *((CDS, "job", f) for f in ("failed", "truncated zip", "1 KB member", "flipped byte")),
        *((CDS, stage, fault) for stage in ("submit", "poll", "zip") for fault in (429, 500)),
        (CDS, "zip", "drop"),
        (CDS, "zip", 404),
    ],
    ids=str,
)
def test_a_lasting_fault_fails_clearly_and_a_passing_one_recovers(
    server, tmp_path, times, stage, fault
):
    server.faults[stage] = [fault] * 999
    with pytest.raises(InputError, match=r"could not get .*201[89]-09.* in 2 attempts") as raised:
        server.get(times, attempts=2)
    assert KEY not in str(raised.value)
    only_salinity_is_bad = fault in ("1 KB member", "flipped byte")
    assert stored(tmp_path) == (["votemper_201909.nc"] if only_salinity_is_bad else [])

    server.faults[stage] = [fault]
    assert_true_values(server.get(times))
    assert not server.faults[stage]


def test_a_dropped_transfer_goes_on_where_it_stopped(server):
    server.faults["zip"] = ["drop"]
    assert_true_values(server.get(CDS))
    assert len(server.jobs) == 1 and "bytes=" in server.transfers()[-1]


def test_a_full_queue_uses_up_no_attempts(server):
    server.faults["job"] = ["rejected"] * 2
    assert_true_values(server.get(CDS, attempts=1))
    assert len(server.jobs) == 3


@pytest.mark.parametrize("times", [HAMBURG, CDS])
def test_a_wrong_month_is_refused(server, tmp_path, times):
    server.faults = {"month": [True], "job": ["wrong month"]}
    with pytest.raises(InputError, match=f"should hold {times[0][:7]} but holds 2001-01"):
        server.get(times)
    assert not stored(tmp_path)
    server.faults = {}
    assert_true_values(server.get(times))


def test_the_deadline_ends_an_endless_queue(server):
    server.faults["job"] = ["running"]
    with pytest.raises(InputError, match=r"downloads\.deadline_hours"):
        server.get(CDS, deadline_hours=1 / 3600)


def test_a_killed_run_resumes_its_job_and_keeps_what_was_done(server, tmp_path):
    server.get(HAMBURG)
    server.faults["zip"] = ["stall"]
    arguments = (tmp_path / "cache", server.settings(), HAMBURG + CDS)
    run = multiprocessing.get_context("spawn").Process(target=retrieve, args=arguments)
    run.start()
    assert server.stalled.wait(60)
    run.kill()
    run.join()
    assert list((tmp_path / "cache/in_flight").iterdir())

    server.requests.clear()
    assert_true_values(server.get(HAMBURG + CDS))
    assert len(server.transfers()) == len(server.jobs) == 1 and len(stored(tmp_path)) == 4


@pytest.mark.parametrize(
    ("key", "faults", "message"),
    [
        ("", [], r"no CDS key.*\.cdsapirc.*no_account\.yaml"),
        (f"12345:{KEY}", [], "in CDSAPI_KEY has the old form"),
        ("a-wrong-token", [], "refused the key"),
        (KEY, [403], "licence has not been accepted.*manage-licences"),
    ],
)
def test_account_problems_stop_the_run_before_any_transfer(
    server, monkeypatch, key, faults, message
):
    monkeypatch.setenv("CDSAPI_KEY", key)
    server.faults["submit"] = faults
    with pytest.raises(InputError, match=message) as raised:
        server.get(HAMBURG + CDS)
    assert not server.transfers() and "token" not in str(raised.value).split(". Copy")[0]


def test_the_key_and_address_can_come_from_the_clients_file(server, tmp_path, monkeypatch):
    (tmp_path / "rc").write_text(f"url: {server.url}/api\r\nkey: {KEY}\r\n", encoding="utf-8-sig")
    monkeypatch.setenv("CDSAPI_RC", str(tmp_path / "rc"))
    monkeypatch.delenv("CDSAPI_KEY")
    assert_true_values(server.get(CDS, cds_url=None))


@pytest.mark.parametrize("times", [HAMBURG, CDS])
def test_no_network(tmp_path, monkeypatch, times):
    monkeypatch.setenv("CDSAPI_KEY", KEY)
    with Services() as closed:
        pass
    with pytest.raises(InputError, match=r"cannot reach 127\.0\.0\.1.*ocean\.oras5"):
        retrieve(tmp_path, closed.settings(), times)


def test_the_users_own_files_are_used_and_left_alone(server, tmp_path):
    own = tmp_path / "my files" / oras5_files.member_name("votemper", "2018-09")
    own.parent.mkdir()
    own.write_bytes(oras5_files.file_content("votemper", "2018-09"))
    own.with_name("data.nc").write_bytes(archive(["potential_temperature", "salinity"], "2019-09"))
    before = {path: path.read_bytes() for path in own.parent.iterdir()}
    manifest = server.get(HAMBURG + CDS, local_files=str(own.parent))
    assert manifest[0]["path"] == str(own) and manifest[3]["origin"].startswith("local zip")
    assert_true_values(manifest[1:])
    paths = [entry["path"] for entry in manifest]
    assert build_grids(paths, tmp_path / "layers.nc", DOMAIN, "", deepest_m=301)["time steps"] == 2
    assert all("vosaline_ORAS5_1m_201809" in request for request in server.requests)
    assert before == {path: path.read_bytes() for path in own.parent.iterdir()}
