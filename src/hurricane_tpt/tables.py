"""The CSV files of a run: reproducible to the byte, and safe to open in a spreadsheet."""

from typing import Any

import numpy as np
import pandas as pd

from hurricane_tpt.files import StrPath, atomic_path

# Spreadsheets run a cell that begins like this as a formula; a leading apostrophe keeps it text.
_FORMULA_START = ("=", "+", "-", "@", "\t", "\r", "'")
_TEXT_COLUMNS = (
    *("storm_id", "name", "status", "intensity_class"),
    *("source", "state", "next_state", "box", "x", "y"),
)
_OFTEN_EMPTY = ("note", "unit")  # text in a result, but a user's column of fixes may be numbers
_ROWS_AT_A_TIME = 20_000


def write_table(table: pd.DataFrame, path: StrPath, data: str | None = None) -> None:
    """Write a table atomically. Missing values are empty; `data` names the data in a column."""
    table = table.assign(data=data) if data is not None else table
    cells = [_cells(column) for _, column in table.items()]
    blank = '""' if len(cells) == 1 else ""  # an empty line would be skipped on reading
    with atomic_path(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(_quoted(str(name)) for name in table.columns) + "\n")
        for first in range(0, len(table), _ROWS_AT_A_TIME):
            rows = zip(*(x[first : first + _ROWS_AT_A_TIME].tolist() for x in cells), strict=True)
            file.write("".join([(",".join(row) or blank) + "\n" for row in rows]))


def read_table(path: StrPath) -> pd.DataFrame:
    """Read what `write_table` wrote. Missing text is the empty string."""
    kinds = dict.fromkeys(_TEXT_COLUMNS, str)
    table = pd.read_csv(path, dtype=kinds, keep_default_na=False, na_values=[""], low_memory=False)
    for name, column in table.items():
        no_remark = name in _OFTEN_EMPTY and "storm_id" not in table and column.isna().all()
        if name == "time":
            table[name] = column.to_numpy(dtype=str).astype("datetime64[s]")
        elif no_remark:
            table[name] = pd.Series("", table.index, dtype=str)
        elif name in kinds or pd.api.types.is_string_dtype(column.dtype):
            table[name] = column.fillna("").astype(str).str.removeprefix("'")
    return table


def write_columns(table: pd.DataFrame, path: StrPath) -> None:
    """Write a copy of a table that reads many times as fast as CSV, as NumPy arrays."""
    arrays: dict[str, Any] = {"names": np.array(table.columns, dtype=str)}
    for number, (_, column) in enumerate(table.items()):
        if pd.api.types.is_string_dtype(column.dtype):
            codes, words = pd.factorize(column.fillna(""))
            arrays[f"{number}"], arrays[f"{number}_words"] = codes, np.array(words, dtype=str)
        else:
            arrays[f"{number}"] = column.to_numpy()
    with atomic_path(path) as temporary, temporary.open("wb") as file:
        np.savez(file, **arrays)


def read_columns(path: StrPath, where: str | None = None) -> pd.DataFrame:
    """Read what `write_columns` wrote, or only the rows that a column flags."""
    with np.load(path) as file:
        names, columns = file["names"].tolist(), {}
        rows = slice(None) if where is None else file[f"{names.index(where)}"]
        for number, name in enumerate(names):
            columns[name] = file[f"{number}"][rows]
            if f"{number}_words" in file:
                columns[name] = file[f"{number}_words"].astype(object)[columns[name]]
    return pd.DataFrame(columns)


def _cells(column: pd.Series) -> Any:
    """Spell a column's cells, each distinct value once."""
    if pd.api.types.is_float_dtype(column):
        column = column.round(12) + 0.0  # no rounding noise, and no "-0"
    codes, values = pd.factorize(column)
    if pd.api.types.is_float_dtype(column):
        words = [f"{value:.9g}" for value in values.tolist()]
    elif pd.api.types.is_datetime64_dtype(column):
        words = [
            t.replace("T", " ") for t in np.datetime_as_string(values.to_numpy(), "s").tolist()
        ]
    else:
        words = [_spelt(value) for value in values.tolist()]
    return np.array([*words, ""], dtype=object)[codes]


def _spelt(value: Any) -> str:
    if isinstance(value, str):
        return _quoted(f"'{value}" if value.startswith(_FORMULA_START) else value)
    return f"{value:.9g}" if isinstance(value, float | bool | np.bool_) else str(value)


def _quoted(text: str) -> str:
    needs_quotes = any(mark in text for mark in ',"\r\n')
    return '"' + text.replace('"', '""') + '"' if needs_quotes else text
