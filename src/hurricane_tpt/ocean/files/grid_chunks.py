"""Reading, a step at a time, a variable whose chunks each hold many time steps.

Reading one step would decompress all those chunks, and the next step would do so again. So the
steps that share them are copied once to a scratch file, in the order of the chunks.
"""

import itertools
import math
import tempfile
from collections.abc import Hashable, Mapping
from pathlib import Path

import numpy as np
import xarray as xr

TILE_BYTES = 100_000_000  # read at once, unless one chunk is larger
MOST_COPIED_VALUES = 4_000_000_000  # in one scratch file; a longer run of steps takes several

Region = dict[Hashable, slice]


def chunk_lengths(variable: xr.Variable, time: Hashable | None) -> dict[Hashable, int]:
    """Return how far the values that are stored together reach along each dimension."""
    if chunks := variable.encoding.get("chunksizes"):
        return dict(zip(variable.dims, chunks, strict=True))
    # Without chunks, the steps lie apart only if time is the first dimension.
    place = variable.dims.index(time) if time in variable.dims[1:] else variable.ndim
    return {name: variable.shape[k] if k >= place else 1 for k, name in enumerate(variable.dims)}


class CopiedSteps:
    """Some consecutive steps of a region of a variable, in a file that vanishes when closed.

    Parameters
    ----------
    variable : xarray.Variable
        Not yet loaded.
    time : hashable
        Its dimension of time.
    steps : range
        Indices along that dimension.
    region : dict of slice
        The part wanted of each other dimension.
    folder : pathlib.Path or None
        Where the scratch file lies.
    """

    def __init__(
        self,
        variable: xr.Variable,
        time: Hashable,
        steps: range,
        region: Region,
        folder: Path | None,
    ) -> None:
        self._steps, self._region, self._dtype = steps, region, variable.dtype
        self._file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115
        self._tiles: list[tuple[Region, int]] = []  # each with its place in the file
        most_values = TILE_BYTES // (len(steps) * variable.dtype.itemsize)
        for tile in _tiles(region, chunk_lengths(variable, time), most_values):
            self._tiles.append((tile, self._file.tell()))
            loaded = variable.isel({time: slice(steps.start, steps.stop), **tile}).load()
            for step in loaded.transpose(time, *region).values:
                self._file.write(step.tobytes())

    def read(self, step: int) -> xr.Variable:
        """Return the region at one of the steps."""
        values = np.empty(_shape(self._region), self._dtype)
        for tile, place in self._tiles:
            size = math.prod(_shape(tile)) * self._dtype.itemsize
            self._file.seek(place + self._steps.index(step) * size)
            within = tuple(
                slice(tile[name].start - whole.start, tile[name].stop - whole.start)
                for name, whole in self._region.items()
            )
            values[within] = np.frombuffer(self._file.read(size), self._dtype).reshape(_shape(tile))
        return xr.Variable(list(self._region), values)

    def close(self) -> None:
        """Give the disk space back."""
        self._file.close()


def _shape(region: Region) -> list[int]:
    return [span.stop - span.start for span in region.values()]


def _tiles(region: Region, chunks: Mapping[Hashable, int], most_values: int) -> list[Region]:
    """Cut a region between its chunks, into tiles of as many chunks as `most_values` allows."""
    wanted = dict(zip(region, _shape(region), strict=True))
    lengths = {name: min(chunks[name], wanted[name]) for name in region}
    pieces = {}
    for name, span in reversed(region.items()):
        room = most_values * lengths[name] // math.prod(lengths.values())
        if room >= wanted[name]:
            lengths[name], cuts = wanted[name], []
        else:
            stride = max(room // chunks[name], 1) * chunks[name]
            first_cut = span.start - span.start % chunks[name] + stride
            lengths[name], cuts = min(stride, wanted[name]), [*range(first_cut, span.stop, stride)]
        pieces[name] = [slice(*ends) for ends in itertools.pairwise([span.start, *cuts, span.stop])]
    tiles = itertools.product(*(pieces[name] for name in region))
    return [dict(zip(region, spans, strict=True)) for spans in tiles]
