"""The paper's propagated error, and intervals from a bootstrap over whole storms."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hurricane_tpt.analysis.study import Floats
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
