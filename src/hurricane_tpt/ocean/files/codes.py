"""Numbers that stand for land, ice or no value, though a file does not declare them as its fill."""

from collections.abc import Iterable, Sequence

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from hurricane_tpt.arrays import Flags
from hurricane_tpt.errors import InputError

MOST_CODES = 3  # a variable with more distinct odd values holds measurements, not codes


def checked(missing_values: Sequence[float] | None) -> tuple[float, ...]:
    """Return the user's codes as numbers."""
    try:
        return () if missing_values is None else tuple(map(float, np.ravel(missing_values)))
    except (TypeError, ValueError) as error:
        raise InputError(
            f"missing_values must be a list of numbers, such as [-1000, 0], not {missing_values!r}"
        ) from error


def listed(values: NDArray[np.floating], codes: Sequence[float]) -> Flags:
    """Flag the values that are one of some codes."""
    found = np.zeros(values.shape, dtype=bool)
    for code in codes:
        found |= np.abs(values - code) <= _slack(code)
    return found


def _slack(number: float) -> float:
    """Allow for single precision, for packing, and for the rounding in `setting`."""
    return max(0.0051, 1e-5 * abs(number))


def stated_range(field: xr.DataArray) -> tuple[float, float]:
    """Return CF's valid range of a variable, in the units of its unpacked values.

    CF gives the range of packed integers in those integers, but some producers give it unpacked.
    """
    both = np.ravel(field.attrs.get("valid_range", ()))
    given = both if len(both) == 2 else [field.attrs.get(f"valid_{end}") for end in ("min", "max")]
    ends = []
    for end, unlimited in zip(
        [np.ravel(np.asarray(x)) for x in given], (-np.inf, np.inf), strict=True
    ):
        number = float(end[0]) if end.size == 1 and end.dtype.kind in "fiu" else unlimited
        if end.dtype.kind in "iu":
            number *= field.encoding.get("scale_factor", 1)
            number += field.encoding.get("add_offset", 0)
        ends.append(float(number))
    return min(ends) - _slack(min(ends)), max(ends) + _slack(max(ends))


def commonest(values: NDArray[np.floating], spare: int) -> list[float]:
    """Return the few numbers that make up all but `spare` of some values, if there are such."""
    distinct, counts = np.unique(values, return_counts=True)
    order = np.argsort(-counts, kind="stable")[:MOST_CODES]
    is_enough = len(values) - np.cumsum(counts[order]) <= spare
    return distinct[order[: is_enough.argmax() + 1]].tolist() if is_enough.any() else []


def setting(codes: Iterable[float]) -> str:
    """Write the setting that makes some codes missing."""
    numbers = (np.format_float_positional(round(x, 2) + 0.0, trim="-") for x in codes)
    as_list = f"[{', '.join(dict.fromkeys(numbers))}]"
    return f"ocean.missing_values: {as_list} (in a function's call, missing_values={as_list})"
