import logging
import multiprocessing
import os
import re
import shutil
import time
import warnings
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from hurricane_tpt.errors import InputError, InputWarning
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean.grids.computing import build_grids
from hurricane_tpt.sources import cds, dap, plan, web
from hurricane_tpt.sources.cache import Cache
from hurricane_tpt.sources.check import report
from hurricane_tpt.sources.oras5 import MonthlyOras5
from hurricane_tpt.sources.plan import periods_needed
from hurricane_tpt.sources.product import Trial
from hurricane_tpt.sources.retry import Policy, Service, Task
from tests.ocean.oceans import generated_water
from tests.sources import oras5_files
from tests.sources.servers import FULL_QUEUE, KEY, Services, archive

DOMAIN = Box(-70, -60, 15, 25)
HAMBURG, CDS = ["2018-09-16"], ["2019-09-16"]  # the centre of a month needs that month alone


def monthly(root, settings, domain=DOMAIN, attempts=3, deadline_hours=1, patient=True, **options):
    options = {"last_opendap_year": 2018, "local_files": None, **settings, **options}
    policy = Policy(attempts, 0, 20, deadline_hours, patient)
    return MonthlyOras5(Cache(root, domain), policy, **options)


def retrieve(root, settings, times, domain=DOMAIN, before=(), **options):
    product = monthly(root, settings, domain, **options)
    return product.retrieve(product.in_record(periods_needed(times, "M", before)))


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("CDSAPI_KEY", KEY)
    with Services() as server:
        server.get = lambda *times, **options: retrieve(
            tmp_path / "cache", server.settings(), *times, **options
        )
        server.check = lambda times, **options: monthly(
            tmp_path / "cache", server.settings(), patient=False, **options
        ).check(periods_needed(times, "M"))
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
    assert "CDS 1/1 months done" in caplog.text and KEY not in caplog.text
    assert len(stored(tmp_path)) == 4

    server.requests.clear()
    assert (
        server.get(["2019-01-05"]) == server.get(["2019-01-05"], Box(-65, -61, 16, 20)) == manifest
    )
    assert not server.requests
    Path(manifest[0]["path"]).write_bytes(b"damaged later")
    assert_true_values(server.get(["2019-01-01"]))
    assert all("votemper_ORAS5_1m_201812" in request for request in server.requests)


def test_a_cache_of_the_first_format_is_used_as_it_is(server, tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "stored/version_1/cache", tmp_path / "cache")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.nc")}
    manifest = server.get(["2000-02-01"], Box(0, 1, 0, 1))
    assert {Path(entry["path"]) for entry in manifest} == set(before) and not server.requests
    assert before == {path: path.read_bytes() for path in before}


def test_the_netcdf_library_reads_the_same_from_the_mock(server):
    url = f"{server.url}/dodsC/ORCA025/vosaline/opa0/vosaline_ORAS5_1m_201809_grid_T_02.nc"
    part = {"deptht": slice(2, 30, 3), "y": slice(520, 560), "x": slice(900, 930)}
    ours = dap.open_dataset(url, Task("it", Service(Policy(1, 0, 20, 1), ""))).isel(part)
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
    same_bytes = fault in ("truncated zip", "1 KB member", "flipped byte")
    ending = "came twice with the same bytes" if same_bytes else "in 2 attempts"
    with pytest.raises(InputError, match=rf"201[89]-09 from .* {ending}") as raised:
        server.get(times, attempts=2, patient=False)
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


@pytest.mark.parametrize(
    ("times", "stage"), [(HAMBURG, "dods"), (CDS, "submit"), (CDS, "poll"), (CDS, "zip")], ids=str
)
def test_an_outage_longer_than_all_the_attempts_is_waited_out(server, times, stage):
    server.faults[stage] = [503] * 3
    assert_true_values(server.get(times, attempts=2))
    assert not server.faults[stage] and len(server.jobs) == (times == CDS)


def test_a_route_that_answers_404_is_found_before_any_bulk(server):
    two_each = ["2017-09-16", *HAMBURG, *CDS, "2020-09-16"]
    server.faults["dds"] = [404]
    with pytest.raises(InputError, match=r"HTTP 404.*; check ocean\.oras5\.opendap_url"):
        server.get(two_each)
    with pytest.raises(InputError, match=r"201909.* gave HTTP 404"):
        server.get(two_each, last_opendap_year=2019)
    assert not server.transfers() and not server.jobs
    with pytest.raises(InputError, match="HTTP 404: dataset not found"):
        server.get(two_each, cds_url=f"{server.url}/another")
    assert len(server.transfers()) == 1


