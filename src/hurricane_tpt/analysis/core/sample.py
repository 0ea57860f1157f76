"""The fixes that every chain and every test shares."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hurricane_tpt.analysis.core.context import Context
from hurricane_tpt.arrays import Flags, Floats, Indices
from hurricane_tpt.basins import basin_of
from hurricane_tpt.errors import InputError
from hurricane_tpt.geography import Box
from hurricane_tpt.tracks.features import shifted, stretches
from hurricane_tpt.variables import (
    FIXED_COLUMNS,
    INTENSITY,
    REPLACEABLE_COLUMNS,
    is_ours,
    needs_ocean,
    parent_column,
    variable,
)

_DATED_ONLY = ("mean_", "anomaly_", "persisted_")


class Sample:
    """The whole tracks of the selected storms.

    Parameters
    ----------
    tracks : DataFrame
        The rows of ``tracks.csv``, in order of storm and time. A storm is kept whole if any of its
        fixes is ``selected``.
    domain : Box
    context : Context, optional

    Attributes
    ----------
    fixes : DataFrame
        The rows that were kept. Every array here has one value for each.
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
        fixes = (tracks if chosen.all() else tracks[chosen[storm]]).reset_index(drop=True)
        self.fixes = fixes = fixes.astype({"ri": bool, "selected": bool})
        self.storm, self.storms = pd.factorize(fixes["storm_id"])[0], int(chosen.sum())
        self.stretch, self.domain = stretches(fixes), domain
        self.selected: Flags = fixes["selected"].to_numpy()
        self.ri: Flags = fixes["ri"].to_numpy()
        self.in_domain = domain.contains(fixes["lat"], fixes["lon"])
        self.usable = self.selected & self.in_domain & np.isfinite(self.values(INTENSITY))

    @property
    def ri_storms(self) -> int:
        """How many storms have a selected fix in RI."""
        return self.storms_among(self.ri & self.selected)

    @property
    def season(self) -> Floats:
        """For each fix, the season in which its storm began, so that no storm is in two."""
        return self._at_first_fix("season")[self.storm]

    @cached_property
    def basin(self) -> NDArray[np.str_]:
        """For each fix, the code of the basin in which its storm was first seen."""
        return basin_of(self._at_first_fix("lat"), self._at_first_fix("lon"))[self.storm]

    @property
    def last_change(self) -> Floats:
        """The change of the wind since the fix before, in kt, or NaN without one."""
        wind = self.values(INTENSITY)
        return wind - shifted(wind, self.stretch, -1)

    def storms_among(self, fixes: Flags | Indices) -> int:
        """Count the storms that have one of some fixes."""
        return len(np.unique(self.storm[fixes]))

    def values(self, column: str) -> Floats:
        """Return a column as floats."""
        if column not in self.fixes:
            raise InputError(f"tracks.csv has no column {column}{_remedy(column)}")
        return self.fixes[column].to_numpy(dtype=float)

    def having(self, columns: Iterable[str]) -> Flags:
        """Flag the usable fixes that have a value in each of some columns."""
        flags = self.usable.copy()
        for column in columns:
            flags &= ~np.isnan(self.values(column))
        return flags

    def is_own(self, column: str) -> bool:
        """Tell whether a column holds the user's values, and not ours."""
        context, parent = self.context, parent_column(column)
        if column in context.replaced or column not in (*FIXED_COLUMNS, *REPLACEABLE_COLUMNS):
            return True
        is_given = parent in context.ocean_columns and not (
            context.is_climatology and column.startswith(_DATED_ONLY)
        )
        return variable(parent).from_ocean and not is_given

    def known_at_the_fix(self, column: str) -> Floats:
        """Return a column as it could have been known then: the values of its `stand_in`."""
        return self.values(self.stand_in(column))

    def stand_in(self, column: str) -> str:
        """Name the column that holds what was known of another at each fix.

        A fix's speed uses the next leg, so it is ``prior_speed_kt``. A dated ocean interpolated in
        time holds the storm's own wake, so it is ``persisted_``: the mean of other years at that
        place and date, plus the anomaly from before the storm. If that exists at under half as
        many fixes as the value of the previous period, it is that one, ``prior_``.

        A user's own column stands for itself, unless the user gives its ``prior_`` too.
        """
        prior, persisted = f"prior_{column}", f"persisted_{column}"
        looks_ahead = variable(column).from_ocean or column == "speed_kt"
        if not looks_ahead or prior not in self.fixes:
            return column
        if persisted not in self.fixes or prior in self.context.replaced:
            return prior
        mostly_exists = self.having([persisted]).sum() >= self.having([prior]).sum() / 2
        return persisted if mostly_exists else prior

    def _at_first_fix(self, column: str) -> Floats:
        """Return a column at each storm's first fix, shape (storms,)."""
        return self.values(column)[np.unique(self.storm, return_index=True)[1]]


def _remedy(column: str) -> str:
    """Say why ``tracks.csv`` lacks a column, where that is known, and what to do."""
    if is_ours(column) and not needs_ocean(column):
        return (
            ", because an earlier release wrote it. Run the workflow again to bring it up to date"
        )
    is_dated = needs_ocean(column) and column.startswith(_DATED_ONLY)
    why = "; only a dated ocean has it" if is_dated else ""
    return f"{why}. Give it by tracks.join, or remove it from the settings"
