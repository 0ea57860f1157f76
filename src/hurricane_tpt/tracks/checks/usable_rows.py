"""Which rows can be fixes, and why the others cannot."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from hurricane_tpt.errors import warn
from hurricane_tpt.tracks.raw_fixes import (
    FILE,
    IN_DECK,
    SPUR,
    RawFixes,
    first_of,
    is_marked,
    report_faults,
)
from hurricane_tpt.tracks.table import date_formats

_OUTSIDE = "being outside the seasons asked for"
_NOT_USED = "being a row that is not used"
_OF_A_DECK = "as faulty rows of ATCF decks are"


def sift(
    rows: RawFixes, parts: dict[str, RawFixes], seasons: Sequence[float]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the rows that can be fixes, and those that could be but for their hour.

    A fault stops the reading only if its row would have been used, and is not of a deck.
    """
    table, (first, last) = rows.table, seasons
    bad = table.index.isin(list(rows.problems))
    outside = ((table["season"] < first) | (table["season"] > last)).to_numpy()
    spur, in_deck = is_marked(table, SPUR), is_marked(table, IN_DECK)
    off_hour = ~date_formats.is_synoptic(table["time"]) & table["time"].notna().to_numpy()
    no_position = (table["lat"].isna() | table["lon"].isna()).to_numpy()

    excuses = np.select([outside, spur | off_hour, in_deck], [_OUTSIDE, _NOT_USED, _OF_A_DECK], "")
    files, places = table[FILE].to_numpy(), rows.places
    faults = [(files[row], places[row], text, excuses[row]) for row, text in rows.problems.items()]
    for file, part in parts.items():
        for line, season, text in part.storm_problems:
            faults.append((file, line, text, "" if first <= season <= last else _OUTSIDE))
    report_faults(faults, "correct the file" + " or download it again" * rows.agency)

    reasons = {
        "bad rows outside the seasons": bad & outside,
        "rows outside the seasons": outside,
        "rows of spur tracks": spur,
        "rows not at 00, 06, 12 or 18 UTC": off_hour,
        "bad rows of decks": bad,
        "rows with no position": no_position,
    }
    keep = np.ones(len(table), dtype=bool)
    for reason, drop in reasons.items():
        rows.dropped[reason] += int(np.sum(keep & drop))
        keep &= ~drop
    wanted = ~outside & ~spur
    if (unplaced := wanted & ~bad & ~off_hour & no_position).any():
        warn(f"{first_of(table[unplaced])}: the position is blank, 0, 0 or a code; skipped")
    return table[keep], table[wanted & off_hour]


def why_none(rows: RawFixes, off_hour: pd.DataFrame) -> str:
    """Say what to look at when no row is a fix."""
    if rows.dropped["bad rows of decks"]:
        return "Correct the rows that the warning names"
    if rows.dropped["rows with no position"]:
        return "Check its columns of latitude and longitude"
    if len(off_hour):
        zone = rows.reading.get("time zone", "UTC")
        return f"Its times were read as {zone}; check them and their zone"
    if rows.dropped["fixes far from the rest of their storm"]:
        return "No fix is within reach of the next; check which columns are its id and position"
    if rows.dropped["rows of spur tracks"]:
        return "Its storms of these seasons are all spur tracks; give the main tracks"
    first, last = rows.table["season"].agg(["min", "max"])
    return f"Its seasons run from {first:.0f} to {last:.0f}; check tracks.seasons"


def listed(dropped: Counter[str]) -> str:
    """Write the counts of what was left out, for a message."""
    return "; ".join(f"{count:,} {reason}" for reason, count in dropped.items() if count)
