"""Checking the setting ``questions``, beyond what the schema can say."""

from collections.abc import Iterator
from itertools import pairwise
from math import isfinite, prod

from hurricane_tpt.settings import views
from hurricane_tpt.settings.types import QuestionSettings, RISettings, Settings

MAX_PARTS = 60  # thresholds times groups times bands: more make no figure that can be read


def problems(settings: Settings) -> Iterator[str]:
    """Describe each question that cannot be asked."""
    for name, question in settings["questions"].items():
        yield from (f"questions.{name}.{x}" for x in _problems(question, settings["ri"]))


def _problems(question: QuestionSettings, ri: RISettings) -> Iterator[str]:
    """Describe what is wrong with one question, beginning with the key at fault."""
    predictor, by = question["predictor"], question.get("by", {})
    cuts = {"bands": question.get("bands", []), **{f"by.{x}": edges for x, edges in by.items()}}
    for key, edges in cuts.items():
        if any(a >= b for a, b in pairwise(edges)):
            yield f"{key} must increase, unlike {edges} (decimals take a point)"
        if not all(map(isfinite, edges)):
            yield f"{key} has an infinite edge; leave it out, as the two ends are open anyway"
    if predictor in question.get("given", []):
        yield f"given has {predictor}, which is the predictor; take it out of given"
    if predictor in by and "bands" in question:
        yield f"by splits {predictor}, and so does bands; keep one of the two"
    parts = len(views.question_thresholds(question, ri)) * prod(len(x) + 1 for x in cuts.values())
    if parts > MAX_PARTS:
        yield (
            f"threshold_kt, by and bands make {parts} parts together, and the limit is "
            f"{MAX_PARTS}; give fewer thresholds or edges"
        )
