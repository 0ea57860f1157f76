"""The report of a trial of the services, fit to paste into a bug report."""

import platform
from collections.abc import Sequence
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import hurricane_tpt
from hurricane_tpt.sources import web
from hurricane_tpt.sources.product import Trial

_CLIENTS = ("requests", "netCDF4", "ecmwf-datastores-client", "copernicusmarine")


def report(trials: Sequence[Trial]) -> list[str]:
    """Return the time, the versions and each trial, without passwords or the home folder."""
    lines = [
        f"Check of the services, {datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
        f"hurricane-tpt {hurricane_tpt.__version__}, Python {platform.python_version()} on "
        f"{platform.system()}; {', '.join(map(_version, _CLIENTS))}",
    ]
    for trial in trials:
        lines += [f"{'OK' if trial.passed else 'FAILED'}: {trial.subject}"]
        lines += [f"    {line}" for line in trial.text.splitlines()]
    return [web.without_passwords(line).replace(f"{Path.home()}/", "~/") for line in lines]


def _version(package: str) -> str:
    try:
        return f"{package} {version(package)}"
    except PackageNotFoundError:
        return f"no {package}"