def test_a_queue_shows_its_job_state_and_wait_also_when_resumed(
    server, tmp_path, caplog, monkeypatch
):
    caplog.set_level(logging.INFO)
    server.faults["job"] = ["running"]
    with pytest.raises(InputError, match="deadline_hours"):
        server.get(CDS, deadline_hours=1 / 3600)
    states = re.findall(r"job 0 is (.*);", caplog.text)
    assert states == ["waiting in the queue", "running"]

    caplog.clear()
    monkeypatch.setattr(cds, "_REPORT_SECONDS", 0)
    (ticket,) = (tmp_path / "cache/cds_jobs").iterdir()
    os.utime(ticket, (time.time() - 7200,) * 2)
    server.jobs[0]["states"] = ["running"] * 4 + ["successful"]
    assert_true_values(server.get(CDS))
    assert caplog.text.count("job 0 is running; 2.0 h so far") >= 2 and len(server.jobs) == 1


@pytest.mark.parametrize(("times", "stage"), [(HAMBURG, "dods"), (CDS, "job")], ids=str)
def test_one_impossible_cell_is_masked_and_counted_but_a_level_of_them_is_final(
    server, times, stage
):
    server.faults[stage] = ["an impossible level"] * 5
    with pytest.raises(InputError, match=r"same bytes.* impossible values, such as -7") as raised:
        server.get(times, attempts=5)
    assert len(server.faults[stage]) == 3 and "again later" not in str(raised.value)

    server.faults[stage] = ["one impossible cell"] * 2
    for _ in ("downloaded", "cached"):
        with pytest.warns(InputWarning, match="2 impossible values in 2 of the ORAS5 files"):
            manifest = server.get(times)
    crop = xr.load_dataset(manifest[1]["path"])
    truth = generated_water(crop["nav_lat"].values, crop["nav_lon"].values, crop["deptht"], 9)[1]
    assert np.sum(crop["vosaline"].values[0] == truth) == np.isfinite(truth).sum() - 1
    assert manifest[1]["origin"].endswith("(impossible values masked: 1)")


def test_the_check_compares_one_month_and_keeps_it(server):
    needed = ["2017-09-16", *HAMBURG, *CDS]
    hamburg, store, both = trials = server.check(needed)
    assert all(trial.passed for trial in trials) and "sent 2018-09" in hamburg.text
    assert "accepted the key. Data licences accepted: cc-by (revision 1)" in store.text
    assert both.text.count("differ by at most 0 ") == 2
    assert len(server.transfers()) == 3 and [job["month"] for job in server.jobs] == ["2018-09"]

    server.requests.clear()
    assert_true_values(server.get(HAMBURG))
    assert not server.requests
    server.licences = []
    again = server.check(needed, domain=Box(-65, -61, 16, 20))
    assert all(trial.passed for trial in again) and len(server.transfers()) == 2
    assert "no request was made" in again[1].text and "accepted: none; accept" in again[1].text


def test_two_routes_that_disagree_about_a_month_are_reported(server):
    server.warmer_at_hamburg = 0.05
    *routes, both = server.check(HAMBURG + CDS)
    assert all(trial.passed for trial in routes) and not both.passed
    temperature, salinity, advice = both.text.splitlines()
    assert "at most 0.05 (rms 0.05;" in temperature and "at most 0 " in salinity
    assert "last_opendap_year" in advice and "free account" in advice and "203 GB" in advice

    with pytest.warns(InputWarning, match=r"disagree in 2018-09 \(votemper.* at most 0\.05"):
        server.get(["2017-08-16T12"])  # another month
    with warnings.catch_warnings(action="error", category=InputWarning):
        assert_true_values(server.get(HAMBURG, last_opendap_year=None))  # as it advises


def test_a_first_contact_that_fails_is_tried_again(server, monkeypatch):
    answers = iter(["no connection could be made"] * 2 + [None])
    monkeypatch.setattr(web, "_failure_to_connect", lambda *_: next(answers))
    assert_true_values(server.get(HAMBURG))


