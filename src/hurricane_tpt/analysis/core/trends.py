"""How imminence changes along one column of a section."""

import numpy as np

from hurricane_tpt.analysis.core.section_chains import ChainStack, Counts
from hurricane_tpt.arrays import Floats
from hurricane_tpt.stats.intervals import ratio
from hurricane_tpt.tracks.features import CLASSES, STEP_HOURS
from hurricane_tpt.variables import INTENSITY, variable

HOURS = 24  # at which imminence is compared
STEPS = HOURS // STEP_HOURS


def trend_name(column: str) -> str:
    """Name a column's trend in tables."""
    record = variable(column)
    return f"{'strong_' if record.trend_from_class else ''}{record.stem}_trend"


def trend(stack: ChainStack, column: str, by_band: Floats | None = None) -> Floats:
    """Return each chain's change of C^AB at `HOURS` for one unit of a column.

    It is the least-squares slope of C^AB against the middles of the bands, weighted by the steps
    counted out of each source. The sources are the bands, unless the variable asks for single
    boxes from some class up, each compared within its own class.

    Parameters
    ----------
    stack : ChainStack
    column : str
    by_band : ndarray, shape (chains, bands), optional
        The bands' C^AB at `HOURS`, if the caller has it already.

    Returns
    -------
    ndarray, shape (chains,)
        In probability for each unit of the column. NaN where fewer than two bands have a value.
    """
    section, weakest = stack.section, variable(column).trend_from_class
    centres = section.band_centres(column)
    if weakest is None:
        cdfs = stack.band_cdfs(column, STEPS)[..., -1] if by_band is None else by_band
        transitions = stack.transitions @ stack.membership(column).T
        return _slope(centres, cdfs, transitions, groups=np.ones((1, len(centres))))
    classes = stack.membership(INTENSITY)[CLASSES.index(weakest) :]
    x = centres[section.band_of(column, stack.boxes)]
    return _slope(x, stack.box_cdfs(STEPS)[..., -1], stack.transitions, groups=classes)


def trend_support(counts: Counts, column: str) -> int:
    """Count the storms that enter RI from the boxes of a column's trend."""
    section, weakest = counts.section, variable(column).trend_from_class or CLASSES[0]
    steps = section.steps_within(np.isin(section.states, counts.states))
    onsets = steps[section.states[steps + 1] == section.ri]
    strong_enough = section.band_of(INTENSITY, section.states[onsets]) >= CLASSES.index(weakest)
    return section.sample.storms_among(onsets[strong_enough])


def _slope(x: Floats, y: Floats, weight: Floats, groups: Floats) -> Floats:
    """Fit one slope, with an intercept for each group; `groups` has a row of flags for each."""
    weight = weight * np.isfinite(y) * groups.sum(axis=0)
    middle = np.nan_to_num(ratio((weight * x) @ groups.T, weight @ groups.T))
    away = x - middle @ groups
    away[np.abs(away) <= 1e-12 * np.abs(x).max(initial=0)] = 0  # a group of one band has no slope
    return ratio(np.nansum(weight * away * y, axis=1), np.sum(weight * away**2, axis=1))
