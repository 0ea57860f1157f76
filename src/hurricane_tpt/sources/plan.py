"""Which months or days of a dated ocean a run reads."""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hurricane_tpt.arrays import Times
from hurricane_tpt.errors import InputError, InputWarning
from hurricane_tpt.tracks.arrival import arrival_times


def sampled_times(
    fixes: pd.DataFrame, needed: pd.DataFrame, days_before: float
) -> tuple[Times, Times]:
    """Return the times to interpolate to, and those that need the period before them.

    `needed` holds some rows of `fixes`, the whole tracks. Each has two pre-storm values: from
    before the fix itself, and from before its storm first came near that place.
    """
    arrivals = pd.Series(arrival_times(fixes), fixes.index).loc[needed.index]
    lead = pd.Timedelta(seconds=round(86400 * days_before))
    times = (needed["time"] - lead).to_numpy()
    return times, np.concatenate([times, (arrivals - lead).to_numpy()])


def periods_needed(times: ArrayLike, unit: str, before: ArrayLike = ()) -> list[np.datetime64]:
    """Return the months (``"M"``) or days (``"D"``) whose centres bracket the times.

    With them comes the last one that had ended by each time of `before`.
    """
    moments = np.asarray(times, dtype="datetime64[s]")
    own = moments.astype(f"datetime64[{unit}]")
    one = np.array(1, dtype=f"timedelta64[{unit}]")
    start, end = own.astype("datetime64[s]"), (own + one).astype("datetime64[s]")
    side = np.sign(((moments - start) - (end - moments)).astype(int))
    ended = np.asarray(before, dtype="datetime64[s]").astype(own.dtype) - one
    return list(np.unique(np.concatenate([own, own + side * one, ended])))


def in_record(
    wanted: Sequence[np.datetime64], held: Sequence[bool], limit: str, advice: str
) -> list[np.datetime64]:
    """Return the periods that a product holds, and warn of the others; `limit` says why."""
    kept = [period for period, is_held in zip(wanted, held, strict=True) if is_held]
    lost = [period for period, is_held in zip(wanted, held, strict=True) if not is_held]
    if not kept:
        raise InputError(f"{limit}, so it holds none of the selected fixes; {advice}")
    if lost:
        warnings.warn(
            f"{limit}, so {len(lost):,} of the {len(wanted):,} periods needed ({lost[0]} to "
            f"{lost[-1]}) are left out, and some fixes will lack ocean values",
            InputWarning,
            stacklevel=3,
        )
    return kept
