"""Wind speeds in knots.

Best tracks come in steps of 5 kt, so about half of all RI lies exactly on the threshold of 30 kt.
Converted to another unit and rounded, such a rise may come back as 29.97 kt, and be lost. So winds
that are converted steps get their steps back, while a model's continuous winds are only converted.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hurricane_tpt.arrays import Flags, Floats, Indices
from hurricane_tpt.errors import InputError, warn

KNOTS_PER = {"kt": 1.0, "m/s": 3600 / 1852, "km/h": 1000 / 1852, "mph": 1609.344 / 1852}
STEP_KT = 5

# Besides the exact factor: what people multiply knots by, and what they divide them by.
_USUAL_FACTORS = {
    "m/s": (0.5144, 0.5145, 0.514, 0.515, 0.51, 0.52, 0.5),
    "km/h": (1.853, 1.85, 1.8, 1.9),
    "mph": (1.151, 1.15, 1.152, 1.2),
}
_USUAL_DIVISORS = {
    "m/s": (1.944, 1.943, 1.94, 1.95, 1.96, 1.9),
    "km/h": (0.54,),
    "mph": (0.869, 0.868, 0.87),
}
_ROUNDINGS = (10, 5, 1, 0.5, 0.1, 0.01)  # finer ones count as the last
_FEWEST_WINDS = 5  # distinct ones, for any to be restored
_MOST = 0.75  # as a share of the winds
_UNLIKELY, _RULED_OUT = 1e-3, 1e-6  # chances that continuous winds would fit the steps so well
_CLOSE_TO_EXACT = 0.015  # as a share of the factor
_DIGITS = 3  # of a wind in knots, so that 15.433333 m/s is 30 kt
_STORM_KT, _HURRICANE_KT = 34, 64
_STRONGEST_MS = 110  # the record is 95, and models go a little beyond it
_ADVICE = "if you have the winds in knots, give those"


@dataclass(frozen=True)
class Conversion:
    """A way from knots to a file's winds: multiply by `factor`, then round or truncate."""

    factor: float
    rounding: float
    truncates: bool

    @property
    def is_coarse(self) -> bool:
        """Whether two whole numbers of knots may give the same wind."""
        return self.rounding >= self.factor

    def restored(self, wind: Floats, step_kt: int) -> Floats:
        """Return the multiple of `step_kt` that gives each wind, or NaN if none does."""
        # Just under half, so that a truncated 15 stands for 15 up to, but not including, 16.
        unrounded = wind + self.truncates * 0.4998 * self.rounding
        knots = np.round(unrounded / self.factor / step_kt) * step_kt
        fits = np.abs(knots * self.factor - unrounded) <= 0.5001 * self.rounding
        return np.where(fits, knots, np.nan)

    def fits(self, wind: Floats, step_kt: int) -> Flags:
        """Tell which winds a multiple of `step_kt` gives."""
        return ~np.isnan(self.restored(wind, step_kt))


def to_knots(wind: Floats, unit: str | None, storms: Indices, source: str) -> tuple[Floats, str]:
    """Convert winds to knots, and give converted best-track winds their steps back.

    Parameters
    ----------
    wind : ndarray, shape (n,)
        In `unit`; NaN where unknown.
    unit : str or None
        One of `KNOTS_PER`. With None, only winds in steps of 5 are accepted, as knots.
    storms : ndarray of int, shape (n,)
        A number for each row's storm, or -1 for a row between the six-hourly fixes, whose wind
        may be interpolated and so says nothing about the steps.
    source : str
        The files, for messages.

    Returns
    -------
    knots : ndarray, shape (n,)
        Winds that are given in knots are never changed.
    how : str
        How the steps were restored, or "" if they were not.

    Warns
    -----
    InputWarning
        If the winds look like converted steps, but cannot all be restored with certainty.
    """
    if unit is None:
        _require_steps(wind[np.isfinite(wind)], source)
    # A wind counts once for each storm that has it, since a storm keeps its wind for a while.
    pairs = pd.DataFrame({"storm": storms, "wind": wind})[(storms >= 0) & (wind > 0)]
    sample = pairs.drop_duplicates()["wind"].to_numpy()
    if unit is None or unit == "kt":
        if other := _unit_of_the_steps(sample):
            warn(
                f"{source}: the winds were read as knots, but they look like a best track's steps "
                f"of {STEP_KT} kt converted to {other}; if so, {_how_to_give(other)}"
            )
        elif weakness := _too_weak_for_knots(sample):
            warn(
                f"{source}: the winds were read as knots, but {weakness}, as if they were in m/s, "
                f"which would hide most RI; if they are, {_how_to_give('m/s')}"
            )
        elif _cluster_off_the_steps(sample) or _drift_off_the_steps(sample):
            _warn_not_restored(source)
        return wind, ""

    if unit == "m/s" and len(np.unique(sample)) >= _FEWEST_WINDS and not np.any(sample % STEP_KT):
        warn(
            f"{source}: the winds were read as m/s, but they all come in steps of {STEP_KT}, as a "
            f"best track's knots do; if they are knots, {_how_to_give('kt')}"
        )
    knots = (wind * KNOTS_PER[unit]).round(_DIGITS)
    exact = (sample * KNOTS_PER[unit]).round(_DIGITS)
    if len(np.unique(sample)) < 2 or not np.any(exact % 1):
        return knots, ""
    conversions = _usual_conversions(unit, _rounding(sample))
    for step_kt in (STEP_KT, 1):
        best, chance = _best_conversion(conversions, sample, step_kt)
        if chance < _UNLIKELY:
            how = _describe(best, unit, step_kt)
            if doubt := _doubt(best, unit, step_kt, chance, sample):
                warn(f"{source}: the winds were {how}. But {doubt}, so RI may differ; {_ADVICE}")
            return _restore(best, wind, step_kt), how
    mostly_fit = any(np.mean(way.fits(sample, STEP_KT)) >= _MOST for way in conversions)
    if (mostly_fit and np.mean(exact % STEP_KT == 0) < _MOST) or _cluster_off_the_steps(exact):
        _warn_not_restored(source)
    return knots, ""


