"""What each of the report's further checks found in a run, said from its tables.

The intervals here are not corrected for their number, so nothing is called clear. What rests on
salinity without seasons is named, and not judged.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import pandas as pd

from hurricane_tpt.analysis.core.context import Context
from hurricane_tpt.report import rounding
from hurricane_tpt.report.wording import label, labels, listed
from hurricane_tpt.settings.types import SectionSettings
from hurricane_tpt.stats.intervals import LEVEL
from hurricane_tpt.variables import INTENSITY

Tables = Mapping[str, pd.DataFrame]
_TOO_FEW = "This run has too few data for this check."
# The numbers of fig_sensitivity that have a sign: the words for each, and the column it rests on.
_SIGNED = {
    "cat1_lead": ("the lead of Cat 1", "blt_m"),  # by the chain of BLT, where the run has one
    "blt_trend": ("the trend with {}", "blt_m"),
    "ild_trend": ("the trend with {}", "ild_m"),
    "strong_speed_trend": ("the trend with {}", "speed_kt"),
    "barrier_effect": ("the excess of RI over a barrier layer", "blt_m"),
}


@dataclass(frozen=True)
class Checks:
    """The findings of a run's checks. `sections` is the setting ``chains.sections``."""

    context: Context
    sections: Mapping[str, SectionSettings]

    def finding(self, figure: str, tables: Tables) -> str:
        """Say what a check found, given its tables by part. Any other figure gets no words."""
        sentences: dict[str, Callable[[Tables], Iterator[str]]] = {
            "fig_ri_probability": self._ri_probability,
            "fig_skill": self._skill,
            "fig_markov_check": self._markov_check,
            "fig_life_cycle": self._life_cycle,
            "fig_pathways": self._pathways,
            "fig_sensitivity": self._sensitivity,
        }
        if figure not in sentences:
            return ""
        return " ".join(sentences[figure](tables)) or _TOO_FEW

    def _ri_probability(self, tables: Tables) -> Iterator[str]:
        table = tables["table"]
        rows = table[(table["axis"] == INTENSITY) & (table["hours"] == table["hours"].min())]
        rows = rows.dropna(subset=["observed", "observed_low"]).drop_duplicates("source")
        if rows.empty:
            return
        rows = rows.sort_values("observed")
        ends = (
            f"{_estimate(row, 'observed')} for {_class(row['source'])}"
            for _, row in rows.iloc[[0, -1]].drop_duplicates("source").iterrows()
        )
        yield (
            f"As counted in the tracks, the chance of being flagged RI within {rows['hours'].min()}"
            f" h {'runs from' if len(rows) > 1 else 'is'} {' to '.join(ends)}."
        )

    def _skill(self, tables: Tables) -> Iterator[str]:
        table = tables["table"]
        fullest = table[table["base"].isin(table["base"].tail(1))]
        for _, base in fullest[fullest["predictor"] == ""].dropna(subset="skill").iterrows():
            yield f"The fullest base model has a Brier skill of {_estimate(base, 'skill')}."
            yield from self._gains(fullest, {"gain": "skill"})

    def _markov_check(self, tables: Tables) -> Iterator[str]:
        p = self._judged_sections(tables["table"]).groupby("section")["p"].first().dropna()
        if len(p):
            rejected = p < LEVEL
            caveat = (
                "coarse boxes alone can do that" if rejected.any() else "that is no proof of one"
            )
            yield (
                f"The test rejects a Markov chain (p < {LEVEL}) in "
                f"{self._among_sections(rejected, tables['table'])}; {caveat}."
            )
        memory = tables["memory"].dropna(subset="low")
        for _, row in memory[memory["given"] == "wind"].query("hours == 6").iterrows():
            correlation = rounding.with_interval(*row[["correlation", "low", "high"]])
            yield f"At the same wind, successive 6 h changes have a correlation of {correlation}."

    def _life_cycle(self, tables: Tables) -> Iterator[str]:
        scores = tables["scores"][tables["scores"]["model"] == "memory"]
        for _, row in scores[scores["predictor"] == ""].dropna(subset="skill_gain").iterrows():
            gain = _estimate(row, "skill_gain")
            yield f"Remembering the wind's last change moves the chain's Brier skill by {gain}."
            names = {"skill_gain": "skill", "log_likelihood_gain": "log-likelihood"}
            yield from self._gains(scores, names)

    def _pathways(self, tables: Tables) -> Iterator[str]:
        routes = tables["routes"].dropna(subset="share")
        for _, route in routes[routes["section"] == "classes alone"].head(1).iterrows():
            yield (
                f"The largest route ({route['description']}) carries {route['share']:.0%} of the "
                "flow from birth to a first RI."
            )
        skill = tables["skill"][tables["skill"]["section"].isin(list(self.sections))]
        skill = skill[skill["hours"] == float("inf")]
        low = self._judged_sections(skill)["box_skill_low"].dropna()
        if len(low):
            yield (
                "The boxes' chances of RI before the storm ends are shown to have skill "
                f"in {self._among_sections(low > 0, skill)}."
            )

    def _sensitivity(self, tables: Tables) -> Iterator[str]:
        table = tables["table"].dropna(subset=["low", "high"])
        steady, unsteady, unjudged = [], [], []
        for name, (words, column) in _SIGNED.items():
            rows = table[table["conclusion"] == name]
            if len(rows) < 2:
                continue
            number = words.format(label(column))
            has_column = any(column in plan["columns"] for plan in self.sections.values())
            if self._is_seasonless(column) and (has_column or name != "cat1_lead"):
                unjudged.append(number)
            elif (rows["low"] > 0).all() or (rows["high"] < 0).all():
                steady.append(number)
            else:
                unsteady.append(number)
        opening = "Over the choices tried, the 95% interval"
        if steady:
            others = f", and does not for {listed(unsteady, 'or')}" if unsteady else ""
            yield f"{opening} stays on one side of zero for {listed(steady)}{others}."
        elif unsteady:
            yield f"{opening} does not stay on one side of zero for {listed(unsteady, 'or')}."
        if unjudged:
            yield _not_judged(listed(unjudged, "or"))

    def _gains(self, rows: pd.DataFrame, scores: Mapping[str, str]) -> Iterator[str]:
        """Say which predictors raise each score; `scores` names the columns of the gains."""
        rows = rows[rows["predictor"] != ""].set_index("predictor")
        rows = rows.dropna(subset=[f"{column}_low" for column in scores])
        unjudged = [column for column in rows.index if self._is_seasonless(column)]
        rows = rows.drop(unjudged)
        if len(rows):
            gains = []
            for column, score in scores.items():
                raising = rows.index[rows[f"{column}_low"] > 0]
                verb = "are" if len(raising) > 1 else "is"
                gains.append(f"{labels(raising) or 'none'} {verb} shown to raise the {score}")
            yield f"Of the predictors added to it ({labels(rows.index)}), {', and '.join(gains)}."
        if unjudged:
            yield _not_judged(labels(unjudged, "or"))

    def _is_seasonless(self, *columns: str) -> bool:
        return self.context.rests_on_seasonless_salinity(*columns)

    def _judged_sections(self, table: pd.DataFrame) -> pd.DataFrame:
        unjudged = [x for x, plan in self.sections.items() if self._is_seasonless(*plan["columns"])]
        return table[~table["section"].isin(unjudged)]

    def _among_sections(self, holds: pd.Series, table: pd.DataFrame) -> str:
        """Say "1 of 2 cross sections", and whether any of a table's was left out for salinity."""
        words = f"{holds.sum()} of {len(holds)} cross section{'s' if len(holds) > 1 else ''}"
        is_whole = len(self._judged_sections(table)) == len(table)
        return words if is_whole else f"{words} (those on salinity without seasons left out)"


def _estimate(row: pd.Series, column: str) -> str:
    return rounding.with_interval(*row[[column, f"{column}_low", f"{column}_high"]])


def _class(name: str) -> str:
    return f"Cat {name}" if name.isdigit() else name


def _not_judged(what: str) -> str:
    return f"Salinity has no seasons here, so nothing is concluded of {what}."
