"""Settings that would ask for more time or memory than a run can have."""

from collections.abc import Iterator
from math import prod

from hurricane_tpt.settings import views
from hurricane_tpt.settings.types import Cuts, Settings

MAX_CELLS = 50_000  # in one section


def problems(settings: Settings) -> Iterator[str]:
    """Describe each cross section that has too many boxes."""
    for name in settings["chains"]["sections"]:
        plan = views.section_plan(settings, name)
        if "boxes" in plan:
            cells = prod(_bands(plan["boxes"].get(column)) for column in plan["columns"])
            if cells > MAX_CELLS:
                where = f"chains.sections.{name}"
                yield f"{where} has {cells:,} boxes; the limit is {MAX_CELLS:,} states"


def _bands(cuts: Cuts | None) -> int:
    return len(cuts) - 1 if isinstance(cuts, list) else sum((cuts or {"classes": 7}).values())
