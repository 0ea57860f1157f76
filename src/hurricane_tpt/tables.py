"""The CSV files of a run: reproducible to the byte, and safe to open in a spreadsheet."""

from typing import Any

import pandas as pd

from hurricane_tpt.files import StrPath, atomic_path

# Spreadsheets run a cell that begins like this as a formula; a leading apostrophe keeps it text.
_FORMULA_START = ("=", "+", "-", "@", "\t", "\r", "'")
_TEXT_COLUMNS = (
    "storm_id",
    "name",
    "status",
    "source",
    "state",
    "next_state",
    "box",
    "x",
    "y",
    "intensity_class",
)


def write_table(table: pd.DataFrame, path: StrPath, data: str | None = None) -> None:
    """Write a table atomically. Missing values are empty; `data` names the data in a column."""
    table = table.assign(data=data) if data is not None else table.copy()
    for name, column in table.items():
        if pd.api.types.is_bool_dtype(column):
            table[name] = column.astype(int)
        elif pd.api.types.is_float_dtype(column):
            table[name] = column.round(12) + 0.0  # no rounding noise, and no "-0"
        elif pd.api.types.is_string_dtype(column.dtype):
            table[name] = column.map({value: _escaped(value) for value in column.dropna().unique()})
    with atomic_path(path) as temporary:
        table.to_csv(
            temporary,
            index=False,
            float_format="%.9g",
            date_format="%Y-%m-%d %H:%M:%S",
            lineterminator="\n",
            encoding="utf-8",
        )


def read_table(path: StrPath) -> pd.DataFrame:
    """Read what `write_table` wrote. Missing text is the empty string."""
    kinds = dict.fromkeys(_TEXT_COLUMNS, str)
    table = pd.read_csv(path, dtype=kinds, keep_default_na=False, na_values=[""], low_memory=False)
    for name, column in table.items():
        if name == "time":
            table[name] = column.to_numpy(dtype=str).astype("datetime64[s]")
        elif name in kinds or pd.api.types.is_string_dtype(column.dtype):
            table[name] = column.fillna("").astype(str).str.removeprefix("'")
    return table


def _escaped(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_START) else value
