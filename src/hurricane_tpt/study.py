"""The analysis from Python. It calls the functions that the workflow's scripts call."""

import difflib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import wraps
from typing import TYPE_CHECKING, Concatenate, Literal, ParamSpec, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hurricane_tpt import study_inputs, variables
from hurricane_tpt.analysis.core import guard, track_table
from hurricane_tpt.analysis.core.context import Context
from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.analysis.paper import imminence
from hurricane_tpt.analysis.predictors import null, onset
from hurricane_tpt.analysis.predictors.onset_figure import onset_tables
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.analysis.predictors.question import question_table
from hurricane_tpt.errors import InputError, warn
from hurricane_tpt.figures import HEATMAP, QUESTION, figures_of
from hurricane_tpt.files import StrPath
from hurricane_tpt.geography import Box
from hurricane_tpt.markov import Chain
from hurricane_tpt.settings import views
from hurricane_tpt.settings.keywords import as_question
from hurricane_tpt.settings.types import NamedPlan, QuestionSettings, Settings
from hurricane_tpt.stats.bootstrap import Bootstrap

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# They define RI or the selection, or are no numbers.
_NO_PREDICTORS = ("ri", "selected", "acceleration_kt_per_day", variables.INTENSITY)
_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def _with_labels(
    method: Callable[Concatenate["Study", _Arguments], _Result],
) -> Callable[Concatenate["Study", _Arguments], _Result]:
    """Make a method run with the study's ``labels`` in force, as each job of the workflow does."""

    @wraps(method)
    def labelled(
        study: "Study", /, *arguments: _Arguments.args, **keywords: _Arguments.kwargs
    ) -> _Result:
        with variables.labelled(study._settings["labels"]):
            return method(study, *arguments, **keywords)

    return labelled


