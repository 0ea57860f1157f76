"""The paper's conclusion that RI goes with a barrier layer, as odds ratios of the onset model."""

from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.predictors import onset, question, screening
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.settings.types import OnsetSettings, QuestionSettings, RISettings
from hurricane_tpt.stats.intervals import Estimate


def presence_odds(
    sample: Sample, barrier_layer_m: float, ri: RISettings, settings: OnsetSettings
) -> tuple[dict[str, Estimate], dict[str, str]]:
    """Estimate the odds that RI begins with a barrier layer, over the odds without one.

    This is the question of BLT in two bands, which meet at `barrier_layer_m`.

    Returns
    -------
    ratios : dict of Estimate
        ``presence_odds_intensity`` and ``presence_odds_full``, for the two adjustments of
        ``fig_onset``. There are none if the run has no BLT.
    notes : dict of str
        For a ratio that is NaN, the reason.
    """
    ratios: dict[str, Estimate] = {}
    notes: dict[str, str] = {}
    if screening.present(sample, ["blt_m"]):
        outcomes = Outcomes.of(sample, ri)
        presence = QuestionSettings(predictor="blt_m", bands=[barrier_layer_m])
        for adjustment in onset.usual_adjustments(settings):
            model = question.split_model(outcomes, presence, adjustment)
            _absent, present = model.estimates(per=1).ratios.values()
            name = f"presence_odds_{adjustment.name}"
            ratios[name] = Estimate(present.odds_ratio, present.low, present.high)
            notes[name] = present.note
    return ratios, notes
