"""The limit on a netCDF file's dimensions, for tracks and oceans alike.

A file of a few kilobytes can declare billions of values that it never wrote, and xarray loads every
dimension's coordinate as it opens a file. So the sizes are checked first, from the header alone.
"""

from typing import TYPE_CHECKING

from hurricane_tpt.errors import TooLargeError

if TYPE_CHECKING:
    import netCDF4

MAX_DIMENSION = 20_000_000
MAX_CHUNKS = 300_000  # of a coordinate; HDF5 takes some kilobytes for each that it reads


def require_dimensions(file: "netCDF4.Dataset") -> None:
    """Refuse an open file that has too long a dimension. The caller names the file."""
    for name, dimension in file.dimensions.items():
        require_at_most(MAX_DIMENSION, len(dimension), f"entries along the dimension {name}")
        chunks = file[name].chunking() if name in file.variables else None
        if isinstance(chunks, list):
            require_at_most(MAX_CHUNKS, len(dimension) // chunks[0], f"chunks of {name}")


def require_at_most(limit: int, size: int, what: str) -> None:
    """Refuse a size from a header, such as that of a variable which is about to be read whole."""
    if size > limit:
        raise TooLargeError(
            f"the header declares {size:,} {what}, and the limit is {limit:,}. If the file is "
            "truly so large, cut out the part that you need (ncks -d); if not, get it again"
        )
