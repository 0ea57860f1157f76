"""Columns of water, in standard units and in order of depth."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import gsw
import numpy as np
import xarray as xr

from hurricane_tpt.arrays import Flags, Floats
from hurricane_tpt.errors import warn
from hurricane_tpt.ocean.files import codes, recognise, units
from hurricane_tpt.ocean.files.vertical import POSSIBLE_M
from hurricane_tpt.ocean.seawater import Positions, Values, Water

DEEPEST_START_M = 25  # a profile that begins below this has missed the surface layer
MOST_IMPOSSIBLE = 0.05  # of the samples of casts; more than this is a wrong unit or fill value
MOST_IMPOSSIBLE_IN_A_GRID = 0.001  # likewise; models overshoot at a few river mouths
USUAL_SALINITY = 35.0  # stands in where salinity serves only to convert a temperature


class Coordinates(NamedTuple):
    """Depths or pressures, of shape (levels,) or (levels, columns), and each column's position."""

    levels: Floats
    is_pressure: bool
    lat: Floats
    lon: Floats


class Samples(NamedTuple):
    """Values of shape (levels, columns), and the variable whose name and labels they have."""

    values: Values
    field: xr.DataArray


@dataclass(frozen=True)
class Profiles:
    """Temperature and salinity in columns of water, NaN where missing.

    Attributes
    ----------
    depth : numpy.ndarray, shape (levels,) or (levels, columns)
        Metres, positive downward.
    lat, lon : numpy.ndarray, shape (columns,)
        Degrees.
    temperature, salinity : numpy.ndarray, shape (levels, columns)
        Degrees Celsius, and PSS-78 or else g/kg if `is_absolute_salinity`.
    temperature_kind : {"potential", "in_situ", "conservative"}
    has_salinity, is_absolute_salinity : bool
    conversions : tuple of str
        What was done to the units of temperature and of salinity.
    impossible_samples, coded_samples : int
        How many were left out as impossible, and as a code for land, ice or no value.
    """

    depth: Floats
    lat: Floats
    lon: Floats
    temperature: Values
    salinity: Values
    temperature_kind: str
    has_salinity: bool
    is_absolute_salinity: bool
    conversions: tuple[str, str]
    impossible_samples: int
    coded_samples: int

    @classmethod
    def checked(
        cls,
        place: Coordinates,
        temperature: Samples,
        salinity: Samples | None,
        temperature_kind: str | None,
        is_grid: bool,
        missing_values: Sequence[float] = (),
    ) -> Self:
        """Convert to standard units, and refuse what cannot be the sea.

        Instruments fail now and then, and so do models, so a few impossible samples are left out
        and counted. Many mean a wrong unit or fill value. The `missing_values` are the user's
        codes for land or ice, in the units of the samples.
        """
        kind = recognise.temperature_kind(temperature.field, temperature_kind)
        spare = _samples_to_spare(temperature.values, is_grid)
        heat = units.convert(
            temperature.values, temperature.field, "temperature", spare, missing_values
        )
        if salinity is None:
            salt = units.Converted(np.full(heat.values.shape, np.nan, np.float32))
        else:
            salt = units.convert(salinity.values, salinity.field, "salinity", spare, missing_values)
            recognise.question_salinity_scale(salinity.field, kind)
            units.require_salt_water(salt, salinity.field, is_grid)

        lat = np.where(np.abs(place.lat) <= 90, place.lat, np.nan)
        is_astray = (place.levels < POSSIBLE_M[0]) | (place.levels > POSSIBLE_M[1])
        depth = np.where(is_astray, np.nan, place.levels)
        if place.is_pressure:
            depth = -gsw.z_from_p(np.maximum(depth.reshape(len(depth), -1), 0), np.nan_to_num(lat))
        down = slice(None, None, -1 if depth.ndim == 1 and depth[0] > depth[-1] else 1)
        profiles = cls(
            *(depth[down], lat, place.lon, heat.values[down], salt.values[down]),
            temperature_kind=kind,
            has_salinity=salinity is not None,
            is_absolute_salinity=bool(salinity and recognise.is_absolute_salinity(salinity.field)),
            conversions=(heat.note, salt.note),
            impossible_samples=heat.dropped + salt.dropped + int(is_astray.sum()),
            coded_samples=heat.coded + salt.coded,
        )
        surface = profiles._surface_temperature()
        if is_grid and (land_c := units.frozen_land(surface, lat)) is not None:
            with_land = [*missing_values, float(temperature.values[heat.values == land_c][0])]
            warn(
                f"{temperature.field.name} is at freezing, {with_land[-1]:.2f}, at points near "
                "warm tropical water, so that value is read as land. To confirm that, set "
                f"{codes.setting(with_land)}"
            )
            return cls.checked(place, temperature, salinity, temperature_kind, is_grid, with_land)
        units.require_sea_temperature(surface, lat, temperature.field)
        return profiles

    def _surface_temperature(self) -> Values:
        """Return the temperature of each column's shallowest level, if that is near the surface."""
        depth = self.depth.reshape(len(self.depth), -1)
        top = np.nan_to_num(depth, nan=np.inf).argmin(axis=0)[None]
        top_depth, heat, salt = (
            np.take_along_axis(x, top, axis=0)[0] if top.any() else x[0]
            for x in (depth, self.temperature, self.salinity)
        )
        return np.where(_is_water(heat, salt) & (top_depth <= DEEPEST_START_M), heat, np.nan)

    def water(self, needs_salinity: bool = True) -> Water:
        """Return the usable samples, with the gaps in each column closed.

        Unless salinity is needed, `USUAL_SALINITY` stands in where it is missing.
        """
        depth, heat, salt = self.depth, self.temperature, self.salinity
        if needs_salinity:
            valid = (salt > 0) & ~np.isnan(heat)
        else:
            valid = _is_water(heat, salt)
            if self.temperature_kind != "potential":
                salt = np.where(np.isnan(salt), USUAL_SALINITY, salt)
        if depth.ndim > 1 or not np.all(np.diff(depth) > 0) or np.any(valid[1:] > valid[:-1]):
            depth = np.where(valid, depth.reshape(len(depth), -1), np.nan)
            order = np.argsort(depth, axis=0, kind="stable")  # closes the gaps: NaN sorts last
            depth = np.take_along_axis(depth, order, axis=0)
            heat, salt = (np.take_along_axis(x, order, axis=0) for x in (heat, salt))
            valid, positions = ~np.isnan(depth), Positions(depth, self.lat, self.lon)
        else:
            positions = Positions.shared(depth, self.lat, self.lon)
        levels = valid.view(np.uint8).sum(axis=0, dtype=np.min_scalar_type(len(valid)))
        levels = np.where(positions.depth[0] <= DEEPEST_START_M, levels.astype(np.intp), 0)
        return Water(
            positions, heat, salt, levels, self.temperature_kind, self.is_absolute_salinity
        )


def _is_water(heat: Values, salt: Values) -> Flags:
    """Tell which temperatures count, even without a salinity. Models write zeros on land."""
    return ~np.isnan(heat) & ((salt > 0) | (np.isnan(salt) & (heat != 0)))


def _samples_to_spare(values: Values, is_grid: bool) -> int:
    samples = np.count_nonzero(np.isfinite(values))
    if is_grid:
        return int(MOST_IMPOSSIBLE_IN_A_GRID * samples)
    several_casts = values.shape[1] > 1
    return max(int(MOST_IMPOSSIBLE * samples), several_casts)


def count_columns(fields: Mapping[str, Values]) -> dict[str, int]:
    """Count the columns that have water at the surface, and those of them that lack each field."""
    surface = next(fields[name] for name in ("sss", "sst") if name in fields)
    is_wet = np.isfinite(surface)
    lacking = {
        f"columns_without_{name}": int(np.sum(is_wet & np.isnan(values)))
        for name, values in fields.items()
        if name not in ("sss", "sst", "blt")  # BLT is missing just where ILD or MLD is
    }
    dry = int(np.sum(~is_wet))
    return {"wet_columns": is_wet.size - dry, "columns_without_surface_water": dry, **lacking}
