"""``hurricane-tpt compare``: what two runs were made from, and their conclusions side by side."""

import textwrap
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from hurricane_tpt.stats.intervals import LEVEL
from hurricane_tpt.tables import read_table
from hurricane_tpt.workflow.finished_run import provenance_of
from hurricane_tpt.workflow.job import WIDTH
from hurricane_tpt.workflow.origins import Origin

Row = Mapping[Any, Any]
Column = dict[str, str] | None  # one run's cells by the names of their rows; None without the table
_ONSET, _TRENDS = "tables/fig_onset.csv", "tables/fig_null_trends.csv"
_ANSWER, _CLAIMS = "answer.csv", "claims.csv"
_ABSENT, _MOST_CHANGES = "-", 8


def compare(first: Path, second: Path) -> str:
    """Describe two results folders, which are called A and B."""
    runs = first, second
    provenances = [
        provenance_of(run, *(x for x in (_ONSET, _TRENDS, _ANSWER, _CLAIMS) if (run / x).exists()))
        for run in runs
    ]
    a, b = map(Origin.of, provenances)
    lines = [f"A is {first}, and B is {second}."]
    lines += _changes("settings", [f"{x}: {_both(y)}" for x, y in a.other_settings(b).items()])
    lines += _changes("inputs", a.other_inputs(b, ("A", "B")))
    if versions := a.other_versions(b):
        lines += _changes("versions", ["; ".join(f"{x} {_both(y)}" for x, y in versions.items())])

    counts = [x.get("counts", {}).get("selection", {}) for x in provenances]
    sizes = [
        {x: f"{y[x]:,}" for x in ("selected storms", "storms with RI") if x in y} for y in counts
    ]
    lines += _side_by_side("The sample", sizes)
    tables: dict[str, tuple[str, Callable[[pd.DataFrame], dict[str, str]]]] = {
        "Odds ratio that RI begins, fully adjusted": (_ONSET, _odds_ratios),
        "Trend of C^AB at 24 h, less the null's": (_TRENDS, _trends),
        "Verdict": (_ANSWER, _verdicts),
    }
    for title, (name, cells) in tables.items():
        columns = [cells(read_table(x / name)) if (x / name).exists() else None for x in runs]
        lines += _side_by_side(title, columns)
    lines += _claims(runs)
    lines += ["", f"Brackets hold 95% intervals. A * marks an adjusted p below {LEVEL}."]
    for letter, run in zip("AB", runs, strict=True):
        if absent := [x for x in (_ONSET, _TRENDS, _ANSWER, _CLAIMS) if not (run / x).exists()]:
            lines += _wrapped(f"{letter} has no {' or '.join(absent)}; a whole run adds that.")
    return "\n".join(lines)


def _both(values: tuple[str, str]) -> str:
    return f"{values[0]} in A, {values[1]} in B"


def _changes(kind: str, found: Sequence[str]) -> list[str]:
    if not found:
        return [f"The {kind} are the same."]
    shown, more = list(found[:_MOST_CHANGES]), found[_MOST_CHANGES:]
    if more:
        shown.append("and also " + ", ".join(line.partition(": ")[0] for line in more))
    return [f"The {kind} differ:", *(line for x in shown for line in _wrapped(x, "  "))]


def _wrapped(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(text, WIDTH, initial_indent=indent, subsequent_indent=indent * 2)


def _side_by_side(title: str, columns: Sequence[Column]) -> list[str]:
    a, b = (column or {} for column in columns)
    rows = [(f"  {x}", a.get(x, _ABSENT), b.get(x, _ABSENT)) for x in {**a, **b}]
    if not rows:
        return []
    lines = [""]
    for name, left, right in [(title, "A", "B"), *rows]:
        if len(name) > 42:  # a claim is a sentence
            lines += _wrapped(name.strip(), "  ")
            name = ""
        lines.append(f"{name:42} {left:28} {right}")
    return lines


def _odds_ratios(table: pd.DataFrame) -> dict[str, str]:
    rows = table[table["adjustment"] == "full"].to_dict("records")
    return {_step(x["predictor"], x): _estimate(x, "odds_ratio", "low", "high") for x in rows}


def _trends(table: pd.DataFrame) -> dict[str, str]:
    rows = table.assign(excess=table["observed"] - table["null_mean"]).to_dict("records")
    names = ("excess", "excess_low", "excess_high")
    return {_step(x["axis"], x): _estimate(x, *names, form="+.3f") for x in rows}


def _verdicts(table: pd.DataFrame) -> dict[str, str]:
    rows = table.fillna("").to_dict("records")
    return {str(x.get("question") or x["predictor"]): str(x["verdict"]) for x in rows}


def _step(predictor: str, row: Row) -> str:
    """Name a row. Ratios for different steps stand in different rows, so that none is misread."""
    return predictor if pd.isna(row.get("per")) else f"{predictor}, per {row['per']:g}"


def _estimate(row: Row, value: str, low: str, high: str, form: str = ".2f") -> str:
    if pd.isna(row[value]):
        return "not estimated"
    interval = "" if pd.isna(row.get(low)) else f" [{row[low]:{form}}, {row[high]:{form}}]"
    return f"{row[value]:{form}}{interval}{' *' if row['p_adjusted'] < LEVEL else ''}"


def _claims(runs: Sequence[Path]) -> list[str]:
    """Show the paper's claims on which the verdicts differ, and count the others."""
    if not all((run / _CLAIMS).exists() for run in runs):
        return []
    a, b = (read_table(run / _CLAIMS).set_index("claim")["verdict"].to_dict() for run in runs)
    shared = [str(claim) for claim in a if claim in b]
    other = [claim for claim in shared if a[claim] != b[claim]]
    shown = other[:_MOST_CHANGES]
    lines = _side_by_side("The paper's claims", [{x: run[x] for x in shown} for run in (a, b)])
    same = f"{len(shared) - len(other)} of the {len(shared)} claims that both runs list"
    rest = " For the others, see claims.csv." * (other != shown)
    return [*(lines or [""]), f"The verdict is the same on {same}.{rest}"]
