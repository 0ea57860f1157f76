"""The heatmap of a predictor that has no cross section in the settings."""

from collections.abc import Sequence

import pandas as pd

from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.paper import imminence
from hurricane_tpt.analysis.predictors import screening
from hurricane_tpt.errors import InputError
from hurricane_tpt.settings.types import NamedPlan
from hurricane_tpt.stats.bootstrap import Bootstrap


def heatmap_table(
    sample: Sample, column: str, plan: NamedPlan, hours: Sequence[int], bootstrap: Bootstrap
) -> pd.DataFrame:
    """Return `imminence.box_table` for a predictor, or one row whose ``note`` says why not."""
    lacking = "this run's ocean does not give it"
    section = screening.sections(sample, {column: plan}).get(column, lacking)
    try:
        if isinstance(section, str):
            raise InputError(section)
        return imminence.box_table(section, section.chain(), hours, bootstrap)
    except InputError as reason:
        return pd.DataFrame({"note": [f"No heatmap of {column}: {reason}."]})
