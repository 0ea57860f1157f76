"""The fixes that every chain and every test shares."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.core.context import Context
from hurricane_tpt.arrays import Flags, Floats
from hurricane_tpt.errors import InputError
from hurricane_tpt.geography import Box
from hurricane_tpt.tracks.features import shifted, stretches
from hurricane_tpt.variables import INTENSITY, variable


class Sample:
    """The whole tracks of the selected storms.

    Attributes
    ----------
    fixes : DataFrame
    domain : Box
    context : Context
    selected, in_domain, ri : ndarray of bool
    usable : ndarray of bool
        Selected, in the domain, and with a wind. Each question adds the columns that it needs.
    storm, stretch : ndarray of int
        For each fix, the number of its storm and of its unbroken six-hourly run.
    storms : int
    """

    def __init__(self, tracks: pd.DataFrame, domain: Box, context: Context | None = None) -> None:
        self.context = context or Context()
        storm = pd.factorize(tracks["storm_id"])[0]
        chosen = np.bincount(storm, tracks["selected"].to_numpy(dtype=float)) > 0
        fixes = tracks[chosen[storm]].reset_index(drop=True)
        self.fixes = fixes = fixes.astype({"ri": bool, "selected": bool})
        self.storm, self.storms = pd.factorize(fixes["storm_id"])[0], int(chosen.sum())
        self.stretch, self.domain = stretches(fixes), domain
        self.selected: Flags = fixes["selected"].to_numpy()
        self.ri: Flags = fixes["ri"].to_numpy()
        self.in_domain = domain.contains(fixes["lat"], fixes["lon"])
        self.usable = self.selected & self.in_domain & np.isfinite(self.values(INTENSITY))

    @cached_property
    def ri_storms(self) -> int:
        """How many storms have a selected fix in RI."""
        return self.storms_among(self.ri & self.selected)

    @cached_property
    def season(self) -> Floats:
        """For each fix, the season in which its storm began, so that no storm is in two."""
        first_fix = np.unique(self.storm, return_index=True)[1]
        return self.values("season")[first_fix][self.storm]

    @property
    def has_ocean(self) -> bool:
        """Whether the run has an ocean: without one, only the fixed columns of it exist."""
        return "prior_mld_m" in self.fixes

    @property
    def last_change(self) -> Floats:
        """The change of the wind since the fix before, or NaN without one."""
        wind = self.values(INTENSITY)
        return wind - shifted(wind, self.stretch, -1)

    def storms_among(self, flagged: Any) -> int:
        """Count the storms that have one of some fixes."""
        return len(np.unique(self.storm[flagged]))

    def values(self, column: str) -> Floats:
        """Return a column as floats."""
        if column not in self.fixes:
            why = "; only a dated ocean has it" if column.startswith(("mean_", "anomaly_")) else ""
            raise InputError(
                f"tracks.csv has no column {column}{why}. Remove it from the settings, or give it "
                "by tracks.join"
            )
        return self.fixes[column].to_numpy(dtype=float)

    def known_at_the_fix(self, column: str) -> Floats:
        """Return a column as it could have been known then.

        A fix's speed uses the next leg, and an ocean interpolated in time holds the storm's own
        wake, so those have ``prior_`` columns. A user's own column is taken as it is.
        """
        has_prior = variable(column).from_ocean or column == "speed_kt"
        prior = f"prior_{column}"
        return self.values(prior if has_prior and prior in self.fixes else column)

    def having(self, columns: Iterable[str]) -> Flags:
        """Flag the usable fixes that have a value in each of some columns."""
        flags = self.usable.copy()
        for column in columns:
            flags &= ~np.isnan(self.values(column))
        return flags