class Study:
    """Storms, the values along their tracks, and the settings by which they are analysed.

    Make one with `Study.open` or `Study.from_tracks`. A study never changes: `assign` returns a new
    one. Its methods give the numbers of the workflow's tables, and write no file.

    A *predictor* is any numeric column of `fixes`. Holm's correction, in ``p_adjusted``, is over
    the ``predictors`` of the settings together with the one that is asked for.

    Examples
    --------
    >>> study = Study.from_tracks()
    >>> study = study.assign(distance_east=study.fixes["lon"] + 100)
    >>> odds = study.onset("distance_east")
    """

    def __init__(self, tracks: pd.DataFrame, settings: Settings, context: Context) -> None:
        self._tracks, self._settings = tracks, settings
        self._sample = Sample(tracks, Box.from_setting(settings["domain"]), context)
        self._bootstrap = Bootstrap(settings["statistics"]["resamples"], settings["seed"])

    @classmethod
    def open(cls, folder: StrPath) -> "Study":
        """Open a finished run of the workflow, with its settings.

        Parameters
        ----------
        folder : str or path
            Such as ``"results/bundled"``. The files that the run read are not needed.
        """
        return cls(*study_inputs.of_run(folder))

    @classmethod
    def from_tracks(
        cls, path_or_frame: StrPath | pd.DataFrame | None = None, **settings: object
    ) -> "Study":
        """Read tracks and sample the ocean along them, without Snakemake or the network.

        Parameters
        ----------
        path_or_frame : str, path or DataFrame, optional
            A track file, a folder or a glob; or a table with a row for each fix, whose columns are
            recognised as a file's are. By default, the bundled IBTrACS.
        **settings
            The groups of ``config.yaml``, such as ``ri={"threshold_kt": 35}`` or
            ``ocean={"source": "none"}``. The others keep their defaults, which select North
            Atlantic storms of 1980-2023 and sample the bundled climatology.

        Notes
        -----
        All numeric columns of a DataFrame are kept. Of a file, only those that the settings name
        are read, as in the workflow: list yours in ``predictors``.
        """
        return cls(*study_inputs.of_tracks(path_or_frame, settings))

    @property
    def fixes(self) -> pd.DataFrame:
        """A copy of the rows of ``tracks.csv``, which are all the fixes, selected or not."""
        return self._tracks.copy()

    @_with_labels
    def assign(self, **columns: ArrayLike | Callable[[pd.DataFrame], ArrayLike]) -> "Study":
        """Return a new study with more columns.

        Parameters
        ----------
        **columns : array_like or callable
            A number for each row of `fixes`, or a function of `fixes` that gives them. A Series is
            aligned by its index, so it may cover only some rows. NaN means missing. The values are
            taken as known at the fix, so give none that looks ahead.
        """
        own = pd.DataFrame({name: self._numbers(name, given) for name, given in columns.items()})
        tracks = track_table.with_own_columns(self._tracks, own, self._sample.is_own)

        usable = guard.usable_fixes(tracks, self._sample.domain)
        found = tuple(guard.missing_at_an_extreme(tracks, usable, own))
        for caution in found:
            warn(caution.cause)
        context = self._sample.context.without_cautions_on(own)
        context = replace(
            context,
            replaced=track_table.replaced_columns(tracks),
            cautions=context.cautions + found,
        )
        return Study(tracks, self._settings, context)

    @_with_labels
    def onset(
        self,
        predictor: str,
        *,
        given: Sequence[str] | None = None,
        by: Mapping[str, Sequence[float]] | None = None,
        bands: Sequence[float] | None = None,
        threshold_kt: float | Sequence[float] | None = None,
    ) -> pd.DataFrame:
        """Estimate how a predictor changes the odds that RI begins.

        The keywords are those of an entry of the setting ``questions``.

        Parameters
        ----------
        predictor : str
        given : list of str, optional
            Columns to add to the full adjustment.
        by : dict, optional
            One column with the edges between groups of fixes, such as ``{"intensity_kt": [64]}``.
            A group holds its lower edge.
        bands : list of float, optional
            Edges of the predictor. Each band is compared with the lowest, in place of one slope.
        threshold_kt : float or list of float, optional
            The rises that count as RI, in place of the settings' one.

        Returns
        -------
        DataFrame
            With no keyword, the predictor's two rows of ``fig_onset.csv``: given ``intensity``
            alone, and with the ``full`` adjustment. ``odds_ratio`` is for ``per`` units of the
            predictor, and ``low`` and ``high`` are its 95% interval. Where there is none, ``note``
            says why. With any keyword, the rows of the question's table: those two for each
            ``threshold_kt``, ``group`` and ``band``, with the test ``p_difference``. Holm's
            correction is then over that table's rows of each adjustment.
        """
        asked = {"given": given, "by": by, "bands": bands, "threshold_kt": threshold_kt}
        if any(value is not None for value in asked.values()):
            return self._answer(self._question(predictor, asked))
        columns = list(self._plans_with(predictor))
        table = onset.onset_table(self._outcomes(), columns, self._settings["onset"])
        return self._rows_of(table, predictor)

    @_with_labels
    def null(self, predictor: str) -> pd.DataFrame:
        """Compare a predictor's trend of C^AB at 24 h with that of the pooled-onset null.

        In the null, every box of an intensity class has the same chance of entering RI. Its trend
        is therefore what the uneven spread of the data gives by itself.

        Returns
        -------
        DataFrame
            The predictor's row of ``fig_null_trends.csv``: the ``observed`` change of C^AB for
            ``per`` units of the predictor, the null's ``null_mean``, and their ``excess`` with its
            95% interval and p-value.
        """
        _, trends = null.null_tables(self._sample, self._plans_with(predictor), self._bootstrap)
        return self._rows_of(trends, predictor)

    @_with_labels
    def chain(self, predictor: str) -> Chain:
        """Count the Markov chain whose states are boxes of a predictor and the intensity class.

        Returns
        -------
        hurricane_tpt.markov.Chain
            With a step of six hours. After the boxes come the states ``"RI"`` and, if storms leave
            the boxes, ``"nirvana"``.
        """
        return self._section(predictor).chain()

    @_with_labels
    def imminence(self, predictor: str) -> pd.DataFrame:
        """Compute C^AB from each box of a predictor and the intensity class.

        C^AB is the share of the direct paths from a box to RI that arrive within a time. It is
        conditional on RI, and is not the chance of RI.

        Returns
        -------
        DataFrame
            The rows of the heatmap's table: for each box (``y``, the predictor's band, and ``x``,
            the class) and each of ``figures.heatmap_hours``, the ``cdf`` and its 95% interval.
        """
        section, hours = self._section(predictor), self._settings["figures"]["heatmap_hours"]
        return self._named(imminence.box_table(section, section.chain(), hours, self._bootstrap))

    @_with_labels
    def plot(
        self,
        figure: Literal["heatmap", "onset", "null", "question"],
        predictor: str,
        **question: object,
    ) -> "Figure":
        """Draw one of the workflow's figures for a predictor.

        Parameters
        ----------
        figure : {"heatmap", "onset", "null", "question"}
            The figure of `imminence`, of `onset`, of `null`, or of `onset` with keywords.
        predictor : str
        **question
            For a question, the keywords of `onset`.

        Returns
        -------
        matplotlib.figure.Figure
            A notebook shows it, and its ``savefig`` stores it. Its ``footnotes`` hold the text
            under it, which is not drawn if the setting ``figures.notes`` is false.
        """
        from hurricane_tpt.plots.drawing import draw_figure

        tabulate = {
            "heatmap": lambda column: {"table": self.imminence(column)},
            "onset": self._onset_tables,
            "null": self._null_tables,
            "question": lambda column: {"table": self._answer(self._question(column, question))},
        }
        if figure not in tabulate:
            raise InputError(f"there is no figure {figure!r}; choose from {', '.join(tabulate)}")
        if question and figure != "question":
            raise InputError(
                f"the figure {figure!r} takes no {', '.join(question)}; 'question' does"
            )
        settings = self._settings
        specs = {HEATMAP.name: HEATMAP, QUESTION.name: QUESTION, **figures_of(settings)}
        spec, tables = specs[f"fig_{figure}"], tabulate[figure](predictor)
        options, notes = spec.drawing_options(settings), settings["figures"]["notes"]
        return draw_figure(spec.module, tables, options, notes)

    def __repr__(self) -> str:
        sample = self._sample
        own = self._tracks.columns.difference([*variables.FIXED_COLUMNS, *_ours()], sort=False)
        lines = [
            f"Study of {sample.storms:,} storms, {sample.ri_storms:,} of them with rapid "
            f"intensification, in {sample.selected.sum():,} fixes",
            views.data_name(self._settings),
            f"Predictors: {', '.join(x for x in self._settings['predictors'] if self._has(x))}",
            *([f"Your columns: {', '.join(own)}"] if len(own) else []),
            *(f"Caution: {caution.cause}" for caution in sample.context.cautions),
        ]
        return "\n  ".join(lines)

    def _outcomes(self) -> Outcomes:
        return Outcomes.of(self._sample, self._settings["ri"])

    def _question(self, predictor: str, keywords: Mapping[str, object]) -> QuestionSettings:
        self._require_predictor(predictor)
        question = as_question(predictor, keywords)
        for column in views.question_columns(question):
            self._require_numbers(column)
        return question

    def _answer(self, question: QuestionSettings) -> pd.DataFrame:
        settings = self._settings
        table = question_table(self._sample, question, settings["ri"], settings["onset"])
        return table.assign(data=views.data_name(settings, question))

    def _section(self, predictor: str) -> Section:
        name, plan = self._plans_with(predictor)[predictor]
        return Section(name, self._sample, plan)

    def _onset_tables(self, predictor: str) -> dict[str, pd.DataFrame]:
        plans, settings = self._plans_with(predictor), self._settings
        outcomes, barrier_layer_m = self._outcomes(), settings["ocean"]["barrier_layer_m"]
        tables = onset_tables(outcomes, plans, settings["onset"], self._bootstrap, barrier_layer_m)
        return {part: self._rows_of(table, predictor) for part, table in tables.items()}

    def _null_tables(self, predictor: str) -> dict[str, pd.DataFrame]:
        bands, trends = null.null_tables(self._sample, self._plans_with(predictor), self._bootstrap)
        name, plan = views.main_plan(self._settings)
        classes = null.class_table(Section(name, self._sample, plan), self._bootstrap)
        tables = {"table": bands, "trends": trends, "classes": classes}
        return {part: self._rows_of(table, predictor) for part, table in tables.items()}

    def _rows_of(self, table: pd.DataFrame, predictor: str) -> pd.DataFrame:
        """Keep a predictor's rows, and those of the intensity classes that it is compared with."""
        about = table["predictor" if "predictor" in table else "axis"]
        return self._named(table[about.isin([predictor, variables.INTENSITY])])

    def _named(self, table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(data=views.data_name(self._settings)).reset_index(drop=True)

    def _has(self, column: str) -> bool:
        return column in self._tracks and bool(self._tracks[column].notna().any())

    def _require_predictor(self, column: str) -> None:
        if column in _NO_PREDICTORS:
            raise InputError(f"{column} defines RI or the sample, so it cannot be a predictor")
        self._require_numbers(column)

    def _require_numbers(self, column: str) -> None:
        numeric = [name for name in self._tracks.select_dtypes("number") if self._has(name)]
        if column in numeric:
            return
        choices = [name for name in numeric if name not in _NO_PREDICTORS]
        near = difflib.get_close_matches(str(column), [*choices, variables.INTENSITY], 1)
        if variables.needs_ocean(str(column)):
            near, advice = [], "The study's ocean does not give it; use one that does"
        else:
            advice = "Add it with assign, or if a file of yours has it, name it in predictors"
        raise InputError(
            f"the study has no numbers in a column {column!r}"
            + (f"; did you mean {near[0]!r}? " if near else ". ")
            + f"{advice}. It has {', '.join(choices)}"
        )

    def _plans_with(self, predictor: str) -> dict[str, NamedPlan]:
        """Return the section of each of the settings' predictors, and of this one."""
        self._require_predictor(predictor)
        predictors = list(dict.fromkeys([*self._settings["predictors"], predictor]))
        return views.predictor_plans({**self._settings, "predictors": predictors})

    def _numbers(
        self, name: str, given: ArrayLike | Callable[[pd.DataFrame], ArrayLike]
    ) -> pd.Series:
        """Return what was given for a new column as a number for each fix."""
        if name in variables.FIXED_COLUMNS:
            raise InputError(f"the study computes {name} itself; call yours input_{name}")
        values, index = given(self.fixes) if callable(given) else given, self._tracks.index
        if isinstance(values, pd.Series):
            if not (values.index.is_unique and values.index.isin(index).all()):
                raise InputError(
                    f"the index of {name} is not that of study.fixes; compute it from that table, "
                    "or give its values in the order of that table's rows, by .to_numpy()"
                )
            values = values.reindex(index)
        if np.shape(values) != index.shape:
            raise InputError(
                f"{name} has shape {np.shape(values)}, but needs one value for each of the "
                f"{len(index):,} rows of study.fixes; give NaN where it is unknown"
            )
        column = pd.Series(values, index).infer_objects()
        if not pd.api.types.is_numeric_dtype(column):
            raise InputError(f"{name} holds {column.dtype} values; give numbers, or NaN if unknown")
        if np.isinf(column := column.astype(float)).any():
            raise InputError(f"{name} has infinite values; give NaN where it is unknown")
        return column


def _ours() -> list[str]:
    """Name the columns after the fixed ones that the study computes."""
    later = variables.REPLACEABLE_COLUMNS
    return [*later, *(track_table.COMPUTED + name for name in later)]
