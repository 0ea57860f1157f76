"""The words in which the report and its figures name predictors, steps and lists of things."""

from collections.abc import Iterable

from hurricane_tpt.variables import variable


def label(column: str) -> str:
    """Return a column's short name, such as ``BLT``."""
    return variable(column).label


def labels(columns: Iterable[str], conjunction: str = "and") -> str:
    """List the short names of some columns."""
    return listed(map(label, columns), conjunction)


def full_name(column: str) -> str:
    """Name a column in full, with the abbreviation by which it goes afterwards."""
    words = variable(column).words
    return _with_label(words.name, column) if words else label(column)


def more_or_less(column: str, side: int) -> str:
    """Say "a thicker barrier layer (BLT)" for a side of 1, and the opposite for -1."""
    if words := variable(column).words:
        return _with_label(words.more if side > 0 else words.less, column)
    return f"{'higher' if side > 0 else 'lower'} {label(column)}"


def _with_label(phrase: str, column: str) -> str:
    """Add a column's label, unless that is a part of its name in plain words."""
    record = variable(column)
    is_plain = record.words and record.label in record.words.name
    return phrase if is_plain else f"{phrase} ({record.label})"


def step(column: str, per: float, named: bool = True) -> str:
    """Say "per 10 m of BLT", or "per 10 m"."""
    unit = variable(column).unit or ("unit" if per == 1 else "units")
    space = "" if unit == "°" else "\N{NO-BREAK SPACE}"
    amount = f"per {per:g}{space}{unit}"
    return f"{amount} of {label(column)}" if named else amount


def range_label(column: str, name: str) -> str:
    """Write a group or a band with its column's unit, as in ``5 m or more``."""
    unit = variable(column).unit
    number, more, _ = name.replace("-", "\N{MINUS SIGN}").partition(" or more")
    return f"{number}{unit if unit in ('', '°') else f' {unit}'}{more}"


def listed(words: Iterable[str], conjunction: str = "and") -> str:
    """Join words as "a, b and c"."""
    *others, last = [*words] or [""]
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def first_sentence(text: str) -> str:
    """Return a text up to its first full stop."""
    first, stop, _ = text.partition(". ")
    return first + stop.strip()


def reason_in(note: str) -> str:
    """Take from a table's note, such as "No odds ratio: it is constant. ...", the reason alone."""
    return first_sentence(note.partition(": ")[2] or note).removesuffix(".")


def sentence(words: str) -> str:
    """Give some words a capital and a full stop."""
    return f"{words[:1].upper()}{words[1:]}."


def adjustment_name(adjustment: str) -> str:
    """Put a table's ``adjustment``, such as "full and sst_c", into words."""
    names = {"intensity": "given intensity", "full": "fully adjusted", "anomaly": "for its anomaly"}
    return names.get(adjustment) or f"given {labels(adjustment.split(' and ')[1:])} too"


def variant_name(variant: str) -> str:
    """Put a variant of ``fig_robustness`` into words."""
    return {
        "onset": adjustment_name("full"),
        "all_fixes": "with fixes already in a rise",
        "all_storms": "with every storm in the domain",
        "no_land": "without fixes that meet land",
        "longitude": f"given {label('lon')} too",
        "other_ocean": f"given {labels(['sst_c', 'ild_m'])} too",
    }[variant]
