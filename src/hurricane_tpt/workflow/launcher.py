"""The ``hurricane-tpt`` command: the workflow in any folder, without a checkout."""

import argparse
import hashlib
import json
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import hurricane_tpt
from hurricane_tpt.errors import InputError
from hurricane_tpt.files import write_text
from hurricane_tpt.settings.loading import layered_settings, workflow_home
from hurricane_tpt.settings.reading import read_assignment, read_config

CONFIG = Path("config.yaml")
RUN_HELP = """usage: hurricane-tpt run [TARGET ...] [OPTION ...]

Run the workflow here, with the settings in ./config.yaml if there is one. With no target it makes
every figure and the report, in results/<run>/. Only what is missing or out of date is computed.

targets:
  fig_NAME                one figure and its tables, such as fig_onset or fig_question_heat
  results/<run>/FILE      one file, such as results/bundled/tracks.csv
  build_layers            the ocean's grids, in one netCDF file
  download_plan           print what the run would download
  check_services          try each server with a small download
  check_reproducibility   compare the tables with their reference
  renew_reference         make the tables the reference

usual options:
  --configfile FILE ...   settings over ./config.yaml, such as examples/paper.yaml
  --config KEY=VALUE ...  a setting, such as 'ri={threshold_kt: 35}'; put targets before it
  --cores N               use N cores; by default all
  --dry-run               show what would be computed, and change nothing
  --forceall              compute everything again
  --keep-going            go on with the other jobs if one fails
  --list-target-rules     list every target of these settings
  --unlock                free the folder after a run was killed
  --verbose               show Snakemake's full output
  --workflow-profile slurm
                          run the jobs on a Slurm cluster

Every other option of Snakemake works too; snakemake --help lists them."""


def snakemake_arguments(arguments: Sequence[str]) -> list[str]:
    """Gather ./config.yaml and each ``--configfile`` behind one flag, as Snakemake needs them."""
    files, rest, reading = [str(CONFIG)] if CONFIG.is_file() else [], [], False
    for argument in arguments:
        flag, _, value = argument.partition("=")
        if flag in ("--configfile", "--configfiles"):
            files += [value] if value else []
            reading = not value
        elif reading and not argument.startswith("-") and _is_config(argument):
            files.append(argument)
        else:
            rest.append(argument)
            reading = False
    readable = [_readable_copy(_own_or_shipped(Path(file))) for file in files]
    snakefile = ["--snakefile", str(workflow_home() / "Snakefile")]
    return [*(["--configfile", *readable] if readable else []), *snakefile, *rest]


def _is_config(word: str) -> bool:
    return not word.startswith(("results/", "fig_")) and (
        bool(Path(word).suffix) or Path(word).is_file()
    )


def _own_or_shipped(path: Path) -> Path:
    shipped = path.parent == Path("examples") and (workflow_home() / path).is_file()
    return workflow_home() / path if shipped and not path.exists() else path


def _readable_copy(path: Path) -> str:
    """Snakemake reads only UTF-8, and no empty file; give it the settings as plain JSON."""
    content = json.dumps(read_config(path), default=str)
    copy = Path(".snakemake/configs") / f"{hashlib.sha256(content.encode()).hexdigest()[:16]}.json"
    write_text(copy, content)
    return str(copy.resolve())


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    try:
        if arguments[:1] == ["run"] and {"-h", "--help"} & set(arguments):
            print(RUN_HELP)
            return
        if arguments[:1] == ["run"]:
            command = [sys.executable, "-m", "snakemake", *snakemake_arguments(arguments[1:])]
            os.execv(sys.executable, command)
        asked = _parser().parse_args(arguments)
        print({"init": _init, "inspect": _inspect, "compare": _compare}[asked.command](asked))
    except (InputError, OSError) as error:
        sys.exit(f"Error: {error}")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="hurricane-tpt", description=hurricane_tpt.__doc__.split("\n")[0]
    )
    parser.add_argument("--version", action="version", version=hurricane_tpt.__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("run", help="run the workflow here; takes targets and Snakemake's options")
    init = commands.add_parser("init", help="write every setting, with its default and a comment")
    init.add_argument("path", nargs="?", type=Path, default=CONFIG, help=f"default: {CONFIG}")

    about = "show the settings, inputs and conclusions in which two runs differ; it writes nothing"
    compare = commands.add_parser("compare", help=about, description=about)
    compare.add_argument("RUN_A", type=Path, help="a results folder, such as results/bundled")
    compare.add_argument("RUN_B", type=Path, help="another")

    about = "show how tracks, a table to join or an ocean would be read; it writes nothing"
    inspect = commands.add_parser("inspect", help=about, description=about)
    inspect.add_argument("path", nargs="+", help="a file, a folder or a glob")
    inspect.add_argument(
        "--as", dest="kind", choices=["tracks", "table", "ocean"], help="what to read it as"
    )
    several: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}
    inspect.add_argument(
        "--configfile", type=Path, metavar="FILE", help=f"settings, over ./{CONFIG}", **several
    )
    inspect.add_argument(
        "--config", metavar="KEY=VALUE", help="such as 'tracks={wind_units: m/s}'", **several
    )
    return parser


def _compare(asked: argparse.Namespace) -> str:
    from hurricane_tpt.workflow.comparing import compare

    def folder(given: Path) -> Path:
        by_name = "results" / given
        return by_name if by_name.is_dir() and not given.is_dir() else given.expanduser()

    return compare(folder(asked.RUN_A), folder(asked.RUN_B))


def _init(asked: argparse.Namespace) -> str:
    if (path := asked.path).exists():
        raise InputError(f"{path} exists and was left as it is; give another name")
    write_text(path, (workflow_home() / CONFIG).read_text(encoding="utf-8"))
    option = "" if path == CONFIG else f" --configfile {path}"
    return f"Wrote {path}. Edit it, then: hurricane-tpt run{option}"


def _inspect(asked: argparse.Namespace) -> str:
    from hurricane_tpt.workflow.inspection import describe

    files = [*([CONFIG] if CONFIG.is_file() else []), *map(_own_or_shipped, asked.configfile)]
    layers = [*map(read_config, files), *map(read_assignment, asked.config)]
    return describe(asked.path, layered_settings(workflow_home(), *layers), asked.kind)
