"""Numbers and positions as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, DTypeLike

from hurricane_tpt.arrays import Flags

BLANKS = {"", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "nat", "null", "none", "missing"}
BLANKS |= {"-", "--", "\u2013", "\u2014"}

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
_WHOLE = re.compile(r"\d+(\.0)?")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+")


def convert(
    cells: ArrayLike, parse: Callable[..., object], dtype: DTypeLike
) -> tuple[np.ndarray, Flags]:
    """Parse each distinct cell once; return the values, missing where bad, and which were bad."""
    which, distinct = pd.factorize(np.asarray(cells, dtype=object))
    values, bad = np.full(len(distinct), None, dtype=object), np.zeros(len(distinct), dtype=bool)
    for code, cell in enumerate(distinct):
        try:
            values[code] = parse(cell)
        except (ValueError, OverflowError):
            bad[code] = True
    return values.astype(dtype)[which], bad[which]


def number(cell: str, decimal_comma: bool = False) -> float:
    """Read a number; a blank is NaN. A mark that may separate thousands is refused."""
    text = cell.strip().lower().replace("\u2212", "-")
    if text in BLANKS:
        return math.nan
    if decimal_comma and _THOUSANDS.fullmatch(text):
        raise ValueError(cell)
    text = text.replace(",", ".") if decimal_comma else text
    if not _NUMBER.fullmatch(text) or math.isinf(value := float(text)):
        raise ValueError(cell)
    return value


def degrees(cell: str, letters: str, decimal_comma: bool, letter_required: bool = False) -> float:
    """Read ``-12.5`` or ``12.5S``; `letters` is ``"NS"`` or ``"EW"``. A blank is NaN."""
    text = cell.strip().upper().replace("°", "")
    if text[-1:] in tuple(letters) and text[:1].isdigit():
        return number(text[:-1], decimal_comma) * (1 if text[-1] == letters[0] else -1)
    value = number(text, decimal_comma)
    if letter_required and abs(value) < 999:  # a code for "missing" has no hemisphere
        raise ValueError(cell)
    return value


def word(cell: str) -> str:
    """Return a cell's text, less the ``b'...'`` in which Python writes bytes to a CSV."""
    text = cell[2:-1] if cell.startswith("b'") and cell.endswith("'") else cell
    return unicodedata.normalize("NFC", text)


def folded(storm_id: str) -> str:
    """Spell alike the ids that differ in letter case, leading zeros, or a final ``.`` or ``.0``."""
    text = unicodedata.normalize("NFKC", storm_id).casefold().strip(". ")
    return (text.partition(".")[0].lstrip("0") or "0") if _WHOLE.fullmatch(text) else text
