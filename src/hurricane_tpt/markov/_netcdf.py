"""The netCDF form of a chain; docs/outputs.md lists its variables."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from hurricane_tpt.errors import InputError
from hurricane_tpt.files import StrPath, atomic_path, require_format
from hurricane_tpt.markov._checks import Matrix, as_sparse, is_sparse

if TYPE_CHECKING:
    from hurricane_tpt.markov._chain import Chain

FORMAT = {"format": "hurricane-tpt chain", "format_version": 1}
_MATRICES = ("transition_matrix", "counts")
_SETTINGS = ("reinjection", "lag", "missing_points")


def write_chain(chain: "Chain", path: StrPath) -> None:
    """Write dense matrices whole, and sparse ones as rows, columns and values."""
    import netCDF4

    with atomic_path(path) as temporary, netCDF4.Dataset(temporary, "w") as file:

        def put(name: str, dimensions: tuple[str, ...], values: ArrayLike, kind: Any) -> None:
            values = np.asarray(values, dtype=object if kind is str else kind)
            for dimension, length in zip(dimensions, values.shape, strict=True):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, length)
            variable = file.createVariable(name, kind, dimensions, zlib=kind is not str)
            if values.size:
                variable[:] = values

        file.setncatts({**chain.attributes, **FORMAT})
        file.setncatts({name: getattr(chain, name) for name in _SETTINGS})
        put("state", ("state",), chain.labels, str)
        put("cell", ("state",), chain.cells, "i8")
        put("centre", ("state", "axis"), chain.centres, "f8")
        put("survival", ("state",), chain.survival, "f8")
        put("is_nirvana", ("state",), np.isin(range(len(chain.labels)), chain.nirvana), "i1")
        if is_sparse(chain.counts):
            for name in _MATRICES:
                entries = getattr(chain, name).tocoo()
                put(f"{name}_row", (f"{name}_entry",), entries.row, "i8")
                put(f"{name}_column", (f"{name}_entry",), entries.col, "i8")
                put(name, (f"{name}_entry",), entries.data, "f8")
        else:
            put("next_state", ("next_state",), chain.labels, str)
            for name in _MATRICES:
                put(name, ("state", "next_state"), getattr(chain, name), "f8")
        put("dropped_state", ("dropped_state",), chain.dropped_states, str)
        for place, (name, kind) in enumerate([("from", str), ("to", str), ("count", "f8")]):
            column = [transition[place] for transition in chain.dropped_transitions]
            put(f"dropped_{name}", ("dropped_transition",), column, kind)


def read_chain(path: StrPath) -> dict[str, Any]:
    """Return the fields of a `Chain`."""
    import netCDF4

    try:
        with netCDF4.Dataset(path) as file:
            file.set_auto_mask(False)
            attributes = {name: file.getncattr(name) for name in file.ncattrs()}
            require_format(attributes, FORMAT, path)
            data = {
                name: variable[:] if variable.size else np.empty(variable.shape)
                for name, variable in file.variables.items()
            }
    except (OSError, RuntimeError) as error:
        raise InputError(
            f"{path} cannot be read as a chain ({error}); delete it and build it again"
        ) from error

    def matrix(name: str) -> Matrix:
        if data[name].ndim == 2:
            return data[name]
        places = (data[f"{name}_row"], data[f"{name}_column"])
        return as_sparse((data[name], places), shape=(len(data["state"]),) * 2)

    dropped = (data[f"dropped_{name}"].tolist() for name in ("from", "to", "count"))
    return {
        **{name: matrix(name) for name in _MATRICES},
        "labels": tuple(data["state"]),
        "cells": data["cell"],
        "centres": data["centre"],
        "survival": data["survival"],
        "nirvana": tuple(np.flatnonzero(data["is_nirvana"]).tolist()),
        "dropped_states": tuple(data["dropped_state"]),
        "dropped_transitions": tuple(zip(*dropped, strict=True)),
        "reinjection": attributes["reinjection"],
        "lag": int(attributes["lag"]),
        "missing_points": int(attributes["missing_points"]),
        "attributes": {k: v for k, v in attributes.items() if k not in (*FORMAT, *_SETTINGS)},
    }
