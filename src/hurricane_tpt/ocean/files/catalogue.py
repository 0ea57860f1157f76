"""Gridded ocean files, in any number and layout, as one series of time steps."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.files import StrPath
from hurricane_tpt.ocean.files import grid_contents, periods, recognise
from hurricane_tpt.ocean.files.date_arithmetic import DAY, Period, months
from hurricane_tpt.ocean.files.grid_chunks import chunk_lengths
from hurricane_tpt.ocean.files.grid_contents import Names
from hurricane_tpt.ocean.files.slabs import Slab, opened
from hurricane_tpt.ocean.files.time_stamps import read_stamps
from hurricane_tpt.variables import OceanData, columns_from

__all__ = ["Series", "Step", "available_columns", "describe", "opened", "scan", "typical_files"]

ROLES = ("temperature", "salinity")
Steps = dict[Period | None, Slab]  # None is the whole of every year
_FILES_AT_EACH_END = 3  # of a numbered series of files, whose headers stand for all


class Step(NamedTuple):
    """A period, or None for the whole of every year, and where its fields are stored."""

    period: Period | None
    temperature: Slab
    salinity: Slab | None

    @property
    def slabs(self) -> list[Slab]:
        """The one or two that it has."""
        return [slab for slab in (self.temperature, self.salinity) if slab]


@dataclass(frozen=True)
class Series:
    """An ocean's time steps, in order of time.

    Attributes
    ----------
    steps : list of Step
    data : OceanData
        What every step holds.
    cyclic : bool
        Whether the steps are a climatology.
    timeless_salinity : bool
        Whether one salinity serves several steps.
    skipped : dict of int
        Counts of the files and steps that were left out, by reason.
    basis : str
        How the periods were found, in a few words.
    """

    steps: list[Step]
    data: OceanData
    cyclic: bool
    timeless_salinity: bool
    skipped: dict[str, int]
    basis: str

    def describe(self, step: Step) -> str:
        """Name a step's period in a message."""
        return describe(step.period, self.cyclic)


def available_columns(
    paths: Sequence[StrPath],
    temperature_variable: str | None = None,
    salinity_variable: str | None = None,
) -> list[str]:
    """Return the ocean's columns of ``tracks.csv`` that some files can give.

    Only headers are read, and of files whose names differ only in their digits, just a few.
    """
    names = {"temperature": temperature_variable, "salinity": salinity_variable}
    return columns_from(_survey(paths, names))


def scan(paths: Sequence[StrPath], names: Names, climatology: bool | None = None) -> Series:
    """Find the steps of temperature, and pair each with a salinity if there is any.

    A salinity with no time serves every step. `names` has a variable's name for each of
    `ROLES`, or None to recognise it.
    """
    skipped = Counter({"files without temperature or salinity": 0, "steps without a time": 0})
    profiles = OceanData.TEMPERATURE_PROFILE in _survey(paths, names)
    slabs = _find_slabs(paths, names, profiles, skipped)
    cyclic = _is_climatology(slabs["temperature"]) if climatology is None else climatology
    heat, basis = _by_period(slabs["temperature"], "temperature", cyclic, skipped)
    salt: Steps = {}
    timeless = False
    if "salinity" in slabs:
        salinities = _placed_like(slabs["salinity"], slabs["temperature"])
        salt, _ = _by_period(salinities, "salinity", cyclic, skipped)
        if None in salt:
            salt, timeless = dict.fromkeys(heat, salt[None]), len(heat) > 1
        _require_pairs(heat, salt, cyclic)
    order = sorted(heat, key=lambda period: period or ())
    if len(order) == 1 and not climatology:
        _question_lone_step(order[0], heat[order[0]], cyclic)
    steps = [Step(period, heat[period], salt.get(period)) for period in order]
    data = grid_contents.data_given(profiles, bool(salt))
    return Series(steps, data, cyclic, timeless, dict(skipped), basis)


def describe(period: Period | None, cyclic: bool = False) -> str:
    """Name a period in a message."""
    if period is None or (cyclic and period == periods.WHOLE_YEAR):
        return "the whole year"
    first, last = period[0], max(period[1] - DAY, period[0])
    on_months = period == (months(first)[0], months(last)[1])
    if cyclic:
        texts = (f"{time.item():{'%B' if on_months else '%d %B'}}" for time in (first, last))
    else:
        texts = (str(time.astype("M8[M]" if on_months else "M8[D]")) for time in (first, last))
    return " to ".join(dict.fromkeys(texts))


def typical_files(paths: Sequence[StrPath], at_each_end: int) -> list[StrPath]:
    """Return the first and last few of each series of files whose names differ only in digits."""
    series: dict[str, list[StrPath]] = {}
    for path in paths:
        series.setdefault(re.sub(r"\d+", "0", str(path)), []).append(path)
    ends = (files[:at_each_end] + files[-at_each_end:] for files in series.values())
    return list(dict.fromkeys(path for files in ends for path in files))


