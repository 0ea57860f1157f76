"""Inputs, checksums, settings, versions, and all that was left out."""

import platform
from collections.abc import Mapping, Sequence
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from hurricane_tpt.markov import Chain

FORMAT = {"format": "hurricane-tpt provenance", "format_version": 1}
_NOTES = ("inputs", "reading", "counts", "dropped", "warnings")
_PACKAGES = (
    *("hurricane-tpt", "snakemake", "numpy", "scipy", "pandas", "xarray", "netCDF4", "gsw"),
    "matplotlib",
)


def provenance(
    stages: Mapping[str, Mapping[str, Any]],
    chains: Mapping[str, Chain],
    settings: Mapping[str, Any],
    data: str,
) -> dict[str, Any]:
    """Return the contents of ``provenance.json``.

    Parameters
    ----------
    stages : mapping
        The notes of the tracks, the selection and the ocean, each of which has any of `_NOTES`.
        Those of the selection also have the run's `Context`.
    chains : mapping of Chain
        By cross section.
    settings : mapping
    data : str
        The name of the tracks and the ocean.
    """

    def gathered(key: str) -> dict[str, Any]:
        return {stage: notes[key] for stage, notes in stages.items() if notes.get(key)}

    return {
        **FORMAT,
        "data": data,
        **{key: gathered(key) for key in _NOTES},
        "context": stages.get("selection", {}).get("context", {}),
        "chains": {name: _about_chain(chain) for name, chain in chains.items()},
        "settings": _finite(settings),
        "versions": {
            "python": platform.python_version(),
            **{name: _version(name) for name in _PACKAGES},
        },
    }


def _version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:  # a checkout runs without being installed
        return "not installed"


def _about_chain(chain: Chain) -> dict[str, Any]:
    return {
        "states": len(chain.labels),
        "transitions": int(chain.counts.sum()),
        "reinjection": chain.reinjection if chain.nirvana else "not needed",
        "fixes_without_a_column": chain.missing_points,
        "dropped_states": list(chain.dropped_states),
        "dropped_transitions": [
            [start, end, int(n)] for start, end, n in chain.dropped_transitions
        ],
    }


def _finite(value: Any) -> Any:
    """Spell infinite edges as text, since JSON has no infinity."""
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, Sequence) and not isinstance(value, str):
        return [_finite(item) for item in value]
    return str(value) if value in (float("inf"), float("-inf")) else value
