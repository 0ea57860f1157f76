"""One guard for the whole run, against losses of data that would change a result in silence.

It asks four things of the finished table of fixes. Did a filter, a missing wind or the ocean's
coverage remove a large share of the fixes or of RI? Did a conversion of the winds push rises just
under the threshold? Is a predictor missing just where it is high or low? Is an SST one that no
storm meets? Each yes is a `Caution`, which the terminal and the report show, and which the numbers
that it bears on carry as a note.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from math import comb

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.core.context import Caution
from hurricane_tpt.arrays import Flags, Floats
from hurricane_tpt.geography import Box
from hurricane_tpt.settings.types import Choice, RISettings
from hurricane_tpt.tracks import ensembles, features
from hurricane_tpt.tracks.selection import Region, select
from hurricane_tpt.variables import INTENSITY, variable

# The ordinary losses, to land and to the domain's edge, reach 18% of the fixes and 6% of RI in the
# examples that ship.
LARGE_SHARE_OF_FIXES = 1 / 3
LARGE_SHARE_OF_RI = 0.1
# A loss that picks values by their size biases a result much sooner.
NOTABLE_SHARE = 0.02

JUST_UNDER_KT = 1.5  # rounding winds to whole m/s or km/h moves a rise by less than this
FEWEST_GAP_EDGES = 20
EXTREME_RANK = 0.75  # values that rank this high on average, or as low, lie in a tail

# The depth that a profile must reach to give each quantity: that of a column, or so many metres.
_DEPTH_NEEDED: dict[str, str | float] = {
    "blt_m": "ild_m",
    "ild_m": "ild_m",
    "mld_m": "mld_m",
    "d26_m": "d26_m",
    "tchp_kj_cm2": "d26_m",
    "t100_c": 100,
}
_NEAR_THE_BOTTOM = 0.7  # of the deepest level
_ENOUGH_DEPTH_M = 200  # for the warm layer; in winter the mixed layer can go deeper

# The coldest SST, in C, within so many degrees of the equator, and the warmest anywhere. Storms
# that have turned extratropical do meet cold water, further north.
_COLDEST_SST_C = {25: 15, 35: 5, 90: -2}
_WARMEST_SST_C = 37


@dataclass(frozen=True)
class OceanExtent:
    """What an ocean gives.

    Attributes
    ----------
    columns : tuple of str
        Its quantities, by their names in the table, less those that the user's have replaced.
    surface : ndarray of bool
        For each fix, whether the ocean has a value there at all.
    why_no_values : callable
        Says in sentences why it has none at some rows of the table.
    deepest_m : float
        Its deepest level.
    """

    columns: tuple[str, ...]
    surface: Flags
    why_no_values: Callable[[pd.DataFrame], str]
    deepest_m: float


def cautions(
    table: pd.DataFrame,
    choice: Choice,
    domain: Box,
    ri: RISettings,
    ocean: OceanExtent | None,
    own_columns: Iterable[str],
) -> tuple[Caution, ...]:
    """Return the losses that may change a result.

    Parameters
    ----------
    table : DataFrame
        The rows of ``tracks.csv``.
    choice, domain, ri
        The settings by which its fixes were selected and flagged.
    ocean : OceanExtent or None
    own_columns : iterable of str
        The user's columns in the table.
    """
    selected = table["selected"].to_numpy(dtype=bool)
    in_domain = domain.contains(table["lat"], table["lon"])
    usable = usable_fixes(table, domain)
    found = [
        *_filters(table, choice, in_domain),
        *_domain_and_winds(table, choice, selected, in_domain),
        *_rises_just_under_the_threshold(table[usable], ri),
    ]
    if dependence := ensembles.dependence(table[selected]):
        found.append(Caution(dependence))
    if ocean is not None:
        found += _ocean_coverage(table, usable, ocean)
        found += _ocean_too_shallow(table, usable, ocean)
    found += _implausible_sst(table[usable], ocean)
    return (*found, *missing_at_an_extreme(table, usable, own_columns))


def usable_fixes(table: pd.DataFrame, domain: Box) -> Flags:
    """Flag the selected fixes that lie in the domain and have a wind."""
    has_wind = table[INTENSITY].notna().to_numpy()
    inside = domain.contains(table["lat"], table["lon"])
    return np.asarray(table["selected"].to_numpy(dtype=bool) & inside & has_wind)


def _large_loss(table: pd.DataFrame, lost: Flags, among: Flags) -> str:
    """Give in words the shares of some fixes, and of their RI, that were lost, if one is large."""
    of_fixes, of_ri = _shares(table, lost, among)
    if of_fixes < LARGE_SHARE_OF_FIXES and of_ri < LARGE_SHARE_OF_RI:
        return ""
    return _in_words(of_fixes, of_ri)


def _shares(table: pd.DataFrame, lost: Flags, among: Flags) -> tuple[float, float]:
    in_ri = among & table["ri"].to_numpy(dtype=bool)
    of_fixes, of_ri = (np.sum(lost & x) / max(np.sum(x), 1) for x in (among, in_ri))
    return of_fixes, of_ri


def _in_words(of_fixes: float, of_ri: float) -> str:
    return f"{of_fixes:.0%} of the fixes and {of_ri:.0%} of those in RI"


def _filters(table: pd.DataFrame, choice: Choice, in_domain: Flags) -> Iterator[Caution]:
    """Compare the selection with what it would be without each filter."""
    if choice["statuses"] is None and not choice["over_water_only"]:
        return
    region = Region.from_setting(choice["region"])
    unfiltered = select(table, region) & in_domain
    by_status = select(table, region, choice["statuses"]) & in_domain
    if shares := _large_loss(table, ~by_status, unfiltered):
        wanted = [status.upper() for status in choice["statuses"] or []]
        dropped = table[unfiltered & ~table["status"].isin(wanted).to_numpy()]
        total = table["ri"][unfiltered].sum()
        yield Caution(
            f"The setting tracks.statuses removes {shares}. The statuses left out are "
            f"{_statuses(dropped, total)}. Add those that you mean to keep."
        )
    if shares := _large_loss(table, ~table["selected"].to_numpy(dtype=bool), by_status):
        yield Caution(f"The setting tracks.over_water_only removes {shares}.")


def _statuses(dropped: pd.DataFrame, fixes_in_ri: int) -> str:
    """List some fixes' statuses, first those that hold most of RI."""
    in_ri = dropped.groupby("status")["ri"].sum().sort_values(ascending=False, kind="stable")
    named = []
    for status, count in in_ri.items():
        share = count / max(fixes_in_ri, 1)
        name = status or 'none given ("")'
        named.append(f"{name} ({share:.0%} of RI)" if share > 0.005 else name)
    return ", ".join(named)


