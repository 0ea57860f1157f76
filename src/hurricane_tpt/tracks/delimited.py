"""Tables with a header line: IBTrACS CSV and plain CSV."""

import re
import sys
from collections import Counter
from collections.abc import Sequence
from functools import partial
from operator import itemgetter

import numpy as np
import pandas as pd

from hurricane_tpt.errors import InputError
from hurricane_tpt.tracks import cells
from hurricane_tpt.tracks.header import Header, find_header, plain_name, wind_unit
from hurricane_tpt.tracks.rows import COLUMNS, Rows, split_rows
from hurricane_tpt.tracks.winds import to_knots

_MISSING_VALUES = (-999, -9999, -99999)


def parse(
    lines: list[str],
    path: object,
    wind_units: str | None,
    date_order: str | None,
    extra_columns: Sequence[str],
) -> Rows:
    """Read every row. A plain table keeps all its numeric columns, IBTrACS only those asked for."""
    header = find_header(lines, path)
    ibtracs = {"sid", "iso_time"} <= set(header.names)
    if ibtracs and "usa_wind" not in header.names:
        raise InputError(
            f"{path} is IBTrACS without USA_WIND, the one-minute wind; keep that column"
        )
    extras = _extra_columns(header, extra_columns, keep_all=not ibtracs)
    wanted = {**header.roles, **{f"+{name}": column for name, column in extras.items()}}
    if ibtracs:
        wanted |= {f"mean_{x}": header.names.index(x) for x in ("lat", "lon") if x in header.names}
    text, units, dropped = _read_cells(lines, header, wanted, path)

    table = text.reindex(columns=["storm_id", "name", "status"], fill_value="")
    rows = Rows("IBTrACS CSV" if ibtracs else "plain CSV", table, text["line"].to_numpy(int))
    rows.dropped = dropped
    width = len(header.names)
    rows.flag(text["fields"] != 0, f"the row has {{}} fields, the header {width}", text["fields"])
    comma = any("," in cell for role in ("lat", "lon", "wind") for cell in set(text[role]))
    comma |= header.delimiter == ";" and not any("." in cell for cell in set(text["lat"]))
    number = partial(cells.number, decimal_comma=comma)

    _read_times(rows, text, date_order, path)
    for name, letters in (("lat", "NS"), ("lon", "EW")):
        given = text[name].mask(text[name] == "", text.get(f"mean_{name}", ""))
        read = partial(cells.degrees, letters=letters, decimal_comma=comma)
        table[name], bad = cells.convert(given, read, float)
        rows.flag(bad, f"{name} {{}} is not a number of degrees", given)
    wind, bad = cells.convert(text["wind"], number, float)
    rows.flag(bad, "wind {} is not a number", text["wind"])
    stated = wind_unit(header.names[header.roles["wind"]]) or wind_unit(units.get("wind", ""))
    table["intensity_kt"] = to_knots(wind, stated or ("kt" if ibtracs else None), wind_units, path)
    seasons = text.get("season", [""] * len(text))
    table["season"], bad = cells.convert(seasons, number, float)
    rows.flag(bad, "season {} is not a year", seasons)

    for name in extras:
        values, bad = cells.convert(text[f"+{name}"], number, float)
        if name in extra_columns:
            rows.flag(bad, f"{name} {{}} is not a number", text[f"+{name}"])
        elif bad.any() or np.isnan(values).all():
            dropped["columns that are not numeric"] += 1
            continue
        table[name] = np.where(np.isin(values, _MISSING_VALUES), np.nan, values)
    if "track_type" in text:
        table["spur"] = text["track_type"].str.lower().str.contains("spur").astype(bool)
    return rows


def _extra_columns(header: Header, asked: Sequence[str], keep_all: bool) -> dict[str, int]:
    """Map each extra column's name, spelt as it was asked for, to its position."""
    extras = {
        name: header.names.index(plain_name(name))
        for name in asked
        if plain_name(name) in header.names
    }
    taken = {*header.roles.values(), *extras.values()}
    for column, name in enumerate(header.names):
        if keep_all and name and column not in taken and name not in (*COLUMNS, "spur"):
            extras.setdefault(name, column)
    return extras


def _read_cells(
    lines: list[str], header: Header, wanted: dict[str, int], path: object
) -> tuple[pd.DataFrame, dict[str, str], Counter[str]]:
    """Return the wanted cells as text, the units row, and what was skipped.

    The column ``fields`` is 0, or the number of fields of a row that does not fit the header.
    """
    width = max(column for column, name in enumerate(header.names) if name) + 1
    pick, latitude = itemgetter(*wanted.values()), header.roles["lat"]
    records: list[tuple[object, ...]] = []
    units: dict[str, str] = {}
    dropped = Counter({"lines above the header": sum(map(bool, lines[: header.index]))})
    for line, row in split_rows(lines, header.delimiter, path, dropped, header.index + 1):
        fits = len(row) >= width and not "".join(row[len(header.names) :]).strip()
        padded = row if fits else row + [""] * width
        if not any(map(str.isdigit, padded[latitude])):
            if [plain_name(cell) for cell in row[:width]] == header.names[:width]:
                dropped["repeated header lines"] += 1
                continue
            is_units = plain_name(padded[latitude]).startswith("deg") or not records
            if is_units and not re.search(r"\d\d", "".join(pick(padded))):
                units = dict(zip(wanted, pick(padded), strict=True))
                continue
        kept = map(sys.intern, map(str.strip, pick(padded)))  # cells repeat, so share them
        records.append((line, 0 if fits else len(row), *kept))
    return pd.DataFrame(records, columns=["line", "fields", *wanted], dtype=object), units, dropped


def _read_times(rows: Rows, text: pd.DataFrame, order: str | None, path: object) -> None:
    stamps = _stamps(text)
    proven = cells.date_orders(stamps)
    if order is None and proven is not None:
        if len(proven) != 1:
            raise InputError(
                f"{path} line {rows.places[0]}: cannot tell whether dates such as {stamps[0]!r} "
                "give the day or the month first; set tracks.date_order to day_first or month_first"
            )
        (order,) = proven
    times, bad = cells.convert(stamps, partial(cells.moment, order=order), "datetime64[ms]")
    rows.table["time"] = (times + np.timedelta64(500, "ms")).astype("datetime64[s]")
    rows.flag(bad, "time {} is not a date with a four-digit year, like 2005-08-29 06:00", stamps)


def _stamps(text: pd.DataFrame) -> list[str]:
    """Join the columns that hold parts of the date and time."""
    has = set(text.columns)
    clock = next((role for role in ("time", "hour") if role in has), None)
    if "time" in has and any(len(cell) > 11 or cell[7:].isdigit() for cell in text["time"][:100]):
        return list(text["time"])
    if "date" in has:
        days = text["date"]
    elif {"year", "month", "day"} <= has:
        days = text["year"].str.zfill(4) + "-" + text["month"] + "-" + text["day"]
        clock = "hour" if "hour" in has else clock
    else:
        return list(text["time"])
    if clock is None:
        return list(days)
    minutes = text.get("minute", ["0"] * len(text))
    return [f"{d} {_clock(c, m)}" for d, c, m in zip(days, text[clock], minutes, strict=True)]


def _clock(cell: str, minute: str) -> str:
    """Spell 6, 600 and 0600 as 06:00."""
    digits = cell.removesuffix(".0")
    if not digits.isdigit():
        return cell or "?"
    return f"{digits}:{minute.zfill(2)}" if len(digits) <= 2 else f"{digits[:-2]}:{digits[-2:]}"
