"""A digest of the library code that a script uses, so that editing it reruns the right rules."""

import hashlib
import re
from collections.abc import Collection
from functools import cache
from pathlib import Path

from hurricane_tpt import variables

_PACKAGE = Path(__file__).parents[1]
# Parsing every module would add half a second to each start. Tests hold these to the parser.
_IMPORT = re.compile(r"(?:from|import) (hurricane_tpt[\w.]*)(?: import (\([^)]*\)|.*))?")
_TEXT_OR_COMMENT = re.compile(
    r"""
    (?P<docstring> (?:\A|(?<=:)\n) [ ]* r?\"\"\" (?:[^"]+|"(?!""))*+ \"\"\" (?=\n) )
    | (?P<text> \"\"\" (?s:.*?) \"\"\" | ''' (?s:.*?) '''
      | " [^"\\\n]* (?:\\.[^"\\\n]*)* " | ' [^'\\\n]* (?:\\.[^'\\\n]*)* ' )
    | (?:\n+[ ]*|[ ]*) \#.* | \n(?=\n)
    """,
    re.VERBOSE,
)
# The grids' scripts import these, but no value in the grids comes from them.
_BESIDE_THE_GRIDS = ("errors", "files", "progress", "variables", "figures", "settings", "workflow")


def fingerprint(script: Path, *modules: str) -> str:
    """Hash a script, some modules, and every module of this package that they come to import.

    Comments, docstrings and blank lines do not count.
    """
    return _hashed(_reached([script, *(path for module in modules for path in _files(module))]))


def fingerprint_of_grids(script: Path) -> str:
    """Hash only what computes the grids, which may take hours.

    Of `variables`, that is what it says of the fields, and not their labels.
    """
    held = [variables.OceanData(bits) for bits in range(2 ** len(variables.OceanData))]
    names = [field.name for field in variables.OCEAN_FIELDS.values()]
    fields = names, variables.field_attributes(names), [*map(variables.columns_from, held)]
    beside = [_PACKAGE / name for name in _BESIDE_THE_GRIDS]
    return _hashed(_reached([script], beside), repr(fields))


def _reached(waiting: list[Path], left_out: Collection[Path] = ()) -> set[Path]:
    found: set[Path] = set()
    while waiting:
        path = waiting.pop()
        is_left_out = left_out and (path.with_suffix("") in left_out or path.parent in left_out)
        if path not in found and not is_left_out:
            found.add(path)
            waiting += _imported(path)
    return found


def _hashed(paths: set[Path], more: str = "") -> str:
    return hashlib.sha256(b"".join(sorted(map(_digest, paths))) + more.encode()).hexdigest()[:16]


@cache
def _files(module: str) -> list[Path]:
    top, *parts = module.split(".")
    if top != _PACKAGE.name or not parts:  # the top level only points to other modules
        return []
    path = _PACKAGE.joinpath(*parts)
    return [file for file in (path.with_suffix(".py"), path / "__init__.py") if file.is_file()]


@cache
def _imported(path: Path) -> list[Path]:
    names = []
    for module, members in _IMPORT.findall(path.read_text(encoding="utf-8")):
        names += [module, *(f"{module}.{member}" for member in re.findall(r"\w+", members))]
    return [file for name in names for file in _files(name)]


@cache
def _digest(path: Path) -> bytes:
    return hashlib.sha256(bare_code(path.read_text(encoding="utf-8")).encode()).digest()


def bare_code(source: str) -> str:
    """Return Python code without comments, docstrings and blank lines, the same on any Python."""
    return _TEXT_OR_COMMENT.sub(lambda match: match["text"] or "", source).strip()