def _survey(paths: Sequence[StrPath], names: Names) -> OceanData:
    """Say what the files hold. A profile of temperature goes before any surface field."""
    typical = dict.fromkeys(typical_files(paths, _FILES_AT_EACH_END))
    roles: dict[bool, set[str]] = {True: set(), False: set()}  # as profiles, and at the surface
    variables: set[Hashable] = set()
    for path in dict.fromkeys([*typical, *paths]):
        has_temperature = "temperature" in roles[True] | roles[False]
        if roles[True] == set(ROLES) or (has_temperature and path not in typical):
            break
        with opened(path) as dataset:
            variables |= set(dataset.data_vars)
            for profiles, found in roles.items():
                found |= set(grid_contents.fields_to_read(dataset, names, profiles))
    for profiles, found in roles.items():
        if "temperature" in found:
            return grid_contents.data_given(
                profiles, bool("salinity" in found or names["salinity"])
            )
    missing = recognise.missing_field("temperature", names["temperature"], variables)
    raise InputError(f"{_named(paths)}: {missing}. {grid_contents.USE_JOIN}")


def _named(paths: Sequence[StrPath]) -> str:
    return f"{paths[0]}" + (f" and {len(paths) - 1} more files" if len(paths) > 1 else "")


def _find_slabs(
    paths: Sequence[StrPath], names: Names, profiles: bool, skipped: Counter[str]
) -> dict[str, list[Slab]]:
    """Return the slabs of ``"temperature"``, and of ``"salinity"`` if there is one."""
    slabs: dict[str, list[Slab]] = {}
    unused: set[str] = set()
    surface_salinities: set[str] = set()
    for path in paths:
        with opened(path) as dataset:
            fields = grid_contents.fields_to_read(dataset, names, profiles)
            skipped["files without temperature or salinity"] += not fields
            if "salinity" not in slabs:
                others, at_surface = grid_contents.unused_variables(dataset, names, fields)
                unused, surface_salinities = unused | others, surface_salinities | at_surface
            for role, field in fields.items():
                if role not in slabs:
                    # Without depths, mending the time would not help.
                    grid_contents.levels_of(dataset, field)
                if role == "temperature" and not profiles:
                    grid_contents.require_sea_surface_temperature(field)
                dimension, stamps = read_stamps(dataset, field, Path(path).name)
                time = None if dimension is None else str(dimension)
                per_chunk = chunk_lengths(field.variable, time).get(time, 1)
                found = [Slab(path, str(field.name), time, stamp, per_chunk) for stamp in stamps]
                slabs.setdefault(role, []).extend(found)
                skipped["steps without a time"] += field.sizes.get(time, 1) - len(stamps)
    where = _named(paths)
    for role, found in slabs.items():
        if not found:
            raise InputError(f"{where}: every time of the {role} is missing; get the data again")
    if "salinity" not in slabs and names["salinity"]:
        raise InputError(
            f"{where}: found no salinity variable called {names['salinity']} on the levels of the "
            "temperature; add its file, correct salinity_variable, or leave that unset"
        )
    if "salinity" not in slabs:
        _question_unused(where, profiles, sorted(unused), sorted(surface_salinities))
    return slabs


def _question_unused(where: str, profiles: bool, others: list[str], at_surface: list[str]) -> None:
    """Warn of variables that would give more quantities, if they are what the files lack."""
    lacks = "salinity on the temperature's levels" if profiles else "temperature profile"
    if others:
        role = "salinity" if profiles else "temperature"
        advice = f"If it is among {', '.join(others[:10])}, name it with ocean.{role}_variable"
    elif at_surface and profiles:
        advice = f"{at_surface[0]} has no such levels; add a salinity that has"
    elif at_surface:
        lacks = "salinity"
        advice = f"If {at_surface[0]} is the sea's salinity, name it with ocean.salinity_variable"
    else:
        return
    warn(f"{where}: found no {lacks}, so the quantities that need one are not computed. {advice}")


def _is_climatology(slabs: list[Slab]) -> bool:
    if periods.is_climatology([slab.stamp for slab in slabs]):
        return True
    if cyclic := [slab for slab in slabs if slab.stamp.cyclic]:
        dated = next(slab for slab in slabs if not slab.stamp.cyclic)
        raise InputError(
            f"{dated.path} is dated, but {cyclic[0].path} is a climatology or has no time axis; "
            "narrow ocean.path to one kind"
        )
    return False


def _placed_like(slabs: list[Slab], others: list[Slab]) -> list[Slab]:
    """Give each slab the stamp of the other variable on the same step of the same file, if any.

    One step has one period, even if only one variable is labelled as a snapshot.
    """
    stamps = {(slab.path, slab.time_dimension, slab.stamp.time): slab.stamp for slab in others}
    shared = (stamps.get((slab.path, slab.time_dimension, slab.stamp.time)) for slab in slabs)
    return [
        replace(slab, stamp=replace(slab.stamp, place=stamp.place)) if stamp else slab
        for slab, stamp in zip(slabs, shared, strict=True)
    ]


