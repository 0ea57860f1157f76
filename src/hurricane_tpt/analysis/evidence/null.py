"""What imminence a variable shows when it has nothing to do with RI."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.study.fixes import Floats
from hurricane_tpt.analysis.study.sections import Section
from hurricane_tpt.analysis.study.stacks import ChainStack
from hurricane_tpt.analysis.study.trends import HOURS, STEPS, trend, trend_name
from hurricane_tpt.analysis.study.uncertainty import holm, ratio
from hurricane_tpt.errors import InputError


def shifted_sections(section: Section, column: str, shifts: int, seed: int) -> Iterator[Section]:
    """Yield the section with one column laid along the fixes of other storms.

    The storms' series are put in random order, end to end, and turned by a random offset. Every
    value is used once, and next to its own neighbours; winds and RI stay where they were.
    """
    rng, rows = np.random.default_rng(seed), np.flatnonzero(section.known)
    donors = np.arange(len(section.known))
    for _ in range(shifts):
        rank = rng.permutation(section.study.storms)[section.study.storm[rows]]
        donors[rows] = np.roll(rows[np.argsort(rank, kind="stable")], rng.integers(len(rows)))
        yield section.borrowing(column, donors)


def p_values(observed: Floats, draws: Floats) -> Floats:
    """Return two-sided p-values, counting the observation as one of the draws."""
    tail = np.minimum(
        (draws >= observed - 1e-12).sum(axis=0), (draws <= observed + 1e-12).sum(axis=0)
    )
    p = np.minimum(2 * (tail + 1) / (np.isfinite(draws).sum(axis=0) + 1), 1)
    return np.where(np.isnan(observed), np.nan, p)


def null_tables(
    sections: Mapping[str, Section], shifts: int, seed: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Compare C^AB at 24 h of each band, and each variable's trend, with the null.

    `sections` maps a column to its section. Bands are one family of tests and trends another. The
    null's range is 95% for a band, and for a trend is widened for the number of trends.
    """
    bands, trends = [], []
    for column, section in sections.items():
        observed = _statistics(section, column)
        draws = np.array(
            [_statistics(s, column) for s in shifted_sections(section, column, shifts, seed)]
        )
        table = pd.DataFrame({"section": section.name, "axis": column, "observed": observed})
        table["null_mean"] = ratio(np.nansum(draws, axis=0), np.isfinite(draws).sum(axis=0))
        table["null_low"], table["null_high"] = np.nanquantile(draws, [0.025, 0.975], axis=0)
        table.loc[table.index[-1], ["null_low", "null_high"]] = np.nanquantile(
            draws[:, -1], [0.025 / len(sections), 1 - 0.025 / len(sections)]
        )
        table["p"] = p_values(observed, draws)
        named = table[:-1].join(section.support(section.chain().cells, column))
        named.insert(2, "source", section.axes[column])
        bands.append(named.assign(hours=HOURS))
        trends.append(table[-1:].assign(trend=trend_name(column)))
    by_band, by_trend = (pd.concat(parts, ignore_index=True) for parts in (bands, trends))
    for family in (by_band, by_trend):
        family.insert(family.columns.get_loc("p") + 1, "p_adjusted", holm(family["p"].to_numpy()))
    floor = min(2 * by_band["p"].count() / (shifts + 1), 1)
    return by_band.assign(smallest_p_adjusted=floor), by_trend


def _statistics(section: Section, column: str) -> Floats:
    """Return C^AB of each band, then the trend."""
    try:
        chain = section.chain()
    except InputError:
        return np.full(len(section.axes[column]) + 1, np.nan)
    stack = ChainStack.of(section, chain)
    by_band = stack.band_cdfs(column, STEPS)[..., -1]
    return np.append(by_band, 10 * trend(stack, column, by_band))
