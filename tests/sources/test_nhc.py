import hashlib
import time

import pytest

from hurricane_tpt import InputError
from hurricane_tpt.files import sha256
from hurricane_tpt.sources.nhc import PINNED, Hurdat2
from hurricane_tpt.sources.retry import OutageError, Policy, Service, Task
from tests.sources.servers import Services
from tests.tracks.storms import as_hurdat2, generated_storms

RELEASE = as_hurdat2(generated_storms()).encode()
CHECKSUM = hashlib.sha256(RELEASE).hexdigest()


@pytest.fixture
def nhc(tmp_path):
    with Services() as server:
        server.releases["new.txt"] = RELEASE
        server.release = lambda release="new.txt", checksum=CHECKSUM: Hurdat2(
            f"{server.url}/nhc", release, checksum, tmp_path, Policy(3, 0, 1, 1)
        )
        server.get = lambda *names, **options: server.release(*names, **options).retrieve()
        yield server


@pytest.mark.parametrize(
    "faults", [[], ["drop"], ["stall"], [429, 500], ["drop", 503, 503, 503]], ids=str
)
def test_recovers_and_downloads_nothing_twice(nhc, faults):
    nhc.faults["nhc"] = list(faults)
    assert nhc.get().read_bytes() == nhc.get().read_bytes() == RELEASE
    assert len(nhc.transfers()) == len(faults) + 1


def test_a_damaged_cached_copy_is_replaced(nhc):
    nhc.get().write_bytes(RELEASE[:-9])
    assert nhc.get().read_bytes() == RELEASE


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (RELEASE + b"\n", {}, f"came twice with .*, not {CHECKSUM}.*set tracks.hurdat2.sha256"),
        (
            RELEASE,
            {"release": next(iter(PINNED)), "checksum": None},
            "another file than the pinned one",
        ),
        (b"<html>Moved</html>", {}, r"the same bytes.*: what arrived is not HURDAT2 \(Moved\)"),
        (RELEASE[:-20], {"checksum": None}, "not the whole file"),
        (RELEASE[:-200], {"checksum": None}, "not the whole file"),
        (None, {}, r"HTTP 404; check tracks\.hurdat2\.release"),
    ],
    ids=range(6),
)
def test_fails_clearly_and_leaves_nothing(nhc, tmp_path, content, options, message):
    nhc.releases[options.get("release", "new.txt")] = content
    with pytest.raises(InputError, match=message):
        nhc.get(**options)
    assert not list((tmp_path / "hurdat2").iterdir())


@pytest.mark.parametrize(
    ("right", "mistyped"), [(b"0N, ", b"0N    "), (b"0N,", b"03,"), (b",\n", b"1,\n")], ids=range(3)
)
def test_a_release_with_a_mistyped_row_is_not_downloaded_again(nhc, right, mistyped):
    nhc.releases["new.txt"] = content = RELEASE.replace(right, mistyped, 1)
    assert content != RELEASE
    assert nhc.get(checksum=None).read_bytes() == nhc.get(checksum=None).read_bytes() == content
    assert len(nhc.transfers()) == 1


def test_a_refusal_is_quoted_and_not_blamed_on_the_name(nhc):
    nhc.faults["nhc"] = [403]
    with pytest.raises(
        InputError, match=r"HTTP 403: rate limit exceeded; get .* set tracks\.source"
    ):
        nhc.get()


def test_real_releases_arrive_without_a_checksum(nhc, real_data):
    paths = sorted((real_data / "tracks").glob("hurdat2-nepac*"))
    assert paths
    for path in paths:
        nhc.releases[path.name] = path.read_bytes()
        assert sha256(nhc.get(path.name, None)) == sha256(path)


def test_no_network(tmp_path):
    with Services() as closed:
        pass
    with pytest.raises(InputError, match=r"cannot reach 127\.0\.0\.1.*tracks\.source"):
        Hurdat2(closed.url, "new.txt", None, tmp_path, Policy(5, 3600, 60, 12)).retrieve()


def test_pauses_double_and_honour_the_server(monkeypatch):
    pauses, asked = [], iter([0, 0, 100, 0, 0])
    monkeypatch.setattr(Task, "wait", lambda self, seconds=0: seconds and pauses.append(seconds))

    def fail():
        raise OutageError("busy", next(asked))

    with pytest.raises(InputError, match="in 5 attempts: busy"):
        Task("it", Service(Policy(5, 10, 60, 1), "give up")).retry(fail)
    assert pauses == [10, 20, 100, 80]


def test_an_outage_is_waited_for_until_the_deadline_with_pauses_of_ten_minutes(monkeypatch):
    pauses = []
    monkeypatch.setattr(time, "sleep", pauses.append)
    monkeypatch.setattr(time, "monotonic", lambda: sum(pauses))

    def fail():
        raise OutageError("down")

    with pytest.raises(InputError, match=r"deadline_hours \(12\), held up by: down"):
        Task("it", Service(Policy(5, 10, 60, 12), "", has_answered=True)).retry(fail)
    assert sum(pauses) == 12 * 3600 and max(pauses) == 600


def test_a_server_that_never_answered_is_not_waited_for(nhc):
    nhc.faults["nhc"] = [503] * 9
    with pytest.raises(InputError, match=r"in 3 attempts.*HTTP 503"):
        nhc.get()


def test_the_check_asks_the_server_each_time_and_a_failure_spares_the_cache(nhc):
    assert "not in the cache" in nhc.release().describe()
    assert "the pinned checksum" in nhc.release().check()
    nhc.releases.clear()
    with pytest.raises(InputError, match="HTTP 404"):
        nhc.release().check()
    assert nhc.get().read_bytes() == RELEASE and "is here" in nhc.release().describe()


def test_the_pinned_checksum_is_that_of_the_real_release(real_data):
    assert {name: sha256(real_data / "tracks" / name) for name in PINNED} == PINNED
