"""The fixes that every chain and every test shares."""

import warnings
from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hurricane_tpt.errors import InputError, InputWarning
from hurricane_tpt.files import StrPath
from hurricane_tpt.geography import Box
from hurricane_tpt.tables import read_table
from hurricane_tpt.tracks.features import stretches

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]


class Study:
    """The whole tracks of the selected storms.

    Attributes
    ----------
    fixes : DataFrame
    usable : ndarray of bool
        Selected, in the domain, and with a wind, a speed, a BLT and an ILD.
    storm, stretch : ndarray of int
        For each fix, the number of its storm and of its unbroken six-hourly run.
    storms : int
    left_out : dict of str to int
        Why the other fixes are not usable; each counts under its first reason.
    """

    def __init__(self, tracks: pd.DataFrame, domain: Box) -> None:
        chosen = tracks["storm_id"][tracks["selected"].astype(bool)].unique()
        fixes = tracks[tracks["storm_id"].isin(chosen)].reset_index(drop=True)
        self.fixes = fixes = fixes.astype({"ri": bool, "selected": bool})
        self.storm, self.storms = pd.factorize(fixes["storm_id"])[0], len(chosen)
        self.stretch = stretches(fixes)
        self.usable = np.ones(len(fixes), dtype=bool)
        self.left_out = {}
        for reason, lacking in {
            "fixes that fail the status or over-water filter": ~fixes["selected"],
            "fixes outside the domain": ~domain.contains(fixes["lat"], fixes["lon"]),
            "fixes without a wind or a speed": fixes["intensity_kt"].isna()
            | fixes["speed_kt"].isna(),
            "fixes without ocean values": fixes["blt_m"].isna() | fixes["ild_m"].isna(),
        }.items():
            self.left_out[reason] = int(np.sum(self.usable & lacking))
            self.usable &= ~np.asarray(lacking)

    @classmethod
    def read(cls, path: StrPath, domain: Mapping[str, Any]) -> Self:
        """Read a run's ``tracks.csv``."""
        return cls(read_table(path), Box.from_setting(domain))

    @cached_property
    def ri(self) -> NDArray[np.bool_]:
        """Which fixes are in RI."""
        return self.fixes["ri"].to_numpy()

    def values(self, column: str) -> Floats:
        """Return a column as floats."""
        return self.fixes[column].to_numpy(dtype=float)

    def check_coverage(self, ocean_covers: str) -> None:
        """Refuse a study with no usable fix in RI, and warn if the ocean misses most fixes."""
        if not (self.ri & self.usable).any():
            why = "; ".join(f"{n:,} {reason}" for reason, n in self.left_out.items() if n)
            raise InputError(
                f"no fix in RI can be used: the selected storms have {why}. The ocean covers "
                f"{ocean_covers}; check domain and tracks.seasons, or set "
                "ocean.climatology to true if your files stand for every year"
            )
        if (lacking := self.left_out["fixes without ocean values"]) > self.usable.sum():
            warnings.warn(
                f"{lacking:,} selected fixes in the domain have no ocean values, and only "
                f"{self.usable.sum():,} are left for the chains; the ocean covers {ocean_covers}",
                InputWarning,
                stacklevel=2,
            )

    def summary(self) -> dict[str, int]:
        """Return the headline counts."""
        selected = self.fixes[self.fixes["selected"]]
        return {
            "selected storms": self.storms,
            "selected fixes": len(selected),
            "fixes in RI": int(selected["ri"].sum()),
            "storms with RI": selected["storm_id"][selected["ri"]].nunique(),
            "fixes in the chains": int(self.usable.sum()),
            "fixes in RI in the chains": int((self.usable & self.ri).sum()),
        }
