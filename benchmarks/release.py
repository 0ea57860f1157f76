"""The CPU time of whole runs, beside that of an earlier commit with the same Python.

python -m benchmarks.release [commit]. It needs a git clone.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.timing import finish, report
from hurricane_tpt.settings.reading import read_config

HOME = Path(__file__).parents[1]
COMMIT = sys.argv[1] if len(sys.argv) > 1 else "459866b"
GLOBAL = read_config(HOME / "examples/global.yaml")


def run(home: Path, settings: dict) -> tuple[float, float, int]:
    """Return the CPU seconds of a run, the MB of its largest process, and the lines printed."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "my.yaml").write_text(json.dumps(settings))
        command = [sys.executable, "-m", "snakemake", "-s", str(home / "Snakefile"), "--cores", "2"]
        with (folder / "log").open("w") as log:
            command += ["--configfile", "my.yaml"]
            process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
            _, status, usage = os.wait4(process.pid, 0)
        printed = (folder / "log").read_text()
    if status:
        sys.exit(printed)
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, len(printed.splitlines())


with tempfile.TemporaryDirectory() as name:
    archive = subprocess.run(["git", "archive", COMMIT], cwd=HOME, check=True, capture_output=True)
    subprocess.run(["tar", "-x", "-C", name], input=archive.stdout, check=True)
    earlier = Path(name)
    for home in (earlier, HOME):
        subprocess.run([sys.executable, "-m", "compileall", "-q", str(home / "src")], check=True)
    known = read_config(earlier / "config.yaml")
    for title, settings, goal in (("default", {"run": "bundled"}, 0.65), ("global", GLOBAL, 0.5)):
        before = run(earlier, {key: value for key, value in settings.items() if key in known})
        seconds, megabytes, lines = run(HOME, settings)
        share = seconds / before[0]
        report(
            f"{title}: {seconds:.0f} s of CPU against {before[0]:.0f} s: {share:.2f}", share <= goal
        )
        report(
            f"{title}: largest job {megabytes:.0f} MB against {before[1]:.0f}", megabytes <= 1500
        )
        report(f"{title}: {lines} lines printed against {before[2]}", lines <= 120)
finish()
