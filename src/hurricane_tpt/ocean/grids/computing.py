"""The grids of layers and heat, computed from an ocean's files one time step at a time."""

import json
import logging
import warnings
from collections import Counter
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import netCDF4
import numpy as np
from numpy.typing import NDArray

from hurricane_tpt.errors import InputError, InputWarning, warn
from hurricane_tpt.files import StrPath
from hurricane_tpt.geography import Box
from hurricane_tpt.ocean import heat, layers
from hurricane_tpt.ocean.files import catalogue, codes, recognise, slabs, units
from hurricane_tpt.ocean.files.catalogue import Series, Step
from hurricane_tpt.ocean.files.periods import WHOLE_YEAR
from hurricane_tpt.ocean.files.slabs import Layout
from hurricane_tpt.ocean.grids import storage
from hurricane_tpt.ocean.profiles import (
    USUAL_SALINITY,
    Coordinates,
    Profiles,
    Samples,
    count_columns,
)
from hurricane_tpt.ocean.seawater import Values
from hurricane_tpt.progress import Progress
from hurricane_tpt.variables import OCEAN_FIELDS, OceanData, columns_from

log = logging.getLogger(__name__)

_DEEPEST_WARM_WATER_M = 200  # about the greatest depth of the 26 C isotherm
_STEPS_TRIED_FOR_WATER = 20


@dataclass(frozen=True)
class StepGrids:
    """The grids of one time step, and how they were come by.

    Attributes
    ----------
    fields : dict of numpy.ndarray, shape (rows, columns)
    reading : dict of str
        How the files were read, for the user to check.
    temperature_kind : str
    deepest_m : float
        The depth of the last level.
    impossible_samples : int
        How many were left out.
    gap : Step or None
        The step, if it is blank throughout the domain.
    """

    fields: dict[str, Values]
    reading: dict[str, str]
    temperature_kind: str
    deepest_m: float
    impossible_samples: int
    gap: Step | None


@dataclass(frozen=True)
class Ocean:
    """An ocean's time steps, and all the choices by which its grids are computed.

    Attributes
    ----------
    series : Series
    domain : Box
    criteria : Criteria
    deepest_m : float
        Deeper levels are not read.
    temperature_kind : str or None
        None asks the files.
    missing_values : tuple of float
        The user's codes for land or ice, in the files' units.
    """

    series: Series
    domain: Box
    criteria: layers.Criteria
    deepest_m: float
    temperature_kind: str | None
    missing_values: tuple[float, ...] = ()

    @classmethod
    def scan(
        cls,
        paths: Sequence[StrPath],
        domain: Box,
        *,
        climatology: bool | None = None,
        deepest_m: float = np.inf,
        temperature_variable: str | None = None,
        salinity_variable: str | None = None,
        temperature_kind: str | None = None,
        missing_values: Sequence[float] | None = None,
        **criteria: Any,
    ) -> Self:
        """Read the files' headers. The options are those of `layer_depths`, and of the settings."""
        chosen = layers.Criteria.chosen(**criteria)
        names = {"temperature": temperature_variable, "salinity": salinity_variable}
        series = catalogue.scan(paths, {**names, "kind": temperature_kind}, climatology)
        coded = codes.checked(missing_values)
        return cls(series, domain, chosen, deepest_m, temperature_kind, coded)

    @property
    def fields(self) -> list[str]:
        """The fields that its data can give."""
        return [OCEAN_FIELDS[column].name for column in columns_from(self.series.data)]

    @cached_property
    def layout(self) -> Layout:
        """That of the first temperature, on whose window all steps are laid."""
        return slabs.read_layout(self.series.steps[0].temperature, self.domain, self.deepest_m)

    def one_step(self, step: Step) -> StepGrids:
        """Compute the grids of one of `series.steps`. Nothing is written."""
        with closing(self.compute([step])) as computed:
            return next(computed)

    def step_with_water(self, preferred: Step) -> tuple[Step, StepGrids]:
        """Compute one step, or if that is blank, the first of some others that is not."""
        steps = self.series.steps
        spread = np.unique(np.linspace(0, len(steps) - 1, _STEPS_TRIED_FOR_WATER).astype(int))
        for step in (preferred, *(steps[k] for k in spread)):
            if (grids := self.one_step(step)).gap is None:
                return step, grids
        raise _no_water(self, len(spread))

    def compute(
        self, steps: Sequence[Step], scratch: Path | None = None
    ) -> Generator[StepGrids, None, None]:
        """Yield the grids of some steps. Memory does not grow with their number.

        Files that are chunked along time need disk space in the folder `scratch`.
        """
        how = (self.domain, self.deepest_m, self.layout.window, scratch)
        said: set[str] = set()
        with (
            closing(slabs.read_slabs([x.temperature for x in steps], *how)) as temperatures,
            closing(
                slabs.read_slabs([x.salinity for x in steps if x.salinity], *how)
            ) as salinities,
        ):
            for step in steps:
                temperature, salinity = next(temperatures), next(salinities, None)
                try:
                    with _new_warnings_only(said):
                        grids = self._measure(step, temperature, salinity)
                except InputError as error:
                    where = f"{_files_of(step)}, {self.series.describe(step)}"
                    raise InputError(f"{where}: {error}") from error
                del temperature, salinity  # or two steps would be in memory at once
                yield grids

    def _measure(
        self, step: Step, temperature: tuple[Layout, Values], salinity: tuple[Layout, Values] | None
    ) -> StepGrids:
        """Compute a step's grids from its cubes, each of shape (depth, row, column)."""
        (warm, cube), salt = temperature, salinity[0] if salinity else None
        if salt and (
            len(warm.depth) != len(salt.depth) or not np.allclose(warm.depth, salt.depth, 1e-4)
        ):
            raise InputError(
                f"{salt.field.name} is not on the levels of {warm.field.name}; give files of one "
                "product, or interpolate them to the same levels"
            )
        grid = self.layout.window
        lon, lat = np.meshgrid(grid.lon, grid.lat) if grid.lat.ndim == 1 else (grid.lon, grid.lat)
        is_pressure = warm.vertical is not None and warm.vertical.is_pressure
        profiles = Profiles.checked(
            Coordinates(warm.depth, is_pressure, lat.ravel(), lon.ravel()),
            _as_columns(*temperature),
            _as_columns(*salinity) if salinity else None,
            self._kind_of(warm),
            is_grid=True,
            missing_values=self.missing_values,
        )
        _question_flat_bottom(profiles)
        values = layers.measure(profiles, self.criteria) | heat.measure(profiles, True)
        fields = {x: values[x].astype(np.float32).reshape(cube.shape[1:]) for x in self.fields}
        if "sss" in fields and np.isnan(fields["sss"]).all():  # a step needs both, or it is a gap
            fields = dict.fromkeys(fields, fields["sss"])
        return StepGrids(
            fields,
            _reading(self.series, warm, salt, profiles),
            profiles.temperature_kind,
            float(np.nanmax(profiles.depth)),
            profiles.impossible_samples,
            step if np.isnan(fields["sst"]).all() else None,
        )

    def _kind_of(self, temperature: Layout) -> str | None:
        """Spare a surface field the question of its kind: in situ is potential there."""
        if self.temperature_kind or OceanData.TEMPERATURE_PROFILE in self.series.data:
            return self.temperature_kind
        try:
            return recognise.temperature_kind(temperature.field, None)
        except InputError:
            return "potential"


