"""The setting ``rename``: the user's word on which column is which, and advice on giving it."""

import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from difflib import get_close_matches

from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.tracks.raw_fixes import ColumnUse
from hurricane_tpt.tracks.table.header_units import (
    SPEEDS,
    degrees_factor,
    endings,
    plain_name,
    split_label,
    unit_ending,
    zone_offset,
)

# What may be part of a column's label, by our name for it. These only choose the example to show.
_HINTS = {
    "id": "(?<!val)id$|name|storm|serial",
    "time": "time|date|valid",
    "lat": r"(\b|_)c?lat(?!e)|^y$",
    "lon": r"(\b|_)c?lon(?!gw)|^x$",
    "wind": "^(?!.*(shear|shr|gust|rad|dir|rmw|cat)).*(wind|vmax|intens|knots|peak)",
}
_MOST_LISTED = 30
IN_ENTRY = " in the table's entry of tracks.join"


def check(rename: Mapping[str, str] | None) -> None:
    """Refuse a ``rename`` that is no mapping of names, or gives a name that no column can have."""
    pairs = rename.items() if isinstance(rename, Mapping) else [(None, None)]
    if rename is not None and not all(isinstance(x, str) for pair in pairs for x in pair):
        raise InputError("rename must map your column names to ours, as in {'STORMNAME': 'id'}")
    for old, new in (rename or {}).items():
        if not plain_name(new):
            raise InputError(
                f"rename calls {old} {new!r}; give a name with Latin letters or digits"
            )


def new_names(labels: Sequence[str], rename: Mapping[str, str]) -> dict[int, str]:
    """Return the new name of each renamed column, by position.

    A label matches exactly, or failing that in all but letter case and punctuation.
    """
    found = {}
    for old, new in rename.items():
        exact = [column for column, label in enumerate(labels) if label.strip() == old.strip()]
        alike = (i for i, label in enumerate(labels) if plain_name(label) == plain_name(old) != "")
        if (column := next(iter(exact or alike), None)) is not None:
            found[column] = new
    return found


def setting(pairs: Mapping[str, str], to_join: bool) -> str:
    """Write a ``rename`` as it stands in a config, as in ``tracks.rename: {STORMNAME: id}``."""
    entries = ", ".join(f"{_as_yaml(old.strip())}: {_as_yaml(new)}" for old, new in pairs.items())
    if to_join:
        return f"rename: {{{entries}}}{IN_ENTRY}"
    return f"tracks.rename: {{{entries}}}"


def example(spare_labels: Sequence[str], wanted: Sequence[str]) -> dict[str, str]:
    """Pair each of our `wanted` names with the one spare label that suits it, or a placeholder.

    The new name keeps the unit, zone or hemisphere that the label gives, and adds none.
    """
    pairs: dict[str, str] = {}
    for name in wanted:
        suiting = [x for x in spare_labels if x not in pairs and re.search(_HINTS[name], x, re.I)]
        label = suiting[0] if len(suiting) == 1 else _placeholder(name)
        pairs[label] = keeping_its_meaning(label, name)
    return pairs


def keeping_its_meaning(label: str, name: str) -> str:
    """Return one of our names, with what a column's label says: ``time (UTC+9)``, ``wind_ms``."""
    if name == "wind":
        unit = unit_ending(label)
        return f"wind_{unit.replace('/', '')}" if unit in SPEEDS else name
    for words in (split_label(label)[1], *endings(label)) if name != "id" else ():
        with suppress(ValueError):
            meaning = zone_offset(words) if name == "time" else degrees_factor(words, name)
            if meaning not in (None, 0, 1):
                return f"{name} ({words})"
    return name


def no_such_column(absent: Sequence[str], files: Sequence[tuple[str, ColumnUse, bool]]) -> str:
    """Say that no file has some columns, what they have, and how to rename the most alike.

    Each of `files` is a path, its columns, and whether it is a table to be joined.
    """
    wanted = absent[0]
    fault = f"{' with '.join(path for path, _, _ in files)} has no column {', '.join(absent)}"
    offers: dict[str, tuple[str, bool]] = {}  # the label of each name, and the kind of its file
    for _, columns, to_join in files:
        offers |= {name: (name, to_join) for name in columns.on_request}
        offers |= {name: (columns.label_of(name), to_join) for name in columns.extras}
        for label, reason in columns.left_out.items():
            if plain_name(label) == plain_name(wanted):
                fault += f" ({label} was left out: {reason})"
    if not offers:
        return f"{fault}, and no other extra numeric column. Correct the name"
    alike = get_close_matches(wanted.lower(), offers, n=len(offers), cutoff=0)
    label, to_join = offers[alike[0]]
    other_unit = unit_ending(wanted) not in (None, unit_ending(label))
    if other_unit or not get_close_matches(wanted.lower(), alike[:1]):
        label = _placeholder(wanted)
    there = listed(sorted(offers) if len(offers) <= _MOST_LISTED else alike)
    if not to_join and not files[0][1].has_names:
        return f"{fault}; its extra numeric columns are: {there}. Use one of those names"
    return (
        f"{fault}; its extra numeric columns are: {there}. Correct the name, or rename a column, "
        f"as in {setting({label: wanted}, to_join)}"
    )


def warn_of_unused(
    rename: Mapping[str, str] | None, columns: ColumnUse, source: object, to_join: bool
) -> None:
    """Warn of the entries of ``rename`` that name no column of the files."""
    labels = [*columns.read_as, *columns.left_out, *columns.on_request] * columns.has_names
    if unused := {
        old: new for old, new in (rename or {}).items() if not new_names(labels, {old: new})
    }:
        why = f"has no such column; it has {listed(labels)}" if labels else "has a fixed format"
        warn(f"{setting(unused, to_join)} did nothing, as {source} {why}")


def listed(labels: Sequence[str]) -> str:
    """List a file's own names, as far as a message has room."""
    shown = [label.strip()[:40] for label in labels if label.strip()]
    more = f" and {len(shown) - _MOST_LISTED:,} more" if len(shown) > _MOST_LISTED else ""
    return ", ".join(shown[:_MOST_LISTED]) + more


def _placeholder(name: str) -> str:
    return f"YOUR_{plain_name(name).upper()}"


def _as_yaml(name: str) -> str:
    is_plain = re.fullmatch(r"(?!(yes|no|on|off|true|false|null)$)[a-z_]\w*", name, re.I)
    return name if is_plain else json.dumps(name, ensure_ascii=False)
