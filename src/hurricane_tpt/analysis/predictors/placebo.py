"""Placebo maps: how often a climatology, moved to where it does not belong, seems to matter too.

A climatology is only a function of place and season, so it can stand for anything else that is,
such as the usual wind shear. The count describes that risk. It is no test, because a moved map
of SST still resembles SST.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.predictors import notes, onset, screening
from hurricane_tpt.analysis.predictors.onset import Adjustment
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.analysis.predictors.placebo_maps import MOVES, moved_maps
from hurricane_tpt.files import StrPath
from hurricane_tpt.progress import with_progress
from hurricane_tpt.settings.types import OnsetSettings
from hurricane_tpt.stats.intervals import LEVEL

COLUMNS = ["predictor", "maps", "as_strong", "significant"]
_FEWEST_CASES = 0.9  # as a share of the real map's, for a placebo to count


def placebo_table(
    outcomes: Outcomes,
    columns: Sequence[str],
    settings: OnsetSettings,
    ocean_files: Sequence[StrPath],
    layer_options: Mapping[str, Any],
) -> pd.DataFrame:
    """Count the placebo maps whose link with the onset of RI is as strong as the real map's.

    Parameters
    ----------
    outcomes, columns, settings
        As for `onset.onset_table`.
    ocean_files, layer_options
        The run's ocean, as `build_grids` takes it.

    Returns
    -------
    DataFrame
        A row for each predictor that comes from a climatology and has an odds ratio; no rows if
        there are no `moved_maps`. ``maps`` counts those of them that give an odds
        ratio, ``as_strong`` those whose |z| is at least the real map's, and ``significant`` those
        with p < 0.05.

    Notes
    -----
    Each placebo takes the predictor's place in the fully adjusted model, with the real outcomes
    and covariates, on the real map's fixes. Land is filled from the nearest sea.
    """
    sample, full = outcomes.sample, Adjustment("full", settings["adjust_for"])
    models = {
        column: onset.model_of(outcomes, column, full)
        for column in screening.present(sample, columns)
        if notes.taken_as(sample, column) == notes.CLIMATOLOGY
    }
    steps = {column: screening.step(sample, column) for column in models}
    real = {column: model.odds_ratio(steps[column]).p for column, model in models.items()}
    placebos: dict[str, list[float]] = {x: [] for x, p in real.items() if np.isfinite(p)}
    if not placebos:
        return pd.DataFrame(columns=COLUMNS)
    fixes = sample.fixes.loc[outcomes.at_risk, ["time", "lat", "lon"]]
    all_maps = moved_maps(fixes, sample.domain, list(placebos), ocean_files, layer_options)
    for moved in with_progress(all_maps, "Placebos:", len(MOVES), "maps"):
        for column, p_values in placebos.items():
            model, values = models[column], moved[column].reindex(sample.fixes.index)
            placebo = replace(model, predictor=np.where(model.cases, values, np.nan))
            if placebo.cases.sum() >= _FEWEST_CASES * model.cases.sum():
                p_values.append(placebo.odds_ratio(steps[column]).p)

    rows = []
    for column, p_values in placebos.items():
        if maps := np.isfinite(p_values).sum():
            p = np.array(p_values)  # on the same storms, a smaller p is a larger |z|
            rows.append((column, maps, np.sum(p <= real[column]), np.sum(p < LEVEL)))
    return pd.DataFrame(rows, columns=COLUMNS)
