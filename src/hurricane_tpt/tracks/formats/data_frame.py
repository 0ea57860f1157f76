"""The cells of a pandas DataFrame, so that it is read and checked as a file is."""

import numpy as np
import pandas as pd

from hurricane_tpt.tracks.raw_fixes import Cells, ReadOptions
from hurricane_tpt.tracks.table.header import Header
from hurricane_tpt.tracks.table.text_table import TextTable, columns_to_read

NAME = "the DataFrame"


def read_cells(frame: pd.DataFrame, options: ReadOptions) -> TextTable:
    """Write the columns as text that keeps every digit. A named index counts as a column."""
    levels = [name for name in frame.index.names if name is not None and name not in frame]
    frame = frame.reset_index(levels) if levels else frame
    header = Header.of(list(map(str, frame.columns)), options.rename)
    header.keeps_labels = True
    header.require(NAME)
    cells = {i: _as_text(frame.iloc[:, i]) for i in columns_to_read(header, options.columns)}
    places = np.array([f"row {row}" for row in range(len(frame))], dtype=object)
    return TextTable(NAME, "DataFrame", header, places, cells, {})


def _as_text(column: pd.Series) -> Cells:
    if column.dtype == object:  # whose cells may be anything, even lists
        column = column.map(str, na_action="ignore")
    which, distinct = pd.factorize(column)  # a missing value is -1, and so takes the last word
    if pd.api.types.is_bool_dtype(column):
        distinct = distinct.astype(int)
    words = distinct.astype(str) if distinct.dtype.kind == "M" else map(str, distinct.to_numpy())
    return np.array([*map(str.strip, words), ""], dtype=object)[which]
