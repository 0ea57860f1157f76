"""A job that meets a full disk or Ctrl-C, and commands that must leave a folder alone."""

import os
import signal
import subprocess
import sys

import pytest

from hurricane_tpt.files import sha256
from tests.workflow.running import HOME, planned, snakemake, start

WITHOUT_ROOM = """
import resource, types
import netCDF4, numpy as np
from hurricane_tpt.files import atomic_path
from hurricane_tpt.workflow.job import running

snakemake = types.SimpleNamespace(log=["job.log"], params={}, input={}, output={}, wildcards={})
resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))
with running(globals()), atomic_path("grids.nc") as path, netCDF4.Dataset(path, "w") as file:
    file.createDimension("x", 100_000)
    file.createVariable("v", "f8", "x", compression="zlib")[:] = np.random.rand(100_000)
"""


def test_netcdf_without_room_says_so(tmp_path):
    start([sys.executable, "-c", WITHOUT_ROOM], tmp_path, succeed=False)
    assert (tmp_path / "job.error").read_text().startswith("there is no room to write grids.nc")
    assert {path.name for path in tmp_path.iterdir()} == {"job.error", "job.log"}


@pytest.mark.workflow
def test_ctrl_c_during_a_jobs_imports_is_one_line(tmp_path):
    """A stand-in for gsw, which only the job imports, waits for the signal."""
    (tmp_path / "slow").mkdir()
    waiting = "import sys, time; print('importing', file=sys.stderr, flush=True); time.sleep(600)"
    (tmp_path / "slow/gsw.py").write_text(waiting)
    with subprocess.Popen(
        [sys.executable, "-m", "snakemake", "-s", HOME / "Snakefile", "build_layers"],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(tmp_path / "slow")},
        text=True,
        stderr=subprocess.PIPE,
        process_group=0,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        assert "importing\n" in run.stderr
        os.killpg(run.pid, signal.SIGINT)
        after = run.stderr.read().strip()
    assert run.returncode and after.startswith("Stopped.") and "\n" not in after


@pytest.mark.workflow
def test_only_a_real_run_moves_files_and_a_dry_run_knows_what_it_would_do(tmp_path):
    def files():
        return {path: sha256(path) for path in tmp_path.glob("results/**/*.*") if path.is_file()}

    settings = {"tracks": {"seasons": [2004, 2005]}, "ocean": {"source": "none"}}
    snakemake(tmp_path, "build_track_table", settings=settings)
    (tmp_path / ".snakemake").rename(tmp_path / "forgotten")
    before, settings["ri"] = files(), {"threshold_kt": 35}
    printed = snakemake(tmp_path, "build_track_table", "--dry-run", settings=settings)
    assert planned(printed) == {"set_aside", "build_track_table"}
    assert "would set aside 2 out-of-date files (the settings changed)" in printed
    for option in ("--unlock", "--summary", "--touch"):
        snakemake(tmp_path, "build_track_table", option, settings=settings)
    assert before.items() <= files().items()

    assert "Moved 2 out-of-date files" in snakemake(tmp_path, "build_fixes", settings=settings)
    assert not (tmp_path / "results/bundled/tracks.csv").exists()
