"""A reference: tables that a run must give again, and what they were made from."""

import logging
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd

from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.files import read_json, require_format, write_json, write_text
from hurricane_tpt.settings.loading import layered_settings, workflow_home
from hurricane_tpt.settings.views import data_name
from hurricane_tpt.tables import read_table
from hurricane_tpt.workflow.job import WIDTH
from hurricane_tpt.workflow.origins import FORMAT, Origin

log = logging.getLogger(__name__)
DEFAULT_RUN, ORIGIN = "bundled", "made_from.json"
RELATIVE_TOLERANCE = 1e-6
ABSOLUTE_TOLERANCE = 1e-9
_ROW_NAMES = (
    *("claim", "section", "variant", "conclusion", "variable", "box", "event", "base", "added"),
    *("source", "state", "next_state", "trend", "barrier_layer", "hours", "lat", "lon"),
    *("predictor", "adjustment", "basin", "axis", "model", "quantity", "given", "rank"),
    *("last_change_kt", "threshold_kt", "group", "band"),
)
# No number in a table depends on these. An input counts by its checksum, wherever it lies.
_NO_CAUSES = (
    *("figures.dpi", "figures.notes", "figures.uncertainty", "ocean.single_file"),
    *("tracks.path", "ocean.path", "ocean.oras5.local_files"),
)
_NEW_IN_THE_RUN = re.compile(r"[^:]*: (column .* is )?only in the run")
_MOST_SHOWN = 8


def check(tables: Sequence[Path], origin: Origin, folders: Sequence[Path], listed_in: Path) -> str:
    """Say that a run agrees with its reference, or raise an error that names the cause first.

    Parameters
    ----------
    tables : sequence of path
    origin : Origin
        What the run was made from.
    folders : sequence of path
        Where references are kept. The first that holds one for this run counts.
    listed_in : path
        The log, which takes every difference.
    """
    run = _run_name(tables)
    holding = (x for x in folders if _table_names(x / run) or _table_names(x))
    folder = next(holding, folders[0])
    tables, reference = reference_for(tables, folder)
    pinned, moved = _stored_origin(reference), differences(tables, reference)
    if pinned is None:  # a reference that old cannot hold what has been added since
        added = list(filter(_NEW_IN_THE_RUN.fullmatch, moved))
        moved = [line for line in moved if line not in added]
        if added and not moved and _table_names(reference):
            warn(
                f"{reference} lacks {len(added)} newer tables or columns; renew_reference adds them"
            )
    if not _table_names(reference) or (moved and reference == folder):
        _require_the_same_study(tables, origin, reference, pinned)

    causes = _causes(origin, pinned) if pinned else []
    if not moved:
        agreeing = len({path.name for path in tables} & _table_names(reference))
        although = "".join(f"\n  although {cause}" for cause in causes)
        return f"All {agreeing} tables agree with {reference}{although}"
    for line in moved:
        log.debug("%s", line)
    why, advice = _explanation(causes, origin, pinned)
    count = f"{len(moved):,} difference{'s' * (len(moved) != 1)}"
    numbers = [f"The numbers have {count}, all listed in {listed_in}:", *moved[:_MOST_SHOWN]]
    blocks = [why, numbers, [advice]]
    lines = (_filled(x, "  " * bool(k)) for block in blocks for k, x in enumerate(block))
    raise InputError("\n".join([f"this run differs from {reference}.", *lines]))


def _filled(text: str, indent: str) -> str:
    return indent + text if indent else textwrap.fill(text, WIDTH, break_on_hyphens=False)


def _require_the_same_study(
    tables: Sequence[Path], origin: Origin, reference: Path, pinned: Origin | None
) -> None:
    """Refuse to hold a study of the user's own to the default run's reference."""
    run, defaults = _run_name(tables), layered_settings(workflow_home())
    default = Origin.of({"settings": defaults})
    other = set(origin.other_settings(pinned or default)) - set(_NO_CAUSES)
    if _table_names(reference):
        if pinned is None and _data(reference.glob("*.csv")) != data_name(defaults):
            return  # it is the user's own, of an earlier release
        is_shipped = pinned is None or not pinned.other_settings(default)
        has_own_data = is_shipped and other & {"tracks.source", "ocean.source"}
        if not (has_own_data if run == DEFAULT_RUN else other):
            return
    first = "name it with the setting run, and then " if run == DEFAULT_RUN else ""
    raise InputError(
        f"the run {run} has no reference, and it is not the default run, from which it differs in "
        f"{', '.join(sorted(other)) or 'no setting'}. To make its present numbers its reference, "
        f"{first}give the same command with the target renew_reference"
    )


def _data(tables: Iterable[Path]) -> str:
    """Return what some tables call their tracks and ocean."""
    named = (x["data"] for x in map(read_table, sorted(tables)) if "data" in x and len(x))
    return str(next((column.iloc[0] for column in named), ""))


def _causes(origin: Origin, pinned: Origin) -> list[str]:
    inputs = origin.other_inputs(pinned, ("this run", "the reference"))
    return [
        *(f"the input {line}" for line in inputs),
        *(
            f"the setting {key} is {now}, and was {then} for the reference"
            for key, (now, then) in origin.other_settings(pinned).items()
            if key not in _NO_CAUSES
        ),
    ]


