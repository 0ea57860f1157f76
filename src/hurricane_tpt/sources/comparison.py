"""Whether two routes give the same values for one month."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from hurricane_tpt.arrays import Floats
from hurricane_tpt.errors import InputError
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean.files.window import SAME_PLACE_DEG
from hurricane_tpt.sources import crops
from hurricane_tpt.sources.opendap import USE_THE_CDS

# In degrees Celsius or practical salinity: above any rounding in storage, and a fiftieth of the
# temperature drop that defines ILD.
TOLERANCE = 0.01
ADVICE = f"Please report this. The CDS holds the official copy, so to be safe, {USE_THE_CDS}"


def compare(pairs: Mapping[str, tuple[Path, Path]], domain: Box) -> str:
    """Describe how two crops of each variable differ in a domain; raise if they do not agree."""
    results = [_compare(variable, *paths, domain) for variable, paths in pairs.items()]
    lines = [text for _, text in results]
    if not all(agree for agree, _ in results):
        raise InputError("\n".join([*lines, f"A run would join two different oceans. {ADVICE}"]))
    return "\n".join(lines)


def disagreement(variable: str, first: Path, second: Path, domain: Box) -> str | None:
    """Describe how two crops differ in a domain, if they do not agree."""
    agree, text = _compare(variable, first, second, domain)
    return None if agree else text


def _compare(variable: str, first: Path, second: Path, domain: Box) -> tuple[bool, str]:
    (grid, values), (other_grid, other_values) = (
        _read(path, variable, domain) for path in (first, second)
    )
    if values.shape != other_values.shape or (np.abs(grid - other_grid) > SAME_PLACE_DEG).any():
        return False, f"{variable}: the two grids differ"
    difference = np.abs(values - other_values)
    shared = difference[np.isfinite(difference)]
    one_sided = np.count_nonzero(np.isnan(values) != np.isnan(other_values))
    if not shared.size:
        return False, f"{variable}: no cell has a value in both"
    agree = shared.max() <= TOLERANCE and one_sided <= (1 - crops.LEAST_WATER) * shared.size
    return bool(agree), (
        f"{variable}: {shared.size:,} values differ by at most {shared.max():.2g} (rms "
        f"{np.sqrt(np.mean(shared**2)):.2g}; {TOLERANCE} is allowed), and {one_sided:,} cells have "
        "a value in only one"
    )


def _read(path: Path, variable: str, domain: Box) -> tuple[Floats, Floats]:
    """Return a crop's latitudes and longitudes, and its values with land as NaN, in a domain."""
    with crops.reading(path) as crop:
        window = crops.find_window(crop, domain)
        values = window.read(crop[variable].variable[0]).astype(float)
    return np.stack([window.lat, window.lon]), np.where(values == 0, np.nan, values)