def _by_period(
    slabs: list[Slab], role: str, cyclic: bool, skipped: Counter[str]
) -> tuple[Steps, str]:
    try:
        spans, basis = periods.understood([slab.stamp for slab in slabs], cyclic)
    except InputError as error:
        raise InputError(f"{slabs[0].path}: {error}") from error
    steps: Steps = {}
    for period, slab in zip(spans, slabs, strict=True):
        if period is not None and period[0] == period[1]:
            skipped["steps on a day that the real calendar lacks"] += 1
        elif period in steps:
            raise _given_twice(steps[period], slab, f"the {role} for {describe(period, cyclic)}")
        else:
            steps[period] = slab
    return _without_overlaps(steps, role, cyclic, skipped), basis


def _given_twice(first: Slab, second: Slab, what: str) -> InputError:
    files = f"{first.path} and {second.path}"
    if first.stamp.time is None and first.time_dimension is None:
        return InputError(
            f"{files} have no time axis, and a date in a file's name is not read; give each file "
            "its date (cdo settaxis), or if one is the mean of the whole year, keep that alone"
        )
    if first.path == second.path:
        files = f"steps {first.stamp.index} and {second.stamp.index} of {first.path}"
    one, other = first.stamp.time, second.stamp.time
    if one is not None and other is not None and abs(one - other) > 300 * DAY:
        advice = "they are of different years, so leave ocean.climatology unset or average them"
    elif first.path == second.path:
        advice = "correct its times, or remove the repeated steps"
    else:
        advice = "narrow ocean.path to one set of steps, or if they are pieces of a grid, join them"
    return InputError(f"{files} both give {what}; {advice}")


def _without_overlaps(steps: Steps, role: str, cyclic: bool, skipped: Counter[str]) -> Steps:
    """Leave out seasons and years whose months are there too, and refuse other mixtures."""
    keys = list(steps)
    spans = [period or periods.WHOLE_YEAR for period in keys]
    covered, clashes = periods.overlaps(spans, cyclic)
    if None in steps and len(steps) > 1 and not cyclic:
        clashes = [(keys.index(None), keys.index(None) - 1)]

    def named(k: int) -> str:
        return f"{describe(keys[k], cyclic)} ({steps[keys[k]].path})"

    for one, other in clashes:
        shorter, longer = sorted(spans[k][1] - spans[k][0] for k in (one, other))
        if longer > 1.2 * shorter or None in (keys[one], keys[other]):
            raise InputError(
                f"the {role} for {named(one)} overlaps that for {named(other)}; narrow ocean.path "
                "to steps of one length"
            )
    if clashes:
        one, other = clashes[0]
        warn(
            f"the {role} for {named(one)} overlaps that for {named(other)}, so the steps are read "
            "as running means; if they are two data sets, narrow ocean.path to one"
        )
    if covered:
        skipped["steps that shorter ones cover"] += len(covered)
        warn(
            f"{len(covered)} steps of {role}, such as {named(covered[0])}, are left out because "
            "shorter steps cover the same time"
        )
    left_out = {keys[k] for k in covered}
    return {period: slab for period, slab in steps.items() if period not in left_out}


def _require_pairs(heat: Steps, salt: Steps, cyclic: bool) -> None:
    for has, lacks, role in ((heat, salt, "salinity"), (salt, heat, "temperature")):
        if alone := [period for period in has if period not in lacks]:
            advice = "add the missing files, or leave these out"
            if len(alone) == len(has):
                other = next(iter(lacks))
                is_cyclic = cyclic or lacks[other].stamp.cyclic
                advice = (
                    f"the {role} is for other periods, such as {describe(other, is_cyclic)}, so "
                    "give both for the same periods"
                )
            raise InputError(
                f"{has[alone[0]].path} has no {role} to go with it for "
                f"{describe(alone[0], cyclic)} ({len(alone)} steps in all); {advice}"
            )


def _question_lone_step(period: Period | None, slab: Slab, cyclic: bool) -> None:
    if not cyclic:
        raise InputError(
            f"{slab.path} holds one time step, so nothing can be interpolated to a storm's time; "
            "add the steps around the storms' dates. Only if it is a mean that stands for every "
            "date of every year, set ocean.climatology to true"
        )
    if period not in (None, periods.WHOLE_YEAR):
        fault = "is the only step of a climatology"
    elif slab.time_dimension is None and re.search(r"(19|20)\d\d", Path(slab.path).name):
        fault = "has a year in its name but no time axis"
    else:
        return
    warn(
        f"{slab.path} {fault}, so it is used for every date; add the other months, or set "
        "ocean.climatology to true if that is meant"
    )
