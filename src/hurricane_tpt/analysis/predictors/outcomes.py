"""What follows each fix, and what was known at it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.arrays import Flags, Floats
from hurricane_tpt.settings.types import RISettings
from hurricane_tpt.tracks import features
from hurricane_tpt.variables import INTENSITY

_DAYS_IN_YEAR = 365


@dataclass(frozen=True)
class Outcomes:
    """A sample, and for each of its fixes whether a rapid rise of the wind follows.

    Attributes
    ----------
    sample : Sample
    rise : ndarray, shape (fixes,)
        1 or 0, or NaN if the track ends too soon to tell.
    hours : int
        The length of the window in which the wind must rise.
    included : ndarray of bool, or True
        The fixes that may be cases.
    onsets_only : bool
        Whether a fix that is already in a rise is left out of those `at_risk`.
    """

    sample: Sample
    rise: Floats
    hours: int = 24
    included: Flags | bool = True
    onsets_only: bool = True

    @classmethod
    def of(cls, sample: Sample, ri: RISettings) -> Self:
        """Ask whether the wind rises by RI's threshold in the window that begins at each fix."""
        forward: RISettings = {**ri, "window": "forward"}
        ahead = features.with_ri(sample.fixes[["storm_id", "time", INTENSITY]], **forward)
        rise = np.where(ahead["acceleration_kt_per_day"].isna(), np.nan, ahead["ri"])
        return cls(sample, rise, ri["window_hours"])

    def among(self, fixes: Flags) -> Self:
        """Keep only some fixes as cases."""
        return replace(self, included=fixes & self.included)

    @cached_property
    def cases(self) -> Flags:
        """The usable fixes whose outcome is known."""
        return self.sample.usable & np.isfinite(self.rise) & self.included

    @cached_property
    def at_risk(self) -> Flags:
        """The cases at which a rise can begin: none began, or went on, at the fix before."""
        is_rising = features.shifted(self.rise, self.sample.stretch, -1) == 1
        return self.cases & ~is_rising if self.onsets_only else self.cases

    @property
    def onsets(self) -> Flags:
        """The cases at risk that a rise follows."""
        return self.at_risk & np.equal(self.rise, 1)

    def predictor(self, column: str) -> Floats:
        """Return a column as known at the fix. Longitude does not jump within the domain."""
        values = self.sample.known_at_the_fix(column)
        return self.sample.domain.unwrap(values) if column == "lon" else values

    def covariate(self, column: str) -> Floats:
        """Return a column to adjust for: as a `predictor`, but alike in the two hemispheres.

        Latitude is the distance from the equator, and the southern year begins in July. Many rises
        begin in a track's first hours, so there the recent change of wind is the change so far.
        """
        values = self.predictor(column)
        if column == "lat":
            return np.abs(values)
        if column == "day_of_year":
            is_south = self.sample.values("lat") < 0
            return np.where(is_south, (values + _DAYS_IN_YEAR // 2) % _DAYS_IN_YEAR, values)
        if column in ("change_6h_kt", "change_12h_kt"):
            return np.where(np.isnan(values), np.nan_to_num(self.sample.last_change), values)
        return values
