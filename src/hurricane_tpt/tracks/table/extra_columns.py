"""A table's other numeric columns, and an account of every column that is left out."""

import re
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.tracks.checks import missing_values
from hurricane_tpt.tracks.raw_fixes import RawFixes, where
from hurricane_tpt.tracks.table import header_units, number_formats, renaming
from hurricane_tpt.tracks.table.text_table import TextTable, extra_places, is_ibtracs

# Such as 1,005, (12), 60%, <5, 12 kt, 1.0D-13 or inf; but no date and no storm's id.
_LIKE_A_NUMBER = re.compile(r"[^\w]{0,2}(\d[\d.,\s]*(d[+-]\d+|\D{0,8})|inf(inity)?)", re.I)
_TRACKS_OWN = ("status", "season", "track_type", "wind_unit")  # roles that a joined table ignores


def read_extras(
    rows: RawFixes, text: TextTable, number: Callable[[str], float], asked: Sequence[str]
) -> None:
    """Add the other numeric columns. A fault in one stops the run only if it was asked for."""
    header, use, extras = text.header, rows.columns, {}
    for name, column in extra_places(header, asked).items():
        given, label = text.cells[column], header.labels[column].strip()
        values, bad = number_formats.convert(given, number, float)
        fault = _ambiguity(text, name, column)
        if name in asked:
            if fault:
                raise InputError(f"{text.path}: {fault}")
            rows.flag(bad, f"{name} {{}} is not a number; {_advice(text)}", given)
        elif fault:
            rows.dropped["columns that are unclear"] += 1
            use.left_out[label] = fault.partition(";")[0]
            warn(f"{text.path}: {fault}. The column was left out")
            continue
        elif bad.any() or np.isnan(values).all():
            rows.dropped["columns that are not numeric"] += len(values) > 0
            use.left_out[label] = f"text, such as {given[bad][0][:20]!r}" if bad.any() else "empty"
            mostly_numbers = np.isfinite(values).sum() > bad.sum()
            if bad.any() and (mostly_numbers or _look_like_numbers(set(given[bad]))):
                warn(
                    f"{where(text.path, text.places[bad][0])}: {given[bad][0]!r} is not a number, "
                    f"so {name} was left out; {_advice(text)}"
                )
            continue
        extras[name] = values
        use.read_as.setdefault(label, name)
        use.extras.append(name)
    rows.table = pd.concat([rows.table, pd.DataFrame(extras, rows.table.index)], axis=1)


def account_for_columns(rows: RawFixes, text: TextTable) -> None:
    """Note each role's column and each stated unit, and why any remaining column was not read."""
    header, use = text.header, rows.columns
    unused = set(_TRACKS_OWN) if header.to_join else set()
    if not ("lat" in text and "lon" in text):
        unused |= {"lat", "lon"}
    roles: dict[str, str] = {}
    for role in header.roles:
        if role not in unused and text.label(role) not in text.left_out:
            roles.setdefault(text.label(role), role.removeprefix("storm_"))
    use.read_as = roles | {label: x for label, x in use.read_as.items() if label not in roles}
    use.units = {header.labels[column].strip(): x for column, x in text.units.items() if x}
    use.left_out |= {label: x for label, x in text.left_out.items() if label not in use.read_as}
    use.has_names = True
    if is_ibtracs(header):
        use.on_request = list(filter(None, header.names))
        return
    for label, name in zip(map(str.strip, header.labels), header.names, strict=True):
        if not label or label in use.read_as or label in use.left_out:
            continue
        if name:
            use.left_out[label] = "another column gives that"
        elif header_units.plain_name(label):
            use.left_out[label] = "another was renamed to it"
        else:
            use.left_out[label] = "its name has no Latin letter or digit"
            setting = renaming.setting({label: "my_name"}, header.to_join)
            warn(f"{text.path}: the column {label} was left out; to read it, set {setting}")


def _ambiguity(text: TextTable, name: str, column: int) -> str:
    """Say why a column's meaning is unclear, or return ""."""
    named = header_units.unit_ending(name)
    stated = header_units.unit_named(text.units.get(column, ""))
    if named and stated and named != stated:
        return f"{name} is in {named} by its name but in {stated} by its unit; correct one"
    header = text.header
    names = header.labels if header.keeps_labels else header.names
    if names.count(names[column]) > 1:
        return header.name_clash(header.names[column])
    return ""


def _look_like_numbers(cells: set[str]) -> bool:
    return all(map(_LIKE_A_NUMBER.fullmatch, cells))


def _advice(text: TextTable) -> str:
    return f"write plain numbers, or {missing_values.how_to_list(text.header.to_join)}"
