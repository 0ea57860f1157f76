"""Checking the setting ``questions``, beyond what the schema can say."""

from collections.abc import Iterator
from itertools import pairwise

from hurricane_tpt.settings.types import Settings


def problems(settings: Settings) -> Iterator[str]:
    """Describe each question that cannot be asked."""
    for name, question in settings["questions"].items():
        for edges in (question.get("bands", []), *question.get("by", {}).values()):
            if any(a >= b for a, b in pairwise(edges)):
                yield f"the edges of questions.{name} must increase, unlike {edges}"
