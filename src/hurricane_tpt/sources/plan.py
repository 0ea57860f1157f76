"""Which months or days of a dated ocean a run reads."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hurricane_tpt.arrays import Times
from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.sources.means import periods_for_means
from hurricane_tpt.sources.product import FILES_PER_PERIOD, Manifest, Periods, Product, year_of
from hurricane_tpt.tracks.arrival import arrival_times

FIRST_YEAR, LAST_YEAR_PUBLISHED = 1958, 2023  # later periods are asked for only if a fix needs them
# The means may add this share to the transfer, or this many GB if that is more.
SHARE_FOR_MEANS, GB_FOR_MEANS = 0.25, 1.0
_PERIOD_NAMES = {"M": "month", "D": "day"}


@dataclass(frozen=True)
class DownloadPlan:
    """The periods to download, and how many fixes they give a persisted anomaly.

    The counts take no account of land and shelves, where the ocean has no value.
    """

    along_tracks: list[np.datetime64]
    for_means: list[np.datetime64]  # of other years
    declined: list[np.datetime64]  # what the means would need, if that is too much
    fixes: int
    fixes_with_means: int
    fixes_with_means_anyway: int  # from the periods along the tracks alone

    @property
    def periods(self) -> list[np.datetime64]:
        """All that are downloaded, in order."""
        return sorted(self.along_tracks + self.for_means)


def plan_periods(
    product: Product, times: Times, arrivals: Times, also: ArrayLike = ()
) -> DownloadPlan:
    """Plan the periods along the tracks, and those of other years that their means need.

    The plan does not depend on what the cache holds.

    Parameters
    ----------
    product : Product
        Monthly or daily ORAS5.
    times, arrivals : ndarray of datetime64, shape (fixes,)
        As `sampled_times` gives them.
    also : array_like of datetime64
        Other times to interpolate to, such as a map's.
    """
    unit = product.unit
    all_times = np.append(times, np.asarray(also, dtype=times.dtype))
    along_tracks = product.in_record(periods_needed(all_times, unit, np.append(times, arrivals)))
    in_use = set(map(product.route, along_tracks))
    is_offline = not any(route.file_gb for route in in_use)

    def cost(period: np.datetime64) -> float:
        # The means must not make a run need an account, or a network, that it could do without.
        route = product.route(period)
        is_new_need = route not in in_use and (route.needs_account or is_offline)
        return route.file_gb if product.is_published(period) and not is_new_need else inf

    fetched = np.array(along_tracks)
    needs = np.column_stack([_last_ended(arrivals, unit), *_bracketing(times, unit)])
    needs = needs[np.isin(needs, fetched).all(axis=1)]
    years = range(FIRST_YEAR, max(LAST_YEAR_PUBLISHED, year_of(fetched[-1])) + 1)
    extra, without, with_extra = periods_for_means(needs, fetched, years, cost)
    allowed_gb = max(SHARE_FOR_MEANS * transfer_gb(product, along_tracks), GB_FOR_MEANS)
    if transfer_gb(product, extra) > allowed_gb:
        return DownloadPlan(along_tracks, [], extra, len(times), without, without)
    return DownloadPlan(along_tracks, extra, [], len(times), with_extra, without)


def retrieve(product: Product, plan: DownloadPlan) -> Manifest:
    """Download a plan's periods. If only some for the means cannot be had, go on without them."""
    try:
        return product.retrieve(plan.periods)
    except InputError as error:
        lacking = {period for _, period in product.absent(plan.periods)}
        if not lacking or not lacking.issubset(plan.for_means):
            raise
        files = product.retrieve([period for period in plan.periods if period not in lacking])
        warn(
            f"the run goes on without {count(sorted(lacking))} of ORAS5 that only the means of the "
            f"persisted anomaly need. At least {plan.fixes_with_means_anyway:,} of the "
            f"{plan.fixes:,} selected fixes in the domain still have such means. "
            f"{without_means(product)} To try the download again, add --forcerun retrieve_oras5. "
            f"What stopped it: {error}"
        )
        return files


def without_means(product: Product) -> str:
    """Say what becomes of the fixes that have too few years for a mean."""
    return (
        "The models leave out the fixes that have none; if those are the majority, they fall back "
        f"to the previous {_PERIOD_NAMES[product.unit]} at every fix."
    )


def count(periods: Periods) -> str:
    """Write how many periods there are, as in ``14 months``."""
    name = _PERIOD_NAMES[np.datetime_data(periods[0].dtype)[0]]
    return f"{len(periods):,} {name}{'s' * (len(periods) != 1)}"


def transfer_gb(product: Product, periods: Periods) -> float:
    """Return what these periods move over the network if the cache is empty."""
    return FILES_PER_PERIOD * sum(product.route(period).file_gb for period in periods)


def sampled_times(
    fixes: pd.DataFrame, needed: pd.DataFrame, days_before: float
) -> tuple[Times, Times]:
    """Return the time of each needed fix, and the time when its storm first came near that place.

    `needed` holds some rows of `fixes`, the whole tracks. Both times are `days_before` earlier.
    """
    arrivals = pd.Series(arrival_times(fixes), fixes.index).loc[needed.index]
    lead = pd.Timedelta(seconds=round(86400 * days_before))
    return (needed["time"] - lead).to_numpy(), (arrivals - lead).to_numpy()


def periods_needed(times: ArrayLike, unit: str, before: ArrayLike = ()) -> list[np.datetime64]:
    """Return the months (``"M"``) or days (``"D"``) whose centres bracket the times.

    With them comes the last one that had ended by each time of `before`.
    """
    return list(np.unique(np.concatenate([*_bracketing(times, unit), _last_ended(before, unit)])))


def _bracketing(times: ArrayLike, unit: str) -> tuple[Times, Times]:
    """Return the periods whose centres lie before and after each time; at a centre they are one."""
    moments = np.asarray(times, dtype="datetime64[s]")
    own = moments.astype(f"datetime64[{unit}]")
    one = np.array(1, dtype=f"timedelta64[{unit}]")
    start, end = own.astype("datetime64[s]"), (own + one).astype("datetime64[s]")
    side = np.sign(((moments - start) - (end - moments)).astype(int))
    return own + np.minimum(side, 0) * one, own + np.maximum(side, 0) * one


def _last_ended(times: ArrayLike, unit: str) -> Times:
    own = np.asarray(times, dtype="datetime64[s]").astype(f"datetime64[{unit}]")
    return own - np.array(1, dtype=f"timedelta64[{unit}]")


def in_record(
    wanted: Periods, held: Sequence[bool], limit: str, advice: str
) -> list[np.datetime64]:
    """Return the periods that a product holds, and warn of the others; `limit` says why."""
    kept = [period for period, is_held in zip(wanted, held, strict=True) if is_held]
    lost = [period for period, is_held in zip(wanted, held, strict=True) if not is_held]
    if not kept:
        raise InputError(f"{limit}, so it holds none of the selected fixes; {advice}")
    if lost:
        warn(
            f"{limit}, so {len(lost):,} of the {len(wanted):,} periods needed ({lost[0]} to "
            f"{lost[-1]}) are left out, and some fixes will lack ocean values"
        )
    return kept
