"""The paper's conclusions from plain counts, each reduced to one number that can be resampled."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.arrays import Flags, Floats
from hurricane_tpt.basins import basin_of
from hurricane_tpt.geography import Box
from hurricane_tpt.stats.bootstrap import Bootstrap, Means
from hurricane_tpt.stats.intervals import Estimate, ratio
from hurricane_tpt.tracks.features import CLASS_EDGES_KT, CLASSES, intensity_class
from hurricane_tpt.tracks.selection import Region
from hurricane_tpt.variables import INTENSITY

# A number as a function of the bootstrap's weights: from how often each storm is drawn, of shape
# (resamples, storms), to its value in each resample, of shape (resamples,).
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
    """The numbers of `NEEDS` for one sample. None is adjusted for intensity, place or season.

    A fix with no wind is neither in RI nor out of it, so it enters no share or difference.

    Parameters
    ----------
    sample : Sample
    shared : sequence of str
        The columns of the paper's cross sections. The ocean's numbers are taken over the fixes
        that have them all, which are the fixes of the chains.
    barrier_layer_m : float
        A barrier layer is present where BLT exceeds this, in metres.
    """

    def __init__(self, sample: Sample, shared: Sequence[str], barrier_layer_m: float) -> None:
        self._sample, self._shared, self._threshold = sample, shared, barrier_layer_m
        self._means = Means(sample.storm, sample.storms)
        self._with_wind = sample.selected & np.isfinite(sample.values(INTENSITY))
        self._had_ri = np.bincount(sample.storm, sample.ri & sample.selected) > 0

    def estimates(self, names: Iterable[str], bootstrap: Bootstrap) -> dict[str, Estimate]:
        """Return those of some numbers whose columns the run has, with 95% intervals.

        Whole storms are resampled. A share has the interval of Korn and Graubard (1998), and any
        other number the 2.5th and 97.5th percentiles of its resamples.
        """
        sample, estimates = self._sample, {}
        for name in (name for name in names if name in NEEDS):
            if not sample.having(NEEDS[name]).any():
                continue
            entries = len(sample.fixes) if name == "median_speed" else 1
            found = bootstrap.one(getattr(self, name)(), sample.storms, entries)
            storms = sample.ri_storms if name == "middling_share" else sample.storms
            is_share = name.endswith("_share")
            estimates[name] = found.within(
                *(found.share_interval(storms) if is_share else found.interval())
            )
        return estimates

    def ri_share(self) -> OfWeights:
        """Return the share in RI of the selected fixes that have a wind."""
        return self._means.of(self._sample.ri, self._with_wind)

    def storm_share(self) -> OfWeights:
        """Return the share with RI of the selected storms that have a wind."""
        has_wind = np.bincount(self._sample.storm, self._with_wind) > 0
        return lambda weights: ratio(weights @ (self._had_ri & has_wind), weights @ has_wind)

    def hurricane_share(self) -> OfWeights:
        """Return the same among storms that became hurricanes."""
        strong = self._sample.values(INTENSITY) >= CLASS_EDGES_KT[CLASSES.index("1")]
        became = np.bincount(self._sample.storm, strong) > 0
        return lambda weights: ratio(weights @ (self._had_ri & became), weights @ became)

    def middling_share(self) -> OfWeights:
        """Return the share of RI fixes that are TS to Cat 2."""
        middling = np.isin(intensity_class(self._sample.values(INTENSITY)), ["TS", "1", "2"])
        return self._means.of(middling, self._sample.ri & self._with_wind)

    def median_speed(self) -> OfWeights:
        """Return the median speed of the selected fixes, in kt; of two middle ones, the lower."""
        sample, speed = self._sample, self._sample.values("speed_kt")
        timed = np.flatnonzero(sample.selected & np.isfinite(speed))
        timed = timed[np.argsort(speed[timed])]
        storm, in_order = sample.storm[timed], speed[timed]

        def median(weights: Floats) -> Floats:
            fixes_up_to = np.cumsum(weights[:, storm], axis=1)
            halfway = [np.searchsorted(counts, counts[-1] / 2) for counts in fixes_up_to]
            return in_order[halfway]

        return median

    def speed_difference(self) -> OfWeights:
        """Return the mean speed in RI less that of other fixes, in standard deviations."""
        sample, speed = self._sample, self._sample.values("speed_kt")
        timed = self._with_wind & np.isfinite(speed)
        return _difference(self._means, ratio(speed, speed[timed].std()), sample.ri, timed)

    def thick_effect(self) -> OfWeights:
        """Return the RI fraction of the thickest tenth of fixes less that of the rest."""
        blt, among = self._column("blt_m")
        return _difference(self._means, self._sample.ri, blt > np.quantile(blt[among], 0.9), among)

    def fresh_effect(self) -> OfWeights:
        """Return the RI fraction of the freshest tenth of fixes less that of the rest."""
        sss, among = self._column("sss")
        return _difference(self._means, self._sample.ri, sss < np.quantile(sss[among], 0.1), among)

    def barrier_effect(self) -> OfWeights:
        """Return the RI fraction with a barrier layer less that without."""
        blt, among = self._column("blt_m")
        return _difference(self._means, self._sample.ri, blt > self._threshold, among)

    def ild_slope(self) -> OfWeights:
        """Return the relative change of the RI fraction for a standard deviation of ILD.

        It is the least-squares slope of the RI flag on ILD, times the standard deviation of ILD,
        over the RI fraction: ``cov(ILD, RI) / (sd(ILD) mean(RI))``.
        """
        ild, among = self._column("ild_m")
        ri, means = self._sample.values("ri"), self._means
        covariance, variance = means.covariance(ild, ri, among), means.covariance(ild, ild, among)
        fraction = means.of(ri, among)
        return lambda w: ratio(covariance(w), np.sqrt(np.abs(variance(w))) * fraction(w))

    def ri_correlation(self, threshold_scale: float = 1) -> OfWeights:
        """Return the correlation of speed and intensity over RI fixes that have a barrier layer."""
        sample = self._sample
        blt, among = self._column("blt_m")
        over = among & sample.having(["speed_kt"]) & sample.ri
        over &= blt > threshold_scale * self._threshold
        return self._means.correlation(sample.values("speed_kt"), sample.values(INTENSITY), over)

    def threshold_effect(self) -> OfWeights:
        """Return the change of that correlation from 0.5 to 1.5 times the layer's threshold."""
        higher, lower = self.ri_correlation(1.5), self.ri_correlation(0.5)
        return lambda weights: higher(weights) - lower(weights)

    def _column(self, column: str) -> tuple[Floats, Flags]:
        """Return a column, and the fixes over which its numbers are taken."""
        return self._sample.values(column), self._sample.having([*self._shared, column])