def _domain_and_winds(
    table: pd.DataFrame, choice: Choice, selected: Flags, in_domain: Flags
) -> Iterator[Caution]:
    if shares := _large_loss(table, ~in_domain, selected):
        is_a_basin = choice["region"].get("basin")
        how = (
            "give region and domain in place of region.basin"
            if is_a_basin
            else "widen the setting domain"
        )
        yield Caution(
            f"The selected storms have {shares} outside the domain, and those are left out. To "
            f"follow the storms further, {how}."
        )
    no_wind, inside = table[INTENSITY].isna().to_numpy(), selected & in_domain
    if (share := np.mean(no_wind[inside])) >= LARGE_SHARE_OF_RI:
        yield Caution(
            f"The tracks give no wind at {share:.0%} of the fixes, so RI cannot be seen there or "
            "nearby. Check their column of winds and its codes with hurricane-tpt inspect."
        )


def _rises_just_under_the_threshold(fixes: pd.DataFrame, ri: RISettings) -> Iterator[Caution]:
    """Look for a heap of rises that only a rounded conversion of units keeps from being RI.

    Larger rises are rarer than smaller ones, so with continuous winds the band just under the
    threshold holds no more than the band below that. A sign test asks whether it holds more. Whole
    steps of 5 kt are left out: those lie under the threshold by the user's choice.
    """
    rises = fixes["acceleration_kt_per_day"].to_numpy() * ri["window_hours"] / 24
    rises = rises[~np.isclose(rises, 5 * np.round(rises / 5))]
    shortfall = ri["threshold_kt"] - rises
    just_under = int(np.sum((shortfall > 1e-6) & (shortfall <= JUST_UNDER_KT)))
    further = int(np.sum((shortfall > JUST_UNDER_KT) & (shortfall <= 2 * JUST_UNDER_KT)))
    trials, in_ri = just_under + further, int(fixes["ri"].sum())
    p_value = sum(comb(trials, k) for k in range(just_under, trials + 1)) / 2**trials
    if p_value < 0.01 and just_under >= LARGE_SHARE_OF_RI * in_ri:
        yield Caution(
            f"At {just_under:,} fixes the wind's rise falls short of {ri['threshold_kt']:g} kt by "
            f"under {JUST_UNDER_KT:g} kt, against {in_ri:,} fixes in RI. Winds that were converted "
            "from knots and rounded do that, and lose RI. If yours were, give them in knots, or "
            f"set ri.threshold_kt to {ri['threshold_kt'] - JUST_UNDER_KT:g}."
        )