def test_the_check_goes_on_after_a_failure_and_tries_only_the_routes_in_use(server, monkeypatch):
    server.faults["dods"] = [503] * 3
    hamburg, store = server.check(HAMBURG + CDS)
    assert not hamburg.passed and "HTTP 503" in hamburg.text
    assert store.passed and "sent 2019-09" in store.text
    monkeypatch.delenv("CDSAPI_KEY")
    assert [trial.passed for trial in server.check(HAMBURG)] == [True]


def test_the_checks_report_holds_no_secret(server):
    server.faults["submit"] = [(403, {"title": f"not for {KEY}"})]
    with_password = server.url.replace("://", "://someone:pass-word@")
    trials = server.check(HAMBURG + CDS, opendap_url=f"{with_password}/dodsC")
    text = "\n".join(report([*trials, Trial("a file", False, f"{Path.home()}/.cdsapirc")]))
    assert f"{server.url}/dodsC sent" in text and "FAILED" in text and "~/.cdsapirc" in text
    assert KEY not in text and "pass-word" not in text
    assert "pass-word" not in server.get(HAMBURG)[0]["origin"]


def test_a_dropped_transfer_goes_on_where_it_stopped(server):
    server.faults["zip"] = ["drop"]
    assert_true_values(server.get(CDS))
    assert len(server.jobs) == 1 and "bytes=" in server.transfers()[-1]


def test_a_full_queue_uses_up_no_attempts_whatever_its_words(server, caplog):
    caplog.set_level(logging.INFO)
    server.faults["job"], server.rejection = ["rejected"] * 4, "Any other words"
    server.notices = [{"severity": "warning", "content": "Closed on Monday"}] * 2
    with pytest.warns(InputWarning, match="3 times in a row.*Any other words.*may be lasting"):
        assert_true_values(server.get(CDS, attempts=1))
    assert len(server.jobs) == 5 and server.most_jobs_at_once == 1
    assert "Any other words" in caplog.text and caplog.text.count("Closed on Monday") == 1


@pytest.mark.parametrize("times", [HAMBURG, CDS])
def test_a_wrong_month_is_refused(server, tmp_path, times):
    server.faults = {"month": [True], "job": ["wrong month"]}
    with pytest.raises(InputError, match=f"should hold {times[0][:7]} but holds 2001-01"):
        server.get(times)
    assert not stored(tmp_path)
    server.faults = {}
    assert_true_values(server.get(times))


@pytest.mark.filterwarnings("ignore:.*times in a row")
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
    assert len(server.transfers()) == (stage != "key")  # the one that proves Hamburg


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
        server.get(CDS, attempts=1, patient=False)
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
def test_account_problems_stop_the_run_before_any_bulk(server, monkeypatch, key, faults, message):
    monkeypatch.setenv("CDSAPI_KEY", key)
    server.faults["submit"] = list(faults)
    with pytest.raises(InputError, match=message) as raised:
        server.get(HAMBURG + CDS)
    assert len(server.transfers()) == len(faults) and "-token" not in str(raised.value)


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


def test_a_run_goes_on_without_the_months_for_the_means_but_not_without_others(server, tmp_path):
    with Services() as closed:
        pass
    offline = monthly(tmp_path / "cache", closed.settings())
    fix = np.array(["2018-09-16"], "datetime64[s]")
    planned = plan.plan_periods(offline, fix, fix)
    server.get(HAMBURG)
    with pytest.raises(InputError, match="cannot reach"):
        plan.retrieve(offline, planned)

    here = server.get(["2017-08-16T12", *HAMBURG], before=HAMBURG)
    Path(server.get(["2016-09-16"])[0]["path"]).unlink()  # half a month is of no use
    said = r"without 7 months .* At least 0 of the 1 .* previous month .* cannot reach 127"
    with pytest.warns(InputWarning, match=said):
        assert plan.retrieve(offline, planned) == here
    server.faults["dds"] = [404]
    online = monthly(tmp_path / "cache", server.settings())
    with pytest.warns(InputWarning, match="without 7 months .* HTTP 404"):
        assert plan.retrieve(online, planned) == here
    assert len(plan.retrieve(online, planned)) == 2 * len(planned.periods) == 20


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