def _require_steps(wind: Floats, source: str) -> None:
    """Refuse winds of no stated unit, unless they look like a best track's knots."""
    if not len(wind):
        return
    advice = f"set tracks.wind_units to the true one of {', '.join(KNOTS_PER)}"
    if np.mean(wind % STEP_KT == 0) < 0.95 or wind.max() > 190:
        raise InputError(f"{source} does not give the unit of its winds; {advice}")
    warn(
        f"{source} does not give the unit of its winds. They come in steps of 5, as best tracks "
        f"in knots do, and were read as knots; to be sure, {advice}"
    )


def _how_to_give(unit: str) -> str:
    """Say how to correct a unit. The setting alone cannot overrule a column's name."""
    return (
        f"give {unit} in tracks.wind_units, or if the column's name gives the unit, call it "
        f"wind_{unit.replace('/', '')} with tracks.rename"
    )


def _too_weak_for_knots(wind: Floats) -> str:
    """Say why winds that are not a best track's steps seem too weak for knots, or return ""."""
    if len(np.unique(wind)) < 2 * _FEWEST_WINDS or np.mean(wind % STEP_KT == 0) >= _MOST:
        return ""
    if wind.max() < _HURRICANE_KT:
        return f"the strongest is only {wind.max():g}"
    if wind.max() <= _STRONGEST_MS and np.median(wind) < _STORM_KT:
        return f"half are under {_STORM_KT} and the strongest is only {wind.max():g}"
    return ""


def _unit_of_the_steps(wind: Floats) -> str | None:
    """Return the unit, other than knots, in which some winds are surely converted steps."""
    if np.sum(wind % STEP_KT == 0) >= _MOST * len(wind):
        return None
    for unit in _USUAL_FACTORS:
        _, chance = _best_conversion(_usual_conversions(unit, _rounding(wind)), wind, STEP_KT)
        if chance < _RULED_OUT:
            return unit
    return None


def _rounding(wind: Floats) -> float:
    """Return the coarsest of the usual roundings that nine winds in ten have."""
    for rounding in _ROUNDINGS:
        if np.mean(np.abs(wind - np.round(wind / rounding) * rounding) < 1e-4) >= 0.9:
            return rounding
    return _ROUNDINGS[-1]


def _usual_conversions(unit: str, rounding: float) -> list[Conversion]:
    """List the ways to a unit, beginning with the exact factor and proper rounding."""
    factors = (1 / KNOTS_PER[unit], *_USUAL_FACTORS[unit], *(1 / x for x in _USUAL_DIVISORS[unit]))
    return [Conversion(x, rounding, truncates) for truncates in (False, True) for x in factors]


def _best_conversion(
    conversions: list[Conversion], wind: Floats, step_kt: int
) -> tuple[Conversion, float]:
    """Return the conversion that explains most winds, and the chance that its fit is an accident.

    The chance is 1 if the fit is too poor to act on, or another as good gives other knots.
    """
    distinct, counts = np.unique(wind, return_counts=True)
    scores = [
        (counts @ way.fits(distinct, step_kt), counts @ way.fits(distinct, 1))
        for way in conversions
    ]
    best, *as_good = (way for way, x in zip(conversions, scores, strict=True) if x == max(scores))
    if conversions[0].is_coarse and scores[0][0] >= 0.99 * max(scores)[0]:
        # Another factor may gain a few winds only by drawing those between the steps onto them.
        best, as_good = conversions[0], []
    knots = best.restored(distinct, step_kt)
    rivalled = any(np.any(np.abs(way.restored(distinct, step_kt) - knots) > 0) for way in as_good)
    if rivalled or len(distinct) < _FEWEST_WINDS:
        return best, 1.0
    # Bonferroni's correction, for all but the conversion that would have been the first guess.
    tries = 1 if best == conversions[0] and step_kt == STEP_KT else 2 * len(conversions)
    return best, tries * _chance_of_fit(best, wind, step_kt)


