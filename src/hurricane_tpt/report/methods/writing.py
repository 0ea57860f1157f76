"""Filling the templates with a run's facts."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import pandas as pd

from hurricane_tpt import basins
from hurricane_tpt.analysis.core import trends
from hurricane_tpt.analysis.predictors import onset_model
from hurricane_tpt.ocean import heat
from hurricane_tpt.ocean.layers import Criteria
from hurricane_tpt.report import wording
from hurricane_tpt.report.methods import facts, phrases
from hurricane_tpt.report.methods.citations import Citations
from hurricane_tpt.settings import views
from hurricane_tpt.stats import cross_validation
from hurricane_tpt.tracks import arrival, averaging, winds
from hurricane_tpt.variables import labelled, variable

TEMPLATES = Path(__file__).with_name("templates")
_PARAGRAPH = "\0"  # stands for a blank line, which Jinja would swallow after a condition
_PHRASES = (
    *("plain", "name", "names", "introduced", "count", "number", "amount", "span", "reason"),
    *("area", "cut"),
)


class Methods(NamedTuple):
    """The texts of ``methods.md`` and ``references.bib``."""

    text: str
    bibliography: str


def methods(provenance: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> Methods:
    """Write a run's methods, and the BibTeX of the works that they cite.

    The parameters are those of `facts.Run`.
    """
    run, citations = facts.Run(provenance, tables), Citations()
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_template),
        undefined=jinja2.StrictUndefined,
        line_statement_prefix="%",
    )
    environment.filters |= {name: getattr(phrases, name) for name in _PHRASES}
    environment.filters |= {"listed": wording.listed}
    thresholds = ("criteria", "reference_depth_m", "temperature_drop_c", "density_rise_kg_m3")
    with labelled(run.settings["labels"]):
        text = environment.get_template("methods.md.jinja").render(
            **provenance,
            run=run,
            cite=citations.in_brackets,
            authors=citations.by_name,
            cited=citations.cited,
            criteria=Criteria.chosen(**views.pick(run.settings["ocean"], *thresholds)),
            # The modules whose constants the text states, so that the two cannot part.
            arrival=arrival,
            basins=basins,
            cross_validation=cross_validation,
            facts=facts,
            heat=heat,
            onset_model=onset_model,
            trends=trends,
            views=views,
            averaging=averaging,
            winds=winds,
            variable=variable,
        )
    return Methods(_tidied(text), "\n".join(f"{work.entry}\n" for work in citations.cited()))


def _template(name: str) -> str:
    return (TEMPLATES / name).read_text(encoding="utf-8").replace("\n\n", f"\n{_PARAGRAPH}\n")


def _tidied(text: str) -> str:
    """Put each paragraph, item of a list and row of a table on one line, ready to be pasted."""
    blocks = (block.strip() for block in text.split(_PARAGRAPH))
    joined = (re.sub(r"\s*\n\s*(?![\s|]|- )", " ", block) for block in blocks if block)
    return re.sub(r" (?=[.,;:](\s|$))", "", "\n\n".join(joined)) + "\n"
