"""All the tables of ``fig_onset``."""

from collections.abc import Mapping

import pandas as pd

from hurricane_tpt.analysis.predictors import anomaly, onset, onset_bands, rise_frequency
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.settings.types import NamedPlan, OnsetSettings
from hurricane_tpt.stats.bootstrap import Bootstrap


def onset_tables(
    outcomes: Outcomes,
    plans: Mapping[str, NamedPlan],
    settings: OnsetSettings,
    bootstrap: Bootstrap,
    barrier_layer_m: float = 5,
) -> dict[str, pd.DataFrame]:
    """Return the odds ratios and the plain chances, by the names of the figure's parts.

    `plans` holds each predictor's cross section with intensity, which bands its plain chance.
    """
    bands, trends = rise_frequency.chance_tables(outcomes, plans, bootstrap)
    return {
        "table": onset.onset_table(outcomes, list(plans), settings),
        "given": onset.given_table(outcomes, list(plans), settings),
        "bands": onset_bands.bands_table(outcomes, list(plans), settings, barrier_layer_m),
        "anomaly": anomaly.anomaly_table(outcomes, list(plans), settings),
        "chance": bands.assign(hours=outcomes.hours),
        "chance_trends": trends,
    }
