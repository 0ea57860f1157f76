"""Gridded ocean files, in any number and layout, as one series of time steps."""

import re
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.files import StrPath
from hurricane_tpt.ocean.files import periods, recognise
from hurricane_tpt.ocean.files.date_arithmetic import DAY, Period
from hurricane_tpt.ocean.files.slabs import Slab, opened
from hurricane_tpt.ocean.files.vertical import vertical

__all__ = ["Series", "describe", "opened", "scan"]

ROLES = ("temperature", "salinity")
Steps = dict[Period | None, Slab]  # None is the whole of every year


@dataclass(frozen=True)
class Series:
    """Steps in order of time, each a period (None if all year), a temperature and a salinity."""

    steps: list[tuple[Period | None, Slab, Slab]]
    cyclic: bool
    skipped: dict[str, int]
    basis: str  # how the periods were found


def scan(
    paths: Sequence[StrPath], names: Mapping[str, str | None], climatology: bool | None = None
) -> Series:
    """Pair temperature with salinity by time. A salinity with no time serves every step."""
    skipped = Counter({"files without temperature or salinity": 0, "steps without a time": 0})
    slabs = _find_slabs(paths, names, skipped)
    cyclic = _is_climatology(slabs["temperature"]) if climatology is None else climatology
    heat, basis = _by_period(slabs["temperature"], "temperature", cyclic, skipped)
    salinities = _placed_like(slabs["salinity"], slabs["temperature"])
    salt, _ = _by_period(salinities, "salinity", cyclic, skipped)
    if None in salt:
        salt = dict.fromkeys(heat, salt[None])
    _require_pairs(heat, salt, cyclic)
    order = sorted(heat, key=lambda period: period or ())
    if len(order) == 1 and not climatology:
        _question_lone_step(order[0], heat[order[0]], cyclic)
    steps = [(period, heat[period], salt[period]) for period in order]
    return Series(steps, cyclic, dict(skipped), basis)


def describe(period: Period | None, cyclic: bool = False) -> str:
    """Name a period in a message."""
    if period is None or (cyclic and period == periods.WHOLE_YEAR):
        return "the whole year"
    first, last = period[0], max(period[1] - DAY, period[0])
    on_months = period == (periods.months(first)[0], periods.months(last)[1])
    if cyclic:
        texts = (f"{time.item():{'%B' if on_months else '%d %B'}}" for time in (first, last))
    else:
        texts = (str(time.astype("M8[M]" if on_months else "M8[D]")) for time in (first, last))
    return " to ".join(dict.fromkeys(texts))


def _find_slabs(
    paths: Sequence[StrPath], names: Mapping[str, str | None], skipped: Counter[str]
) -> dict[str, list[Slab]]:
    slabs: dict[str, list[Slab]] = {role: [] for role in ROLES}
    variables: set[Hashable] = set()
    seen = set()
    for path in paths:
        with opened(path) as dataset:
            variables |= set(dataset.data_vars)
            fields = {role: recognise.find_field(dataset, role, names[role]) for role in ROLES}
            found = {role: field for role, field in fields.items() if field is not None}
            skipped["files without temperature or salinity"] += not found
            for role, field in found.items():
                if role not in seen:
                    seen.add(role)
                    vertical(dataset, field)  # without depths, mending the time would not help
                dimension, stamps = periods.read_stamps(dataset, field, Path(path).name)
                slabs[role] += [Slab(path, str(field.name), dimension, s) for s in stamps]
                skipped["steps without a time"] += field.sizes.get(dimension, 1) - len(stamps)
    where = f"{paths[0]}" + (f" and {len(paths) - 1} more files" if len(paths) > 1 else "")
    for role in ROLES:
        if role not in seen:
            raise InputError(f"{where}: {recognise.missing_field(role, names[role], variables)}")
        if not slabs[role]:
            raise InputError(f"{where}: every time of the {role} is missing; get the data again")
    return slabs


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
            "its date (cdo settaxis), or keep one to use it for every date"
        )
    if first.path == second.path:
        files = f"steps {first.stamp.index} and {second.stamp.index} of {first.path}"
    one, other = first.stamp.time, second.stamp.time
    if one is not None and other is not None and abs(one - other) > 300 * DAY:
        advice = "they are of different years, so leave ocean.climatology unset or average them"
    elif first.path == second.path:
        advice = "correct its times, or remove the repeated steps"
    else:
        advice = "narrow ocean.path to one set of steps"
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
            "add more, or set ocean.climatology to true to use it for every date"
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
