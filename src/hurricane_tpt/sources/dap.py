"""A reader of floating-point arrays over DAP2 that checks the length of every reply.

The netCDF library's own client is not safe here: when a connection drops in mid-reply it prints a
warning and returns the array all the same, partly filled with whatever was in memory.
"""

import re
from math import prod

import numpy as np
import requests
import xarray as xr
from xarray.core import indexing

from hurricane_tpt.arrays import Floats
from hurricane_tpt.ocean.files.units import FILL_ABOVE
from hurricane_tpt.sources import web
from hurricane_tpt.sources.retry import Task, TransientError

_ARRAY = re.compile(r"Float(32|64) (\w+)((?:\[\w+ = \d+\])+);")


def open_dataset(url: str, task: Task) -> xr.Dataset:
    """Return the floating-point arrays at an address, read on demand, with text attributes."""
    structure, attributes = (
        _get(f"{url}.{part}", task).decode("latin-1") for part in ("dds", "das")
    )
    variables = {}
    for bits, name, extent in _ARRAY.findall(structure):
        sizes = {dimension: int(size) for dimension, size in re.findall(r"(\w+) = (\d+)", extent)}
        block = re.search(rf"^\s*{name} \{{(.*?)^\s*\}}", attributes, re.DOTALL | re.MULTILINE)
        about = dict(re.findall(r'String (\w+) "(.*)";', block[1])) if block else {}
        array = _RemoteArray(f"{url}.dods?{name}", tuple(sizes.values()), int(bits) // 8, task)
        variables[name] = xr.Variable(list(sizes), indexing.LazilyIndexedArray(array), about)
    return xr.Dataset(variables)


class _RemoteArray(xr.backends.BackendArray):
    def __init__(self, url: str, shape: tuple[int, ...], item_size: int, task: Task) -> None:
        self.shape, self.dtype = shape, np.dtype(f"f{item_size}")
        self._url, self._task = url, task

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Floats:
        support = indexing.IndexingSupport.BASIC
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._read)

    def _read(self, key: tuple[int | slice, ...]) -> Floats:
        picks = [range(size)[part] for size, part in zip(self.shape, key, strict=True)]
        shape = [len(pick) for pick in picks if isinstance(pick, range)]
        spans = [p if isinstance(p, range) else range(p, p + 1) for p in picks]
        query = "".join(f"[{span.start}:{span.step}:{span[-1]}]" for span in spans)
        data = _get(self._url + query, self._task).partition(b"\nData:\n")[2]
        count = prod(shape)
        header = 2 * count.to_bytes(4, "big")  # DAP2 gives the number of values twice
        if not data.startswith(header) or len(data) < len(header) + count * self.dtype.itemsize:
            raise TransientError("the reply is cut short, or is not the array that was asked for")
        values = np.frombuffer(data, self.dtype.newbyteorder(">"), count, offset=len(header))
        values = values.reshape(shape)
        return np.where(np.abs(values) > FILL_ABOVE, np.nan, values).astype(self.dtype)


def _get(url: str, task: Task) -> bytes:
    timeout = task.policy.timeout_seconds
    with web.passing_failures(), requests.get(url, stream=True, timeout=timeout) as reply:
        web.require_success(reply, task.service)
        blocks = []
        for block in reply.iter_content(1 << 16):
            blocks.append(block)
            task.wait()
    return b"".join(blocks)
