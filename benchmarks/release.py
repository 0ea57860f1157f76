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
COMMIT = sys.argv[1] if len(sys.argv) > 1 else "cfff862"
GOAL = 1.4  # for the default run
PAIRS = 3  # the two commits take turns, since a machine's pace drifts; the median pair counts


def run(home: Path, example: str | None) -> tuple[float, float, int]:
    """Return the CPU seconds of a run, the MB of its largest process, and the lines printed."""
    settings = read_config(home / example) if example else {"run": "bundled"}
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
    for title, example in (("default", None), ("global", "examples/global.yaml")):
        pairs = [(run(earlier, example), run(HOME, example)) for _ in range(PAIRS)]
        pairs.sort(key=lambda pair: pair[1][0] / pair[0][0])
        before, now = pairs[PAIRS // 2]
        report(f"{title}: the pairs give {', '.join(f'{b[0] / a[0]:.2f}' for a, b in pairs)}")
        (seconds, megabytes, lines), share = now, now[0] / before[0]
        is_met = None if example else share <= GOAL
        report(f"{title}: {seconds:.0f} s of CPU against {before[0]:.0f} s: {share:.2f}", is_met)
        report(
            f"{title}: largest job {megabytes:.0f} MB against {before[1]:.0f}", megabytes <= 1500
        )
        report(f"{title}: {lines} lines printed against {before[2]}", lines <= 120)
finish()