def _ocean_coverage(table: pd.DataFrame, usable: Flags, ocean: OceanExtent) -> Iterator[Caution]:
    """Find whether the ocean misses many of the fixes, and why."""
    lost = usable & ~ocean.surface
    if not ocean.columns or not (shares := _large_loss(table, lost, usable)):
        return
    cause = ocean.why_no_values(table[lost])
    yield Caution(f"The ocean has no value at {shares}. {cause}", ocean.columns)


def why_ri_has_no_ocean(table: pd.DataFrame, domain: Box, ocean: OceanExtent) -> str:
    """Say why no fix in RI has all the ocean's values that the chains need."""
    in_ri = usable_fixes(table, domain) & table["ri"].to_numpy(dtype=bool)
    if not (in_ri & ocean.surface).any():
        return f"The ocean has no value at the fixes in RI. {ocean.why_no_values(table[in_ri])}"
    return (
        "The ocean has water at fixes in RI, but its layers do not end above the sea floor or its "
        f"last level, at {ocean.deepest_m:.0f} m; give deeper levels if there are any."
    )


def _implausible_sst(fixes: pd.DataFrame, ocean: OceanExtent | None) -> Iterator[Caution]:
    """Look for an SST that no tropical cyclone meets, as where a code for land is blended in."""
    if "sst_c" not in fixes or not pd.api.types.is_numeric_dtype(fixes["sst_c"]):
        return
    sst, lat = fixes["sst_c"].to_numpy(dtype=float), fixes["lat"].abs().to_numpy()
    coldest = np.select([lat <= x for x in _COLDEST_SST_C], list(_COLDEST_SST_C.values()))
    excess = np.nan_to_num(np.maximum(coldest - sst, sst - _WARMEST_SST_C))
    if not np.any(excess > 0):
        return
    worst = fixes.iloc[int(excess.argmax())]
    columns: tuple[str, ...] = ("sst_c",)
    advice = "Check that your column sst_c is in °C, and list its codes in its missing_values."
    if ocean is not None and "sst_c" in ocean.columns:
        columns = ocean.columns
        advice = (
            "If the ocean's files have a code for land, it is blended into the sea beside it: "
            "list it in ocean.missing_values, in the files' own units. If they hold the land's "
            "own temperature, mask that."
        )
    yield Caution(
        f"SST has a value that no tropical cyclone meets at {np.sum(excess > 0):,} of the fixes, "
        f"such as {worst['sst_c']:.2f} °C at latitude {worst['lat']:.1f}, longitude "
        f"{worst['lon']:.1f} on {worst['time']:%Y-%m-%d}. {advice}",
        columns,
    )