def _chance_of_fit(conversion: Conversion, wind: Floats, step_kt: int) -> float:
    """Bound the chance that continuous winds, rounded alike, would fit the steps as often.

    One such wind fits with the probability p: the rounding over the converted step, or if it is
    larger, the share that fit when the winds are moved by one rounding. That a share s of n fit
    has at most the probability exp(-n KL(s, p)), by Chernoff's bound for the binomial.
    """
    moved = np.concatenate([wind - conversion.rounding, wind + conversion.rounding])
    by_width = conversion.rounding / (step_kt * conversion.factor)
    p = max(by_width, float(np.mean(conversion.fits(moved, step_kt))))
    s = float(np.mean(conversion.fits(wind, step_kt)))
    if p >= 1 or s < p + _MOST * (1 - p):  # most of the misses that chance gives must be absent
        return 1.0
    divergence = s * np.log(s / p) + ((1 - s) * np.log((1 - s) / (1 - p)) if s < 1 else 0)
    return float(np.exp(-len(wind) * divergence))


def _restore(conversion: Conversion, wind: Floats, step_kt: int) -> Floats:
    """Return each wind as a step, or else as whole knots, or else divided by the factor."""
    knots = (wind / conversion.factor).round(_DIGITS)
    for step in (1, step_kt):
        restored = conversion.restored(wind, step)
        knots = np.where(np.isnan(restored), knots, restored)
    return knots


def _describe(conversion: Conversion, unit: str, step_kt: int) -> str:
    steps = f"steps of {step_kt} kt" if step_kt > 1 else "whole knots"
    return f"restored to {steps}, from which they were converted at {conversion.factor:.4g} {unit}"


def _doubt(conversion: Conversion, unit: str, step_kt: int, chance: float, wind: Floats) -> str:
    """Say why the restored winds may not be the best track's, or return ""."""
    if conversion.is_coarse:
        return f"rounding to {conversion.rounding:g} {unit} hides any wind between the steps"
    if len(unexplained := wind[~conversion.fits(wind, 1)]):
        return f"some, such as {unexplained[0]:g} {unit}, are no whole number of knots"
    knots = _restore(conversion, wind, step_kt)
    beside = _cluster_off_the_steps(knots) or (step_kt == STEP_KT and _miss_a_step(knots))
    if beside and conversion.rounding > _ROUNDINGS[-1]:  # with more digits, no other factor fits
        return "many lie just beside the steps, as if the factor were another"
    if abs(conversion.factor * KNOTS_PER[unit] - 1) > _CLOSE_TO_EXACT:
        return f"a knot is {1 / KNOTS_PER[unit]:.4g} {unit}"
    return "they are too few to be sure" if chance > _RULED_OUT else ""


def _miss_a_step(knots: Floats) -> bool:
    """Tell whether several storms have a wind beside a step that no storm has."""
    distinct, counts = np.unique(knots, return_counts=True)
    nearest_step = np.round(distinct / STEP_KT) * STEP_KT
    return bool(np.any((counts > 1) & ~np.isin(nearest_step, distinct)))


def _drift_off_the_steps(knots: Floats) -> bool:
    """Tell whether most winds are on the steps, but some steps appear only as 64.9 or the like."""
    on_a_step, has_decimals = knots % STEP_KT == 0, knots % 1 > 0
    return on_a_step.sum() >= _MOST * len(knots) and _miss_a_step(knots[on_a_step | has_decimals])


def _cluster_off_the_steps(knots: Floats) -> bool:
    """Tell whether winds gather about every 5 kt, though not on the steps themselves.

    Winds that were converted twice, or by an unusual factor, do. This is Rayleigh's test of the
    mean resultant length R = |mean(exp(2 pi i v / spacing))|, for spacings near 5 kt. Continuous
    winds exceed n R^2 = 8 with the probability exp(-8) at each spacing.
    """
    if not len(knots) or knots.std() < STEP_KT or np.mean(knots % STEP_KT == 0) >= _MOST:
        return False
    distinct, counts = np.unique(knots.round(1), return_counts=True)
    spacings = np.linspace(0.94, 1.06, 61)[:, None] * STEP_KT
    resultant = np.abs(np.exp(2j * np.pi * distinct / spacings) @ counts).max() / len(knots)
    return bool(resultant > 0.25 and len(knots) * resultant**2 > 8)


def _warn_not_restored(source: str) -> None:
    warn(
        f"{source}: the winds look like a best track's steps of {STEP_KT} kt, converted or "
        "rounded, but the steps cannot be restored with certainty. A rise of exactly 30 kt may "
        f"now fall short of RI; {_ADVICE}, or else lower ri.threshold_kt by 2 kt"
    )