def build_grids(
    paths: Sequence[StrPath], output: StrPath, domain: Box, name: str, **options: Any
) -> dict[str, int]:
    """Write an ocean's grids to one CF netCDF file, in this process.

    Parameters
    ----------
    paths : sequence of path
        netCDF files of temperature, with or without salinity, or of SST alone.
    output : path
    domain : Box
        The grids cover it, with one more ring of points.
    name : str
        What to call the ocean.
    **options
        Those of `Ocean.scan`.

    Returns
    -------
    dict of int
        The number of time steps, of columns with water, and of all that has no value or was
        left out.
    """
    ocean = Ocean.scan(paths, domain, **options)
    counts = write_grids(ocean, output, name)
    return {"time steps": len(ocean.series.steps), **counts, **ocean.series.skipped}


def write_grids(ocean: Ocean, output: StrPath, name: str) -> dict[str, int]:
    """Write all steps to one file, and return counts of their columns."""
    steps = ocean.series.steps
    with (
        created(output, ocean, steps) as file,
        closing(ocean.compute(steps, Path(output).parent)) as computed,
    ):
        file.source = name
        counts = fill(file, ocean, computed, Progress("Grids", len(steps), "time steps"))
        if not counts["wet_columns"]:
            raise _no_water(ocean, len(steps))
    storage.warn_of_impossible_samples(counts)
    return counts


def created(
    output: StrPath, ocean: Ocean, steps: Sequence[Step], portable: bool = True
) -> AbstractContextManager[netCDF4.Dataset]:
    """Lay out a file for some steps, as `storage.created` does."""
    window = ocean.layout.window
    return storage.created(output, window.lat, window.lon, bounds(steps), ocean.fields, portable)


def fill(
    file: netCDF4.Dataset, ocean: Ocean, computed: Iterable[StepGrids], progress: Progress
) -> dict[str, int]:
    """Write each step's grids as they are computed, and return counts of their columns."""
    counts: Counter[str] = Counter()
    deepest_m, blank = np.inf, []
    for number, grids in enumerate(computed):
        if not number:
            file.reading = json.dumps(grids.reading)
            file.temperature_kind = grids.temperature_kind
        for field, values in grids.fields.items():
            file[field][number] = values
        counts.update(count_columns(grids.fields), impossible_samples=grids.impossible_samples)
        deepest_m = min(deepest_m, grids.deepest_m)
        if grids.gap:
            blank.append(grids.gap)
        progress.advance()
    if blank:
        counts["steps_without_water"] = len(blank)
    if 0 < len(blank) < len(ocean.series.steps):
        warn_of_blank_steps(ocean.series, blank)
    about = {"cyclic": int(ocean.series.cyclic), "deepest_m": deepest_m}
    file.setncatts({**ocean.criteria.attributes(), **about, **counts})
    return dict(counts)