def _ocean_too_shallow(table: pd.DataFrame, usable: Flags, ocean: OceanExtent) -> Iterator[Caution]:
    """Find the quantities that are missing where their layer reaches below the deepest level."""
    wet = usable & ocean.surface
    losses = {}
    for column in ocean.columns:
        shares = _shares(table, table[column].isna().to_numpy(), wet)
        if max(shares) >= NOTABLE_SHARE and _reaches_the_bottom(table[wet], column, ocean):
            losses[column] = shares
    reach = (
        f"reaches {_ENOUGH_DEPTH_M} m" if ocean.deepest_m < _ENOUGH_DEPTH_M - 10 else "goes deeper"
    )
    for column, shares in losses.items():
        if isinstance(depth := _DEPTH_NEEDED[column], str):
            why = f"{variable(depth).label} lies deeper, so the rest are a biased sample"
        else:
            why = f"it needs {depth:g} m"
        yield Caution(
            f"{variable(column).label} is missing at {_in_words(*shares)}, because the ocean's "
            f"levels end at {ocean.deepest_m:.0f} m and {why}. Give an ocean that {reach}.",
            (column,),
        )


def _reaches_the_bottom(fixes: pd.DataFrame, column: str, ocean: OceanExtent) -> bool:
    """Tell whether the files' depth, and not the sea floor, is what a quantity runs into."""
    needed = _DEPTH_NEEDED.get(column, 0)
    if not isinstance(needed, str):
        return needed > ocean.deepest_m
    depths = fixes[needed].dropna()
    mostly_missing = len(depths) < len(fixes) / 2
    return bool(mostly_missing or depths.max() >= _NEAR_THE_BOTTOM * ocean.deepest_m)


def missing_at_an_extreme(
    table: pd.DataFrame, usable: Flags, columns: Iterable[str]
) -> Iterator[Caution]:
    """Find the columns whose gaps along a track open where the values are high, or low.

    A missing value cannot be seen, but its neighbours can. If gaps fell at random, the values at
    their edges would rank in the middle of all values, on average. Storms that have no value at all
    have no such edge, and are not counted.
    """
    stretch = features.stretches(table)
    for column in columns:
        if not pd.api.types.is_numeric_dtype(table[column]):
            continue
        values = table[column].to_numpy(dtype=float)
        known = usable & np.isfinite(values)
        covered = usable & np.isin(stretch, stretch[known])
        missing = covered & ~known
        at_edge = known & _beside(missing, stretch)
        shares = _shares(table, missing, covered)
        if at_edge.sum() < FEWEST_GAP_EDGES or max(shares) < NOTABLE_SHARE:
            continue
        rank = _ranks(values[known])[at_edge[known]].mean()
        if max(rank, 1 - rank) >= EXTREME_RANK and shares[0] >= LARGE_SHARE_OF_RI / 2:
            yield Caution(
                f"Along the tracks that have it, {column} is missing at {_in_words(*shares)}, "
                f"mostly next to {'high' if rank > 0.5 else 'low'} values. The fixes that remain "
                "may be a biased sample; check how it was made, and its missing_values.",
                (column,),
            )


def _beside(flagged: Flags, stretch: np.ndarray) -> Flags:
    before, after = (features.shifted(flagged, stretch, steps) == 1 for steps in (-1, 1))
    return np.asarray(before | after)


def _ranks(values: Floats) -> Floats:
    """Return each value's rank from 0 to 1; ties share the mean of theirs."""
    return np.asarray((pd.Series(values).rank().to_numpy() - 0.5) / len(values))
