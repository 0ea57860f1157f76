"""What follows each fix, and what was known at it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.arrays import Flags, Floats
from hurricane_tpt.basins import basin_of
from hurricane_tpt.settings.types import RISettings
from hurricane_tpt.tracks import features
from hurricane_tpt.variables import INTENSITY

_DAYS_IN_YEAR = 365


@dataclass(frozen=True)
class Outcomes:
    """A sample, and for each fix whether a rapid rise follows: 1, 0, or NaN if that is unknown."""

    sample: Sample
    rise: Floats

    @classmethod
    def of(cls, sample: Sample, ri: RISettings) -> Self:
        """Ask whether the wind rises by RI's threshold in the window that begins at each fix."""
        forward: RISettings = {**ri, "window": "forward"}
        ahead = features.with_ri(sample.fixes[["storm_id", "time", INTENSITY]], **forward)
        return cls(sample, np.where(ahead["acceleration_kt_per_day"].isna(), np.nan, ahead["ri"]))

    @cached_property
    def cases(self) -> Flags:
        """The usable fixes whose outcome is known."""
        return self.sample.usable & np.isfinite(self.rise)

    @cached_property
    def at_risk(self) -> Flags:
        """The cases at which a rise can begin: none began, or went on, at the fix before."""
        return self.cases & (features.shifted(self.rise, self.sample.stretch, -1) != 1)

    @cached_property
    def basin(self) -> Any:
        """For each fix, the basin in which its storm was first seen."""
        first = np.unique(self.sample.storm, return_index=True)[1]
        lat, lon = (self.sample.values(name)[first] for name in ("lat", "lon"))
        return basin_of(lat, lon)[self.sample.storm]

    def covariate(self, column: str) -> Floats:
        """Return a column as known at the fix, to adjust for, alike in the two hemispheres."""
        sample = self.sample
        values, south = sample.known_at_the_fix(column), sample.values("lat") < 0
        if column == "lat":
            return np.abs(values)
        if column == "lon":  # so that it does not jump at the date line
            return np.asarray(sample.domain.unwrap(values))
        if column == "day_of_year":  # so that the southern summer is not split between years
            return np.where(south, (values + _DAYS_IN_YEAR // 2) % _DAYS_IN_YEAR, values)
        if column in ("change_6h_kt", "change_12h_kt"):
            # Many rises begin in a track's first hours; there it is the change so far.
            return np.where(np.isnan(values), np.nan_to_num(sample.last_change), values)
        return values
