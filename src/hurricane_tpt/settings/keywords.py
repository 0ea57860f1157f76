"""A question that is asked from Python, checked as one in a config file is."""

import json
from collections.abc import Mapping

from hurricane_tpt.errors import InputError
from hurricane_tpt.settings import questions
from hurricane_tpt.settings.loading import layered_settings, workflow_home
from hurricane_tpt.settings.types import QuestionSettings

_NAME = "asked"


def as_question(predictor: str, keywords: Mapping[str, object]) -> QuestionSettings:
    """Return keywords as an entry of ``questions``, less those that are None."""
    asked = {key: value for key, value in keywords.items() if value is not None}
    plain = json.loads(json.dumps({**asked, "predictor": predictor}, default=_as_list_or_text))
    try:
        settings = layered_settings(workflow_home(), {"questions": {_NAME: plain}})
        for problem in questions.problems(settings):
            raise InputError(problem)
    except InputError as error:
        message = str(error).replace(f"questions.{_NAME}.", "").replace("setting ", "keyword ", 1)
        raise InputError(message) from None
    return settings["questions"][_NAME]


def _as_list_or_text(value: object) -> object:
    """Turn an array, a Series, a range or one of NumPy's numbers into what a file would hold."""
    if hasattr(value, "tolist"):
        return value.tolist()
    return list(value) if isinstance(value, range) else str(value)