def _explanation(causes: list[str], origin: Origin, pinned: Origin | None) -> tuple[list[str], str]:
    """Return the likeliest cause as a heading and its lines, and what to do about it."""
    renew_it = "run the target renew_reference"
    if pinned is None:
        return (
            ["It does not say what it was made from, so the cause cannot be named."],
            "Compare your settings, inputs and release with those that made it. If the change is "
            f"meant, {renew_it}, which records them too.",
        )
    if causes:
        return (
            ["It was made from something else:", *causes],
            "To reproduce the reference, restore those and check again.",
        )
    if versions := origin.other_versions(pinned):
        return (
            [
                "The settings and inputs are the same, but these versions differ:",
                *(f"{x} is {now}, and was {then}" for x, (now, then) in versions.items()),
            ],
            "To tell them from a change in the code, install the reference's versions and check "
            f"again with --forceall. If the new numbers are right, {renew_it}.",
        )
    return (
        ["The settings, inputs and versions are the same, so the code or the machine differs."],
        f"If you have changed the code and the new numbers are right, {renew_it}.",
    )


def _stored_origin(reference: Path) -> Origin | None:
    if not (path := reference / ORIGIN).exists():
        return None
    try:
        stored = read_json(path)
    except ValueError:
        raise InputError(f"{path} is damaged; restore it, or delete it") from None
    require_format(stored, FORMAT, path)
    return Origin(stored["settings"], stored["inputs"], stored["versions"])


def differences(tables: Sequence[Path], reference: Path) -> list[str]:
    """Describe every table, row, column and value that differs from the reference folder's."""
    found = {path.name: path for path in tables}
    expected = {path.name: path for path in sorted(reference.glob("*.csv"))}
    lines = [f"{name}: only in the run" for name in found if name not in expected]
    lines += [f"{name}: only in the reference" for name in expected if name not in found]
    for name in (name for name in expected if name in found):
        lines += [
            f"{name}: {x}" for x in _compare(read_table(found[name]), read_table(expected[name]))
        ]
    return lines


def reference_for(tables: Sequence[Path], folder: Path) -> tuple[list[Path], Path]:
    """Return the tables of a run to compare, and the folder that holds their reference.

    A subfolder named after the run is that run's own, and covers only the tables that it holds.
    A run without one is compared with the default run's.
    """
    run = _run_name(tables)
    if not (held := _table_names(folder / run)):
        return list(tables), folder
    return [path for path in tables if path.name in held], folder / run


def renew(
    tables: Sequence[Path], folder: Path, origin: Origin | None = None
) -> tuple[list[Path], Path]:
    """Make a run's tables its reference, and return those stored and their folder.

    Only the default run writes to `folder` itself. Any other has a subfolder, which keeps to the
    tables that it already holds, or takes all if it is new.
    """
    run = _run_name(tables)
    own = folder / run if run != DEFAULT_RUN or _table_names(folder / run) else folder
    held = _table_names(own)
    stored = [path for path in tables if own == folder or not held or path.name in held]
    for path in stored:
        write_text(own / path.name, path.read_text(encoding="utf-8"))
    if origin:
        write_json(own / ORIGIN, {**FORMAT, **asdict(origin)})
    for name in held - {path.name for path in stored}:
        warn(f"{own / name} is no table of this run; delete it if that is meant")
    return stored, own


def _run_name(tables: Sequence[Path]) -> str:
    return next(path for path in tables if path.name == "claims.csv").parent.name


def _table_names(folder: Path) -> set[str]:
    return {path.name for path in folder.glob("*.csv")}


def _compare(new: pd.DataFrame, old: pd.DataFrame) -> Iterator[str]:
    for column in new.columns.symmetric_difference(old.columns):
        yield f"column {column} is only in the {'run' if column in new else 'reference'}"
    keys = [key for key in _ROW_NAMES if key in new and key in old]
    new, old = _by_row_name(new, keys), _by_row_name(old, keys)
    for row in new.index.symmetric_difference(old.index):
        yield f"row {row} is only in the {'run' if row in new.index else 'reference'}"
    rows = old.index.intersection(new.index)
    for column in old.columns.intersection(new.columns):
        now, before = new.loc[rows, column], old.loc[rows, column]
        if pd.api.types.is_numeric_dtype(now) and pd.api.types.is_numeric_dtype(before):
            same = np.isclose(now, before, RELATIVE_TOLERANCE, ABSOLUTE_TOLERANCE, equal_nan=True)
        else:
            same = (now.astype(str) == before.astype(str)).to_numpy()
        for row in rows[~same][: 1 if column == "data" else None]:
            yield f"{row}: {column} moved from {before[row]} to {now[row]}"


def _by_row_name(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    rows = table[keys].itertuples(index=False)
    names = pd.Series([", ".join(map("{}={}".format, keys, row)) for row in rows], dtype=str)
    repeat = names.groupby(names).cumcount()
    return table.set_axis(names.where(repeat == 0, names + " #" + (repeat + 1).astype(str)))
