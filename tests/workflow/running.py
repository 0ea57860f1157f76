"""Starting the workflow as a user would."""

import os
import re
import subprocess
import sys
from pathlib import Path

import yaml

HOME = Path(__file__).parents[2]
QUICK = {
    "statistics": {"resamples": 10, "sensitivity_resamples": 10},
    "figures": {"dpi": 30},
}


def start(command, folder, succeed=True, **environment):
    """Run a command with this Python's programs first on the path; return all that it printed."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    modules = [
        Path(__file__).with_name("as_installed"),
        environment.pop("PYTHONPATH", HOME / "src"),
    ]
    environment["PYTHONPATH"] = os.pathsep.join(map(str, modules))
    done = subprocess.run(
        list(map(str, command)),
        cwd=folder,
        env={**os.environ, "PATH": path, **environment},
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        timeout=1500,
    )
    assert (done.returncode == 0) == succeed, done.stdout[-6000:]
    return done.stdout


def snakemake(folder, *arguments, settings=None, home=HOME, succeed=True):
    folder.mkdir(exist_ok=True)
    (folder / "my.yaml").write_text(yaml.safe_dump({**QUICK, **(settings or {})}))
    python = home / ".venv/bin/python"
    command = [
        python if home != HOME else sys.executable,
        "-m",
        "snakemake",
        "--snakefile",
        home / "Snakefile",
        *arguments,
    ]
    return start([*command, "--configfile", "my.yaml"], folder, succeed)


def planned(output):
    """The rules in the table of jobs that Snakemake prints."""
    table = output.partition("Job stats:")[2].partition("\ntotal")[0]
    return set(re.findall(r"^(\w+) +\d+", table, re.MULTILINE))
