"""Comparing a run's tables with reference tables."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from hurricane_tpt.errors import warn
from hurricane_tpt.files import write_text
from hurricane_tpt.tables import read_table

DEFAULT_RUN = "bundled"
RELATIVE_TOLERANCE = 1e-6
ABSOLUTE_TOLERANCE = 1e-9
_ROW_NAMES = (
    *("claim", "section", "variant", "conclusion", "variable", "box", "event", "base", "added"),
    *("source", "state", "next_state", "trend", "barrier_layer", "hours", "lat", "lon"),
    *("predictor", "adjustment", "basin", "axis", "model", "quantity", "given", "rank"),
    "last_change_kt",
)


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


def renew(tables: Sequence[Path], folder: Path) -> tuple[list[Path], Path]:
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