def regional_excess(
    tracks: pd.DataFrame, domain: Box, region: Region, bootstrap: Bootstrap
) -> Estimate:
    """Return the RI fraction of the region's fixes less that of the rest of the domain.

    As in the paper's map, every storm counts, if it was born in a basin of the selected storms.
    `tracks` therefore has all the rows of ``tracks.csv``. The interval is from the percentiles of
    resamples of whole storms.
    """
    births = tracks.groupby("storm_id", sort=False)[["lat", "lon"]].transform("first")
    basin = basin_of(births["lat"], births["lon"])
    counted = np.isin(basin, np.unique(basin[tracks["selected"].to_numpy(dtype=bool)]))
    counted &= domain.contains(tracks["lat"], tracks["lon"])
    sample = Sample(tracks.assign(selected=counted), domain)
    inside = region.contains(sample.values("lat"), sample.values("lon"))
    excess = _difference(Means(sample.storm, sample.storms), sample.ri, inside, sample.usable)
    found = bootstrap.one(excess, sample.storms)
    return found.within(*found.interval())


def _difference(means: Means, values: Floats | Flags, group: Flags, among: Flags) -> OfWeights:
    """Return the mean of some values in a group of fixes less that in the others."""
    inside, outside = means.of(values, among & group), means.of(values, among & ~group)
    return lambda weights: inside(weights) - outside(weights)
