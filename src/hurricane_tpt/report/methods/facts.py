"""What a run used and what it could test, read from its provenance and its tables."""

import re
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import pandas as pd

from hurricane_tpt.analysis.core.context import Context
from hurricane_tpt.analysis.predictors.onset import BY_SEASON
from hurricane_tpt.settings import views
from hurricane_tpt.settings.types import Plan, Settings
from hurricane_tpt.variables import INTENSITY, is_ours, parent_column, variable

QUESTION = "question_"  # before a question's name, among the tables
_JOINED = "joined from "  # before a file's name, in the notes on reading


class Run:
    """The facts that the templates state.

    Parameters
    ----------
    provenance : mapping
        The contents of ``provenance.json``.
    tables : mapping of DataFrame
        By the names that ``workflow/rules/methods.smk`` gives them.
    """

    def __init__(self, provenance: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> None:
        self.provenance, self.tables = provenance, tables
        self.settings: Settings = provenance["settings"]
        self.context = Context.from_json(provenance["context"])

    def estimated(self, table: str, number: str = "odds_ratio") -> pd.DataFrame:
        """Return the rows of a table that have a number, so that their test was really made."""
        rows = self.tables.get(table, pd.DataFrame(columns=[number]))
        return rows[rows[number].notna()]

    def tested(
        self, table: str, number: str = "odds_ratio", column: str = "predictor"
    ) -> list[str]:
        """Name the columns for which a table has a number."""
        found = self.estimated(table, number)
        return list(found[column].unique()) if len(found) else []

    # The data

    @property
    def seasons(self) -> list[int]:
        """The first and the last season: those asked for, unless the tracks cover fewer."""
        warnings = " ".join(self.provenance["warnings"].get("tracks", ()))
        fewer = re.search(r"the tracks cover only (\d+)-(\d+)", warnings)
        return list(map(int, fewer.groups())) if fewer else self.settings["tracks"]["seasons"]

    @property
    def track_files(self) -> list[dict[str, Any]]:
        """The name and the format (``origin``) of each file of tracks."""
        return [x for x in self.provenance["inputs"]["tracks"] if x["origin"] != "joined table"]

    @property
    def joined(self) -> dict[str, list[str]]:
        """The columns that the run uses of each joined table. A table with none is left out."""
        found = {}
        for subject, words in self.provenance["reading"]["tracks"].items():
            given = words.partition(": ")[0].split(", ")
            columns = [x for x in self.own if x in given or x.removeprefix("input_") in given]
            if subject.startswith(_JOINED) and columns:
                found[subject.removeprefix(_JOINED)] = columns
        return found

    def matched_by_position(self, file: str) -> bool:
        """Tell whether any row of a joined table was matched by its position."""
        return (
            ", 0 by time and position" not in self.provenance["reading"]["tracks"][_JOINED + file]
        )

    @property
    def from_track_files(self) -> list[str]:
        """The user's own columns that the run uses, and that came with the tracks."""
        joined = {column for columns in self.joined.values() for column in columns}
        return [column for column in self.own if column not in joined]

    @property
    def own(self) -> list[str]:
        """The columns that the run uses and that hold the user's values, under any name."""

        def is_computed(column: str) -> bool:
            parent = parent_column(column)
            lacks_it = variable(parent).from_ocean and parent not in self.context.ocean_columns
            return is_ours(column) and column not in self.context.replaced and not lacks_it

        return [x for x in self.used if not (is_computed(x) or x.startswith("computed_"))]

    @cached_property
    def used(self) -> list[str]:
        """Every column that enters a model, a question or a chain."""
        columns = [x for plan in self.sections.values() for x in plan["columns"]]
        for table in (self.tables["onset"], self.estimated("given"), self.variants):
            columns += [*table["predictor"], *covariates(table)]
        for name, question in self.settings["questions"].items():
            columns += [question["predictor"], *question.get("by", {})]
            columns += covariates(self.tables[QUESTION + name])
        return list(dict.fromkeys(columns))

    @cached_property
    def ocean(self) -> list[str]:
        """The quantities that the run computes from its ocean and then uses."""
        wanted = self.context.quantities_behind(*self.used)
        return [column for column in self.context.ocean_columns if column in wanted]

    # The onset model

    @property
    def full(self) -> pd.DataFrame:
        """Each predictor's fully adjusted row, with or without an odds ratio."""
        return self.tables["onset"][self.tables["onset"]["adjustment"] == "full"]

    @cached_property
    def models(self) -> pd.DataFrame:
        """The rows of the predictors and of the questions together."""
        questions = (self.tables[QUESTION + name] for name in self.settings["questions"])
        return pd.concat([self.full, *questions], ignore_index=True)

    @property
    def adjusted_for(self) -> list[str]:
        """Those of ``onset.adjust_for`` that the run has."""
        return [x for x in self.settings["onset"]["adjust_for"] if x in covariates(self.models)]

    @property
    def squared(self) -> list[str]:
        """The covariates that enter with their square too."""
        columns = [INTENSITY, *covariates(self.models)]
        return [column for column in dict.fromkeys(columns) if variable(column).quadratic]

    def added(self, rows: pd.DataFrame) -> list[str]:
        """Name the covariates of some rows that are not in the full adjustment."""
        return [x for x in covariates(rows) if x not in self.settings["onset"]["adjust_for"]]

    def taken_as(self, how: str) -> list[str]:
        """Name the predictors whose rows have some value of ``taken_as``."""
        return list(self.models["predictor"][self.models["taken_as"] == how].unique())

    @property
    def by_season(self) -> list[str]:
        """The predictors whose errors are clustered by season."""
        is_seasonal = self.models["note"].map(lambda note: BY_SEASON in str(note)).astype(bool)
        return list(self.models["predictor"][is_seasonal].unique())

    @property
    def variants(self) -> pd.DataFrame:
        """The rows of ``fig_robustness`` that change the model and have an odds ratio."""
        return self.tables["robustness"][self.tables["robustness"]["counted"] == 1]

    # The chains

    @property
    def sections(self) -> dict[str, Plan]:
        """The cross sections in which a chain was counted."""
        return {name: views.section_plan(self.settings, name) for name in self.provenance["chains"]}

    @property
    def other_sections(self) -> list[Plan]:
        """The further sections that were cut to test a predictor against the null."""
        plans, tested = views.predictor_plans(self.settings), self.tested("trends", "p", "axis")
        return [plans[x][1] for x in tested if plans[x][1] not in self.sections.values()]


def covariates(rows: pd.DataFrame) -> list[str]:
    """Name all that some rows of an onset table are adjusted for."""
    lists: Iterable[str] = rows["adjusted_for"].dropna()
    return list(dict.fromkeys(name for text in lists for name in text.split(", ") if name))
