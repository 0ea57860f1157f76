"""The CSV files of a run, which are safe to open in a spreadsheet.

A table of *fixes* holds a user's own columns, so it keeps every digit and gives no name a meaning
beyond `_TEXT_OF_FIXES`. A table of *results* has our columns alone, with nine significant digits.
"""

from collections.abc import Collection

import pandas as pd

from hurricane_tpt.files import StrPath, atomic_path

# Spreadsheets run a cell that begins like this as a formula; a leading apostrophe keeps it text.
_FORMULA_START = ("=", "+", "-", "@", "\t", "\r", "'")
# Text that may look like numbers, such as the class "1".
_TEXT_OF_FIXES = ("storm_id", "name", "status", "intensity_class")
_TEXT_OF_RESULTS = (
    *_TEXT_OF_FIXES,
    *("source", "state", "next_state", "box", "x", "y", "predictor", "note", "unit"),
    *("by", "group", "band"),
)
# Before version 3.1, pandas may miss a number's last bit unless told not to.
_IS_EXACT = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
_EXACT_FLOATS = {} if _IS_EXACT else {"float_precision": "round_trip"}


def write_fixes(table: pd.DataFrame, path: StrPath) -> None:
    """Write a table with a row a fix, atomically, so that `read_fixes` gives the same numbers."""
    _write(table, path, float_format=None)


def read_fixes(path: StrPath) -> pd.DataFrame:
    """Read what `write_fixes` wrote. Missing text is the empty string."""
    return _read(path, _TEXT_OF_FIXES)


def write_table(table: pd.DataFrame, path: StrPath, data: str | None = None) -> None:
    """Write a table of results atomically; `data` names the run's data in a last column."""
    _write(table if data is None else table.assign(data=data), path, float_format="%.9g")


def read_table(path: StrPath) -> pd.DataFrame:
    """Read what `write_table` wrote. Missing text is the empty string."""
    return _read(path, _TEXT_OF_RESULTS)


def _write(table: pd.DataFrame, path: StrPath, float_format: str | None) -> None:
    cells = pd.DataFrame({name: _for_csv(column) for name, column in table.items()})
    with atomic_path(path) as temporary:
        cells.to_csv(
            temporary, index=False, float_format=float_format, lineterminator="\n", compression=None
        )


def _for_csv(column: pd.Series) -> pd.Series:
    """Return a column with flags as 0 and 1, times to the second, and no text as a formula."""
    column = column.reset_index(drop=True).infer_objects()
    if pd.api.types.is_bool_dtype(column):
        return column.astype("Int8")
    if pd.api.types.is_float_dtype(column):
        return column + 0.0  # turns -0 into 0
    if pd.api.types.is_numeric_dtype(column):
        return column
    if pd.api.types.is_datetime64_dtype(column):
        # NumPy gives a model's year 1 four digits, and midnight its hours; pandas may not.
        stamps = pd.Series(column.to_numpy().astype("datetime64[s]").astype(str))
        return stamps.str.replace("T", " ").where(column.notna())
    return column.map({cell: _as_text(cell) for cell in column.dropna().unique()})


def _as_text(cell: object) -> object:
    if isinstance(cell, str):
        return f"'{cell}" if cell.startswith(_FORMULA_START) else cell
    return int(cell) if isinstance(cell, bool) else cell


def _read(path: StrPath, text_columns: Collection[str]) -> pd.DataFrame:
    table = pd.read_csv(
        path,
        dtype=dict.fromkeys(text_columns, str),
        keep_default_na=False,
        na_values=[""],
        low_memory=False,
        **_EXACT_FLOATS,
    )
    for name, column in table.items():
        if name == "time":
            table[name] = column.to_numpy(dtype=str).astype("datetime64[s]")
        elif name in text_columns or pd.api.types.is_string_dtype(column.dtype):
            table[name] = column.fillna("").astype(str).str.removeprefix("'")
    return table
