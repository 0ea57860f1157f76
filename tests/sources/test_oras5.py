import logging
import multiprocessing
import re
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from hurricane_tpt.errors import InputError, InputWarning
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean.grids import build_grids
from hurricane_tpt.sources import dap
from hurricane_tpt.sources.cache import Cache
from hurricane_tpt.sources.oras5 import retrieve_monthly
from hurricane_tpt.sources.retry import Policy, Task
from tests.ocean.oceans import generated_water
from tests.sources import oras5_files
from tests.sources.servers import FULL_QUEUE, KEY, Services, archive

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


def test_the_cds_alone_across_its_change_of_product_one_request_at_a_time(server):
    manifest = server.get(["2015-01-16T12"], before=["2015-01-20"], last_opendap_year=None)
    assert_true_values(manifest)
    assert [entry["origin"][-12:-8] for entry in manifest[::2]] == ["CONS", "OPER"]
    assert server.most_jobs_at_once == 1


def test_months_before_the_reanalysis_are_not_asked_for(server):
    with pytest.warns(InputWarning, match=r"1958, so 1 of the 2 .*\(1957-12 to 1957-12\)"):
        assert len(server.get(HAMBURG, before=["1958-01-20"])) == 2
    with pytest.raises(InputError, match="begins in 1958"):
        server.get(["1950-09-01"])
    assert not server.jobs


@pytest.mark.parametrize(
    ("times", "stage", "fault"),
    [
        *(
            (HAMBURG, "dods", fault)
            for fault in ("drop", "short reply", "zeros", "some zeros", "no 31 m level", 500)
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
    if isinstance(fault, int) or fault == "failed":
        assert re.search(
            "try later|rate limit exceeded|worker died for <hidden>", str(raised.value)
        )
    only_salinity_is_bad = fault in ("1 KB member", "flipped byte")
    assert stored(tmp_path) == (["votemper_201909.nc"] if only_salinity_is_bad else [])

    server.faults[stage] = [fault]
    assert_true_values(server.get(times))
    assert not server.faults[stage]


def test_a_dropped_transfer_goes_on_where_it_stopped(server):
    server.faults["zip"] = ["drop"]
    assert_true_values(server.get(CDS))
    assert len(server.jobs) == 1 and "bytes=" in server.transfers()[-1]


def test_a_full_queue_uses_up_no_attempts_whatever_its_words(server, caplog):
    caplog.set_level(logging.INFO)
    server.faults["job"], server.rejection = ["rejected"] * 2, "Any other words"
    server.notices = [{"severity": "warning", "content": "Closed on Monday"}] * 2
    assert_true_values(server.get(CDS, attempts=1))
    assert len(server.jobs) == 3 and server.most_jobs_at_once == 1
    assert "Any other words" in caplog.text and caplog.text.count("Closed on Monday") == 1


@pytest.mark.parametrize("times", [HAMBURG, CDS])
def test_a_wrong_month_is_refused(server, tmp_path, times):
    server.faults = {"month": [True], "job": ["wrong month"]}
    with pytest.raises(InputError, match=f"should hold {times[0][:7]} but holds 2001-01"):
        server.get(times)
    assert not stored(tmp_path)
    server.faults = {}
    assert_true_values(server.get(times))


@pytest.mark.parametrize(("state", "cause"), [("running", ""), ("rejected", FULL_QUEUE)])
def test_the_deadline_ends_an_endless_queue(server, state, cause):
    server.faults["job"] = [state] * 99
    with pytest.raises(InputError, match=rf"downloads\.deadline_hours.*{cause}"):
        server.get(CDS, deadline_hours=1 / 3600)


@pytest.mark.parametrize("jobs", [[], [{"another account's": True, "open": False}]], ids=len)
def test_a_job_that_is_gone_or_another_accounts_is_submitted_again(server, tmp_path, jobs):
    server.jobs += jobs
    ticket = tmp_path / "cache/cds_jobs/2019-09_votemper_vosaline"
    ticket.parent.mkdir(parents=True)
    ticket.write_text("0")
    assert_true_values(server.get(CDS, attempts=1))
    assert not ticket.exists()


TERMS = {
    "title": "user didn't accept all required site policies",
    "detail": "Missing policies are: Terms of use - https://cds.invalid/licences/terms-of-use-cds",
}


@pytest.mark.parametrize(
    ("stage", "status", "body", "advice"),
    [
        ("key", 403, TERMS, "Open that link"),
        ("submit", 403, TERMS, "Open that link"),
        (
            "submit",
            403,
            {"title": "permission denied", "detail": "Under repair"},
            "See the notices",
        ),
        ("submit", 403, {"title": "The job has a licence that is temporarily limited"}, "See the"),
        ("submit", 400, {"title": "invalid request"}, "If that month is too recent"),
        ("poll", 401, {"title": "token revoked"}, "Copy the token"),
    ],
    ids=[
        "terms at sign-in",
        "terms",
        "maintenance",
        "misleading words",
        "no such month",
        "revoked",
    ],
)
def test_a_refusal_gives_the_servers_words_and_advice_that_fits(
    server, stage, status, body, advice
):
    server.faults[stage] = [(status, body)]
    with pytest.raises(InputError) as raised:
        server.get(HAMBURG + CDS)
    assert f"(HTTP {status}: {': '.join(body.values())}). {advice}" in str(raised.value)
    assert ("tracks.seasons" in str(raised.value)) == (status == 400)
    assert not server.transfers()


def test_the_address_of_another_store_is_named_at_once(server, monkeypatch):
    monkeypatch.setenv("CDSAPI_URL", f"{server.url}/atmosphere")
    with pytest.raises(InputError, match=r"dataset not found.*/atmosphere does not.*\.cdsapirc"):
        server.get(CDS, cds_url=None)
    assert sum("/processes/" in request for request in server.requests) == 1


@pytest.mark.parametrize("status", [200, 503])
def test_a_web_page_in_place_of_a_reply_is_quoted_briefly(server, status):
    page = f"<html><style>p {{}}</style><p>Back at 9 &amp; no later</p>{f'<i>{KEY}</i>' * 999}"
    server.faults["submit"] = [(status, page.encode())]
    with pytest.raises(InputError, match=": Back at 9 & no later <hidden>") as raised:
        server.get(CDS, attempts=1)
    assert len(str(raised.value)) < 1000 and KEY[:8] not in str(raised.value)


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
        ("a-wrong-token", [], "refused the key.*bad token <hidden>"),
        (KEY, [403], "licences not accepted.*manage-licences.*Open that link"),
    ],
)
def test_account_problems_stop_the_run_before_any_transfer(
    server, monkeypatch, key, faults, message
):
    monkeypatch.setenv("CDSAPI_KEY", key)
    server.faults["submit"] = faults
    with pytest.raises(InputError, match=message) as raised:
        server.get(HAMBURG + CDS)
    assert not server.transfers() and "-token" not in str(raised.value)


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
