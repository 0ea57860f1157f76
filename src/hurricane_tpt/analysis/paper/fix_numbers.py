"""The paper's conclusions from plain counts, each reduced to one number that can be resampled."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.study.fixes import Flags, Floats, Study
from hurricane_tpt.analysis.study.resampling import Bootstrap, Means
from hurricane_tpt.analysis.study.uncertainty import Estimate, ratio
from hurricane_tpt.basins import basin_of
from hurricane_tpt.geography import Box
from hurricane_tpt.tracks.features import CLASS_EDGES_KT, CLASSES, intensity_class
from hurricane_tpt.tracks.selection import Region
from hurricane_tpt.variables import INTENSITY

OfWeights = Callable[[Floats], Floats]

# Each number is the method of its name. These are the columns that it needs.
NEEDS = {
    "ri_share": [],
    "storm_share": [],
    "hurricane_share": [],
    "middling_share": [],
    "median_speed": ["speed_kt"],
    "speed_difference": ["speed_kt"],
    "thick_effect": ["blt_m"],
    "barrier_effect": ["blt_m"],
    "fresh_effect": ["sss"],
    "ild_slope": ["ild_m"],
    "ri_correlation": ["blt_m", "speed_kt"],
    "threshold_effect": ["blt_m", "speed_kt"],
}


class FixNumbers:
    """Evaluates the numbers of `NEEDS` for one study; `shared` as in the paper's sections."""

    def __init__(self, study: Study, shared: Sequence[str], barrier_layer_m: float) -> None:
        self._study, self._shared, self._threshold = study, shared, barrier_layer_m
        self._means = Means(study.storm, study.storms)
        self._had_ri = np.bincount(study.storm, study.ri & study.selected) > 0

    def estimates(self, names: Iterable[str], bootstrap: Bootstrap) -> dict[str, Estimate]:
        """Return those of some numbers whose columns the run has, with their intervals."""
        study, estimates = self._study, {}
        for name in (name for name in names if name in NEEDS):
            if not study.having(NEEDS[name]).any():
                continue
            entries = len(study.fixes) if name == "median_speed" else 1
            found = bootstrap.one(getattr(self, name)(), study.storms, entries)
            storms = study.ri_storms if name == "middling_share" else study.storms
            is_share = name.endswith("_share")
            estimates[name] = found.within(
                *(found.share_interval(storms) if is_share else found.interval())
            )
        return estimates

    def ri_share(self) -> OfWeights:
        """Return the share of selected fixes in RI."""
        return self._means.of(self._study.ri, self._study.selected)

    def storm_share(self) -> OfWeights:
        """Return the share of selected storms that have RI."""
        return lambda weights: weights @ self._had_ri / weights.sum(axis=1)

    def hurricane_share(self) -> OfWeights:
        """Return the same among storms that became hurricanes."""
        strong = self._study.values(INTENSITY) >= CLASS_EDGES_KT[CLASSES.index("1")]
        became = np.bincount(self._study.storm, strong) > 0
        return lambda weights: ratio(weights @ (self._had_ri & became), weights @ became)

    def middling_share(self) -> OfWeights:
        """Return the share of RI fixes that are TS to Cat 2."""
        middling = np.isin(intensity_class(self._study.values(INTENSITY)), ["TS", "1", "2"])
        return self._means.of(middling, self._study.ri & self._study.selected)

    def median_speed(self) -> OfWeights:
        """Return the median speed of the selected fixes."""
        study, speed = self._study, self._study.values("speed_kt")
        timed = np.flatnonzero(study.selected & np.isfinite(speed))
        timed = timed[np.argsort(speed[timed])]
        storm, in_order = study.storm[timed], speed[timed]

        def median(weights: Floats) -> Floats:
            running = np.cumsum(weights[:, storm], axis=1)
            return in_order[[np.searchsorted(row, row[-1] / 2) for row in running]]

        return median

    def speed_difference(self) -> OfWeights:
        """Return the mean speed in RI less that of other fixes, in standard deviations."""
        study, speed = self._study, self._study.values("speed_kt")
        timed = study.selected & np.isfinite(speed)
        return _difference(self._means, ratio(speed, speed[timed].std()), study.ri, timed)

    def thick_effect(self) -> OfWeights:
        """Return the RI fraction of the thickest tenth of fixes less that of the rest."""
        blt, among = self._column("blt_m")
        return _difference(self._means, self._study.ri, blt > np.quantile(blt[among], 0.9), among)

    def fresh_effect(self) -> OfWeights:
        """Return the RI fraction of the freshest tenth of fixes less that of the rest."""
        sss, among = self._column("sss")
        return _difference(self._means, self._study.ri, sss < np.quantile(sss[among], 0.1), among)

    def barrier_effect(self) -> OfWeights:
        """Return the RI fraction with a barrier layer less that without."""
        blt, among = self._column("blt_m")
        return _difference(self._means, self._study.ri, blt > self._threshold, among)

    def ild_slope(self) -> OfWeights:
        """Return the relative change of the RI fraction for a standard deviation of ILD."""
        (ild, among), ri, means = self._column("ild_m"), self._study.values("ri"), self._means
        covariance, variance = means.covariance(ild, ri, among), means.covariance(ild, ild, among)
        fraction = means.of(ri, among)
        return lambda w: ratio(covariance(w), np.sqrt(np.abs(variance(w))) * fraction(w))

    def ri_correlation(self, threshold_scale: float = 1) -> OfWeights:
        """Return the correlation of speed and intensity over RI fixes that have a barrier layer."""
        study, (blt, among) = self._study, self._column("blt_m")
        over = among & study.having(["speed_kt"]) & study.ri
        over &= blt > threshold_scale * self._threshold
        return self._means.correlation(study.values("speed_kt"), study.values(INTENSITY), over)

    def threshold_effect(self) -> OfWeights:
        """Return the change of that correlation from 0.5 to 1.5 times the layer's threshold."""
        higher, lower = self.ri_correlation(1.5), self.ri_correlation(0.5)
        return lambda weights: higher(weights) - lower(weights)

    def _column(self, column: str) -> tuple[Floats, Flags]:
        return self._study.values(column), self._study.having([*self._shared, column])


def regional_excess(
    tracks: pd.DataFrame, domain: Box, region: Region, bootstrap: Bootstrap
) -> Estimate:
    """Return the RI fraction of the region's fixes less that of the rest of the domain.

    As in the paper's map, every storm counts, if it was born in a basin of the selected storms.
    """
    births = tracks.groupby("storm_id", sort=False)[["lat", "lon"]].transform("first")
    basin = basin_of(births["lat"], births["lon"])
    counted = np.isin(basin, np.unique(basin[tracks["selected"].to_numpy(dtype=bool)]))
    counted &= domain.contains(tracks["lat"], tracks["lon"])
    study = Study(tracks.assign(selected=counted), domain)
    inside = region.contains(study.values("lat"), study.values("lon"))
    excess = _difference(Means(study.storm, study.storms), study.ri, inside, study.usable)
    found = bootstrap.one(excess, study.storms)
    return found.within(*found.interval())


def _difference(means: Means, values: Any, group: Flags, among: Flags) -> OfWeights:
    """Return the mean of some values in a group of fixes less that in the others."""
    inside, outside = means.of(values, among & group), means.of(values, among & ~group)
    return lambda weights: inside(weights) - outside(weights)
