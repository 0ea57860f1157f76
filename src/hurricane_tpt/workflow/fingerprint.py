"""A digest of the library code that a script uses, so that editing it reruns the right rules."""

import ast
import hashlib
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]


def fingerprint(script: Path, *modules: str) -> str:
    """Hash a script, some modules, and every module of this package that they come to import."""
    found: set[Path] = set()
    waiting = [script, *(path for module in modules for path in _files(module))]
    while waiting:
        if (path := waiting.pop()) not in found:
            found.add(path)
            waiting += _imported(path)
    digests = sorted(hashlib.sha256(path.read_bytes()).digest() for path in found)
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]


def argument_names(module: str, function: str) -> list[str]:
    """Return what a function of this package takes, without the cost of importing its module."""
    (path,) = _files(module)
    for node in ast.parse(path.read_bytes()).body:
        if isinstance(node, ast.FunctionDef) and node.name == function:
            return [argument.arg for argument in node.args.args]
    raise LookupError(f"{module} has no function {function}")


def _files(module: str) -> list[Path]:
    top, *parts = module.split(".")
    if top != _PACKAGE.name or not parts:  # the top level only points to other modules
        return []
    path = _PACKAGE.joinpath(*parts)
    return [file for file in (path.with_suffix(".py"), path / "__init__.py") if file.is_file()]


@cache
def _imported(path: Path) -> list[Path]:
    names = []
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module:
            names += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    return [file for name in names for file in _files(name)]
