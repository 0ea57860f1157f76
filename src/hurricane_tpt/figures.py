"""The one table of figures: their tables, drawing code, settings, captions and place in the report.

It imports nothing heavy, because Snakemake reads it at every start.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from hurricane_tpt.settings import views
from hurricane_tpt.settings.types import Group, Settings
from hurricane_tpt.variables import variable


@dataclass(frozen=True)
class FigureSpec:
    """All that the workflow needs to know of one figure.

    Attributes
    ----------
    name : str
        The target, which also names the figure's files.
    group : {"question", "paper", "test", "check"}
    tables : tuple of str
        The parts that it is drawn from. The part ``x`` is the file ``<name>_x.csv``, and the part
        ``table`` is ``<name>.csv``.
    options : tuple of str
        The settings that its ``draw`` takes after the tables: top-level ones, or of ``figures``.
    needs : callable, optional
        Given the settings, lists the cross sections that it draws. With none, it cannot be made.
    by_default : callable, optional
        Given the settings, tells whether a run makes it without being asked.
    section : str, optional
        The cross section of a heatmap.
    predictor : str, optional
        The column of a heatmap that has no cross section in the settings.
    question : str, optional
        The entry of ``questions`` that it answers.
    """

    name: str
    group: Group
    tables: tuple[str, ...] = ("table",)
    options: tuple[str, ...] = ()
    needs: Callable[[Settings], list[str]] | None = None
    by_default: Callable[[Settings], bool] | None = None
    section: str | None = None
    predictor: str | None = None
    question: str | None = None

    @property
    def module(self) -> str:
        """The module whose ``draw`` draws it."""
        return f"hurricane_tpt.plots.{self._kind.removeprefix('fig_')}"

    @property
    def caption(self) -> str:
        """Its file in ``workflow/report``. A user's heatmaps share one, and so do questions."""
        return f"{self.name if self.section in views.PAPER_SECTIONS else self._kind}.rst"

    @property
    def _kind(self) -> str:
        """The name of the entry of `FIGURES` that it comes from."""
        if self.question:
            return QUESTION.name
        return HEATMAP.name if self.section or self.predictor else self.name

    def file_stem(self, part: str) -> str:
        """Name the file of one of its tables, without the suffix."""
        return self.name if part == "table" else f"{self.name}_{part}"

    def is_possible(self, settings: Settings) -> bool:
        """Tell whether a run has what the figure draws."""
        return self.needs is None or bool(self.needs(settings))

    def is_default(self, settings: Settings) -> bool:
        """Tell whether a run makes the figure without being asked."""
        return self.is_possible(settings) and (self.by_default is None or self.by_default(settings))

    def drawing_options(self, settings: Settings) -> dict[str, object]:
        """Return the keyword arguments of its ``draw``."""
        return views.pick({**settings, **settings["figures"]}, *self.options)


_WITH_ERRORS = ("uncertainty", "few_storms")
# It stands for one figure for each of the user's questions.
QUESTION = FigureSpec("fig_question", "question", options=("ri",))
# It stands for one for each cross section that is a grid of two columns, and each chosen predictor.
HEATMAP = FigureSpec("fig_heatmap", "paper", options=_WITH_ERRORS)
FIGURES = (
    QUESTION,
    FigureSpec(
        "fig_stat",
        "paper",
        tables=("map", "blt_map", "tracks", "distributions", "speed_intensity"),
        options=("region", "domain", "few_storms"),
    ),
    FigureSpec("fig_cdf_by_class", "paper", options=_WITH_ERRORS, needs=views.class_sections),
    FigureSpec("fig_cdf_by_density", "paper", options=_WITH_ERRORS, needs=views.ocean_sections),
    FigureSpec("fig_pr_to_ri", "paper", options=_WITH_ERRORS, needs=views.ocean_sections),
    FigureSpec("fig_stationary", "paper", options=("few_storms",), needs=views.ocean_sections),
    HEATMAP,
    FigureSpec("fig_reactive_path", "paper", needs=views.class_sections),
    FigureSpec("fig_null", "test", tables=("table", "trends", "classes")),
    FigureSpec(
        "fig_onset",
        "test",
        tables=("table", "given", "bands", "anomaly", "chance", "chance_trends"),
    ),
    FigureSpec("fig_robustness", "test", tables=("table", "placebo")),
    # With one basin it would repeat fig_onset.
    FigureSpec(
        "fig_basins",
        "test",
        tables=("table", "given", "differences"),
        by_default=views.spans_basins,
    ),
    FigureSpec("fig_ri_probability", "check", options=("ri",)),
    FigureSpec("fig_skill", "check", tables=("table", "reliability")),
    FigureSpec(
        "fig_markov_check",
        "check",
        tables=("table", "paths", "memory", "changes"),
        needs=views.class_sections,
    ),
    FigureSpec(
        "fig_life_cycle", "check", tables=("table", "lives", "scores"), options=("ri", "few_storms")
    ),
    FigureSpec(
        "fig_pathways",
        "check",
        tables=("table", "currents", "chances", "routes", "skill"),
        options=("ri", "few_storms"),
        needs=views.plane_sections,
    ),
    FigureSpec("fig_sensitivity", "check"),
)


def figures_of(settings: Settings) -> dict[str, FigureSpec]:
    """Return a run's figures by name, in the report's order, with its questions and heatmaps."""
    questions = [
        replace(QUESTION, name=f"{QUESTION.name}_{name}", question=name)
        for name in settings["questions"]
    ]
    several = {QUESTION: questions, HEATMAP: _heatmaps(settings)}
    return {each.name: each for spec in FIGURES for each in several.get(spec, [spec])}


def _heatmaps(settings: Settings) -> list[FigureSpec]:
    heatmaps = []
    for section in views.plane_sections(settings):
        if "boxes" in views.section_plan(settings, section):
            is_papers = section in views.PAPER_SECTIONS
            short = section.removesuffix("_intensity") if is_papers else section
            heatmaps.append(replace(HEATMAP, name=f"{HEATMAP.name}_{short}", section=section))
    for column in views.predictors_without_section(settings):
        name = f"{HEATMAP.name}_{re.sub(r'[^A-Za-z0-9]+', '_', variable(column).stem)[:60]}"
        while name.lower() in {spec.name.lower() for spec in heatmaps}:  # as some disks compare
            name += "_"
        heatmaps.append(replace(HEATMAP, name=name, predictor=column))
    return heatmaps
