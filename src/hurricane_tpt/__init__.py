"""Transition path theory for the rapid intensification of tropical cyclones.

The public interface is the names below and those of :mod:`hurricane_tpt.markov`. Every other
module serves the workflow and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hurricane_tpt.errors import InputError

if TYPE_CHECKING:
    from hurricane_tpt.markov import TransitionPaths, single_source_cdfs
    from hurricane_tpt.ocean.heat import upper_ocean_heat
    from hurricane_tpt.ocean.layers import layer_depths
    from hurricane_tpt.study import Study
    from hurricane_tpt.tracks.read import read_tracks

__all__ = [
    "InputError",
    "Study",
    "TransitionPaths",
    "layer_depths",
    "read_tracks",
    "single_source_cdfs",
    "upper_ocean_heat",
]

# Imported on first use: each workflow job is a new process, and needs only a part of the library.
_HOMES = {
    "Study": "study",
    "TransitionPaths": "markov",
    "single_source_cdfs": "markov",
    "layer_depths": "ocean.layers",
    "upper_ocean_heat": "ocean.heat",
    "read_tracks": "tracks.read",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    if name == "__version__":
        return import_module("importlib.metadata").version("hurricane-tpt")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
