"""The stored grids: their format, and what they hold."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import netCDF4

from hurricane_tpt.files import StrPath, require_format
from hurricane_tpt.variables import OCEAN_FIELDS, OceanData

FORMAT = {"format": "hurricane-tpt layers", "format_version": 1}
# The field in the grids, and its column along the tracks.
COLUMNS = {field.name: column for column, field in OCEAN_FIELDS.items()}
TIMELESS = "the same at every step"  # what the attribute `reading` says of such a salinity


@dataclass(frozen=True)
class Facts:
    """What some grids hold.

    Attributes
    ----------
    columns : tuple of str
        Their quantities, by the names in ``tracks.csv``.
    undated : tuple of str
        Those that cannot be taken to vary from year to year: all, for a climatology, and those
        that depend on salinity, if that alone has no time.
    deepest_m : float
        The deepest level that was read; where files differ, the least of these. It is 0 for a
        surface field, and infinite if the grids do not say.
    """

    columns: tuple[str, ...]
    undated: tuple[str, ...]
    deepest_m: float


@contextmanager
def opened(path: StrPath) -> Iterator[netCDF4.Dataset]:
    """Open the grids as a netCDF file whose missing values are NaN."""
    with netCDF4.Dataset(path) as file:
        require_format(vars(file), FORMAT, path)
        file.set_auto_mask(False)
        for field in COLUMNS.keys() & file.variables.keys():
            file[field].set_var_chunk_cache(size=1)  # memory must not grow with the steps read
        yield file


def facts(path: StrPath) -> Facts:
    """Say what the grids hold."""
    with opened(path) as file:
        columns = tuple(column for field, column in COLUMNS.items() if field in file.variables)
        about = vars(file)
    reading = json.loads(about.get("reading", "{}"))
    undated = columns if about["cyclic"] else ()
    if not undated and TIMELESS in reading.get("salinity", ""):
        undated = tuple(x for x in columns if OceanData.SALINITY in OCEAN_FIELDS[x].needs)
    # Grids without the attribute state their levels in words. A decibar is nearly a metre.
    stated = re.search(r"to (\S+) (m|dbar)$", reading.get("vertical axis", ""))
    return Facts(columns, undated, float(about.get("deepest_m", stated[1] if stated else "inf")))
