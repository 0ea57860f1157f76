"""The plan, the check and an interrupted run, as a user meets them, against mocks on loopback."""

import os
import shutil
import signal
import subprocess
import sys

import pytest

from tests.sources.servers import KEY, Services
from tests.tracks.storms import as_hurdat2
from tests.workflow.running import snakemake, start
from tests.workflow.test_inputs import storms_at_the_turn_of_two_years

pytestmark = pytest.mark.workflow


def test_plan_check_and_a_run_that_is_stopped_and_goes_on(tmp_path, monkeypatch):
    monkeypatch.setenv("CDSAPI_KEY", KEY)
    with Services() as server:
        storms = storms_at_the_turn_of_two_years().query("time > '2018'")
        server.releases["generated.txt"] = as_hurdat2(storms).encode()
        hurdat2 = {"url": f"{server.url}/nhc", "release": "generated.txt"}
        settings = {
            "tracks": {"source": "hurdat2", "hurdat2": hurdat2, "seasons": [2018, 2018]},
            "ocean": {"source": "oras5", "oras5": server.settings()},
            "domain": {"lon": [-62, -55], "lat": [16, 22]},
        }
        plan = " ".join(snakemake(tmp_path, "download_plan", settings=settings).split())
        assert "15 months, 30 files, of which 0 are already here" in plan
        assert "1 month (2019-01); 2 files to download, about 921 MB" in plan
        assert "a key was found" in plan and "2018 Jan, Nov-Dec" in plan
        assert [request.split()[1] for request in server.requests] == ["/nhc/generated.txt"]

        server.warmer_at_hamburg = 0.5
        launcher = [sys.executable, "-c", "from hurricane_tpt.launcher import main; main()", "run"]
        launcher += ["--configfile", "my.yaml"]
        check = start([*launcher, "check_services", "download_plan", "-k"], tmp_path, succeed=False)
        assert check.count("OK: ") == 3 and "FAILED: 2018-12 by both routes" in check
        assert "are already here" in check and KEY not in check and "has passed" not in check

        server.faults["zip"] = ["stall"]
        with subprocess.Popen(
            [*launcher, "retrieve_oras5"],
            cwd=tmp_path,
            text=True,
            stderr=subprocess.PIPE,
            process_group=0,
            # A test run in the background of a shell would otherwise hand down an ignored Ctrl-C.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as run:
            stalled = server.stalled.wait(300)
            os.killpg(run.pid, signal.SIGINT)
            shown = run.communicate()[1]
        assert stalled and run.returncode and "of which 2 are already here" in shown
        after_the_queue = shown.rpartition("so far\n")[2].strip()
        assert after_the_queue.startswith("Stopped.") and "\n" not in after_the_queue

        printed = start([*launcher, "retrieve_oras5"], tmp_path)
        assert "CDS 1/1 months done" in printed and "disagree in 2018-12" in printed
        assert [job["month"] for job in server.jobs] == ["2018-12", "2019-01"]

        shutil.rmtree(tmp_path / "resources")
        assert "Nothing to be done" in start([*launcher, "retrieve_oras5"], tmp_path)


def test_a_run_without_downloads_says_so(tmp_path):
    with Services() as unused:
        hurdat2, oras5 = {"url": unused.url}, unused.settings()
        settings = {"tracks": {"hurdat2": hurdat2}, "ocean": {"oras5": oras5}}
        output = snakemake(tmp_path, "download_plan", "check_services", settings=settings)
    assert output.count("This run downloads nothing") == 2 and not unused.requests
    assert "build_fixes" not in output