def warn_of_blank_steps(series: Series, blank: Sequence[Step]) -> None:
    """Name the steps that have no water in the domain."""
    named = ", ".join(map(series.describe, blank[:3])) + f" and {len(blank) - 3:,} more steps" * (
        len(blank) > 3
    )
    warn(
        f"{_files_of(blank[0])}: the {_needed(blank[0])} has no value in the domain for {named}. "
        "That is taken as a gap, and the fixes that need it get no ocean values; if the data "
        "should be there, get them again"
    )


def _no_water(ocean: Ocean, steps_read: int) -> InputError:
    first = ocean.series.steps[0]
    coded = ", and that ocean.missing_values spares the sea" * bool(ocean.missing_values)
    return InputError(
        f"{_files_of(first)}: no water in the domain ({ocean.domain}). The {_needed(first)} has "
        f"only land, gaps or zeros in every step that was read ({steps_read:,}); check that the "
        f"files and the setting domain share some sea{coded}, or get the files again"
    )


def _files_of(step: Step) -> str:
    return " and ".join(dict.fromkeys(str(slab.path) for slab in step.slabs))


def _needed(step: Step) -> str:
    return "temperature or salinity" if step.salinity else "temperature"


def state_reading(reading: Mapping[str, str]) -> None:
    """Log how the files were read."""
    log.info("How the ocean was read. %s", "; ".join(map(": ".join, reading.items())))


def bounds(steps: Sequence[Step]) -> NDArray[np.int64]:
    """Return the start and end of each step's period, in seconds since 1970."""
    return np.array([step.period or WHOLE_YEAR for step in steps], "M8[s]").astype(np.int64)


@contextmanager
def _new_warnings_only(said: set[str]) -> Iterator[None]:
    """Pass on the warnings that are not yet among those `said`, since every step draws the same."""
    try:
        with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
            yield
    finally:
        for warning in caught:
            if str(warning.message) not in said:
                said.add(str(warning.message))
                warnings.warn(warning.message, stacklevel=1)


def _question_flat_bottom(profiles: Profiles) -> None:
    """Warn of a shallow ocean whose lower levels were blanked, which would pass for a sea floor."""
    if not np.isnan(profiles.temperature[-1]).all():
        return
    wet = np.count_nonzero(np.isfinite(profiles.temperature), axis=1)
    last = np.flatnonzero(wet).max(initial=0)
    depth = np.max(profiles.depth[last])
    if wet[last] > wet[0] / 2 and depth < _DEEPEST_WARM_WATER_M:
        warn(
            f"the ocean has no water below {depth:.0f} m, though its levels go on, and most "
            "columns end just there. That is read as the sea floor, where TCHP and T100 stop; if "
            "the lower levels were blanked, give them with their values or remove them"
        )


def _as_columns(layout: Layout, cube: Values) -> Samples:
    return Samples(cube.reshape(len(cube), -1), layout.field)


def _reading(
    series: Series, warm: Layout, salt: Layout | None, profiles: Profiles
) -> dict[str, str]:
    """Say how the files were read, for the user to check."""
    has_profile = OceanData.TEMPERATURE_PROFILE in series.data
    kind = profiles.temperature_kind.replace("_", " ") if has_profile else "at the surface"
    salinity = "none"
    if salt:
        scale = "absolute" if profiles.is_absolute_salinity else "practical"
        timeless = storage.TIMELESS if series.timeless_salinity else ""
        salinity = units.described(salt.field, scale, profiles.conversions[1], timeless)
    elif has_profile and profiles.temperature_kind != "potential":
        salinity = f"none; {USUAL_SALINITY:g} is assumed, only to find the potential temperature"
    axis = "none"
    if warm.vertical:
        unit = "dbar" if warm.vertical.is_pressure else "m"
        levels = f"{len(warm.depth)} levels from {warm.depth[0]:.4g} to" if has_profile else "at"
        axis = f"{warm.vertical.description}, {levels} {warm.depth[-1]:.4g} {unit}"
    dating = "a climatology" if series.cyclic else "dated"
    return {
        "temperature": units.described(warm.field, kind, profiles.conversions[0]),
        "salinity": salinity,
        "vertical axis": axis,
        "time steps": f"{len(series.steps):,}, {dating}, {series.basis}",
        "first period": series.describe(series.steps[0]),
        "last period": series.describe(series.steps[-1]),
    }
