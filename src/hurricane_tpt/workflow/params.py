"""Every param that a rule may hand to its script. A rule gives only those that it needs."""

from pathlib import Path
from typing import Any, TypedDict

from hurricane_tpt.settings import types
from hurricane_tpt.variables import Label


class Params(TypedDict, total=False):
    """The params of all rules, with one meaning for each name."""

    code: str  # a digest of the script and the library behind it
    data: str  # the name of the tracks and the ocean
    settings: types.Settings
    domain: types.BoxSettings
    region: types.RegionSettings
    choice: types.Choice
    ri: types.RISettings
    seed: int
    labels: dict[str, Label]  # in force for the whole job
    options: dict[str, Any]  # keyword arguments of the one function that the script calls

    # Reading and downloading
    calendar: str | None
    columns: dict[str, list[str]]  # of the user's: those "needed", and those "optional"
    joins: list[types.JoinSettings]
    name: str
    part_code: str  # a digest of the code that computes a part of the grids
    folder: str  # of the run's results
    by_both_routes: list[str]  # the crops that have come from both Hamburg and the CDS
    listed: bool  # whether the input lists the ocean's files, or is those files
    days_before: float
    ocean: types.OceanSettings
    release: types.Hurdat2Settings
    cache: Path
    policy: types.PolicySettings

    # Tables
    preparation: types.Preparation
    plan: types.Plan
    plans: dict[str, types.Plan]
    bootstrap: types.BootstrapSettings
    hours: int
    times: list[int]  # in hours
    barrier_layer_m: float
    map_date: str
    shared: list[str]  # the columns that the fixes of the paper's sections all have
    main: types.NamedPlan  # the one section in which classes are compared
    predictors: dict[str, types.NamedPlan]
    onset: types.OnsetSettings
    question: types.QuestionSettings
    sensitivity_resamples: int

    # Figures and the report
    module: str
    dpi: int
    notes: bool  # whether a figure's footnotes are drawn under it
    tables: dict[str, list[str]]
    groups: dict[str, types.Group]  # the part of the report in which each figure stands
    heatmaps: dict[str, str]  # the section of each such figure
    evidence: dict[str, str]  # the tables that the answer is written from
    questions: dict[str, str]  # the table of each of the user's questions
    shipped: str
