"""The paper's propagated error, and intervals from a bootstrap over whole storms."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from hurricane_tpt.analysis.study.fixes import Floats
from hurricane_tpt.errors import InputError
from hurricane_tpt.markov import Chain


@dataclass(frozen=True)
class Bootstrap:
    """Seeded resampling of whole groups, such as storms. Every use draws the same resamples."""

    resamples: int
    seed: int

    def weights(self, groups: int) -> Iterator[Floats]:
        """Yield how often each group is drawn."""
        rng = np.random.default_rng(self.seed)
        for _ in range(self.resamples):
            yield np.bincount(rng.integers(groups, size=groups), minlength=groups).astype(float)

    def draws(self, statistic: Callable[[Floats], Any], groups: int, shape: Any) -> Floats:
        """Return a statistic of the weights for each resample, NaN where that gives no chain."""
        values = np.full((self.resamples, *shape), np.nan)
        for number, weights in enumerate(self.weights(groups)):
            try:
                values[number] = statistic(weights)
            except InputError:
                continue
        return values


def interval(draws: Floats, level: float = 0.95) -> tuple[Floats, Floats]:
    """Return percentiles of the draws that are defined, or NaN where fewer than half are."""
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        low, high = np.nanquantile(draws, [(1 - level) / 2, (1 + level) / 2], axis=0)
    return _where_mostly_defined(draws, low, high)


def share_interval(
    estimate: Floats, draws: Floats, storms: Any, trials: Any = None
) -> tuple[Floats, Floats]:
    """Return the 95% interval of a probability, by Korn and Graubard's method.

    The bootstrap's variance gives an effective number of trials, reduced when few `storms` stand
    behind it, and that gives a Clopper-Pearson interval. RI is rare, so plain percentiles fall
    short: where no storm happened to enter RI they give [0, 0]. With no variance at all, the
    number is `trials`, or else `storms`. It is NaN where fewer than half the draws are defined.
    """
    p = np.clip(estimate.round(12), 0, 1)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        variance = np.nanvar(draws, axis=0)
    varies = (variance > 1e-18) & (p > 0) & (p < 1)
    size = np.where(varies, ratio(p * (1 - p), variance), storms if trials is None else trials)
    size = size * (special.ndtri(0.975) / special.stdtrit(np.maximum(storms - 1, 1), 0.975)) ** 2
    low = np.where(p == 0, 0, special.betaincinv(size * p, size * (1 - p) + 1, 0.025))
    high = np.where(p == 1, 1, special.betaincinv(size * p + 1, size * (1 - p), 0.975))
    return _where_mostly_defined(draws, low, high)


def _where_mostly_defined(draws: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    too_few = np.isfinite(draws).mean(axis=0) < 0.5
    return np.where(too_few, np.nan, low), np.where(too_few, np.nan, high)


def ratio(part: Any, whole: Any) -> Floats:
    """Divide, giving NaN where the whole is 0."""
    return np.asarray(part / np.where(np.asarray(whole) != 0, whole, np.nan))


def binomial_error(part: Any, whole: Any) -> Floats:
    """Return the paper's error of a fraction, ``sqrt(n (N - n) / N^3)``."""
    fraction = ratio(part, whole)
    return np.sqrt(ratio(fraction * (1 - fraction), whole))


def propagated_error(chain: Chain, statistic: Callable[[Chain], Floats]) -> Floats:
    """Return half the absolute difference of a statistic between P + dP and P - dP.

    Both are clipped at 0 and their rows renormalised; otherwise they are not transition matrices.
    """
    error = np.nan_to_num(binomial_error(chain.counts, chain.counts.sum(axis=1, keepdims=True)))
    if chain.reinjection != "data":
        error[list(chain.nirvana)] = 0
    values = []
    for sign in (1, -1):
        matrix = np.maximum(chain.transition_matrix + sign * error, 0)
        matrix /= matrix.sum(axis=1, keepdims=True)
        values.append(statistic(replace(chain, transition_matrix=matrix)))
    return np.abs(values[0] - values[1]) / 2
