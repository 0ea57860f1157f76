"""The ``hurricane-tpt`` command: the workflow in any folder, without a checkout."""

import argparse
import hashlib
import json
import os
import sys
from collections.abc import Sequence
from pathlib import Path

import hurricane_tpt
from hurricane_tpt.errors import InputError
from hurricane_tpt.files import write_text
from hurricane_tpt.settings.reading import read_config

CONFIG = Path("config.yaml")


def workflow_home() -> Path:
    """Return the folder of the Snakefile: inside the wheel, or the checkout's root."""
    package = Path(__file__).parents[1]
    return package / "_workflow" if (package / "_workflow").is_dir() else package.parents[1]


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
    parser = argparse.ArgumentParser(
        prog="hurricane-tpt", description=hurricane_tpt.__doc__.split("\n")[0]
    )
    parser.add_argument("--version", action="version", version=hurricane_tpt.__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("run", help="run the workflow here; takes targets and Snakemake's options")
    init = commands.add_parser("init", help="write every setting, with its default and a comment")
    init.add_argument("path", nargs="?", type=Path, default=CONFIG, help=f"default: {CONFIG}")
    try:
        if arguments[:1] == ["run"]:
            command = [sys.executable, "-m", "snakemake", *snakemake_arguments(arguments[1:])]
            os.execv(sys.executable, command)
        path = parser.parse_args(arguments).path
        if path.exists():
            raise InputError(f"{path} exists and was left as it is; give another name")
        write_text(path, (workflow_home() / CONFIG).read_text(encoding="utf-8"))
        option = "" if path == CONFIG else f" --configfile {path}"
        print(f"Wrote {path}. Edit it, then: hurricane-tpt run{option}")
    except (InputError, OSError) as error:
        sys.exit(f"Error: {error}")
