"""A digest of the library code that a script uses, so that editing it reruns the right rules."""

import hashlib
import re
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
# Parsing every module would add half a second to each start. A test holds this to the parser.
_IMPORT = re.compile(r"(?:from|import) (hurricane_tpt[\w.]*)(?: import (\([^)]*\)|.*))?")


def fingerprint(script: Path, *modules: str) -> str:
    """Hash a script, some modules, and every module of this package that they come to import."""
    found: set[Path] = set()
    waiting = [script, *(path for module in modules for path in _files(module))]
    while waiting:
        if (path := waiting.pop()) not in found:
            found.add(path)
            waiting += _imported(path)
    digests = sorted(map(_digest, found))
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]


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
    return hashlib.sha256(path.read_bytes()).digest()
