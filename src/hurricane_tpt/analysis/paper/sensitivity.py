"""How the main conclusions move when one of the open choices is made otherwise."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.paper.conclusions import SECTIONS, Conclusions
from hurricane_tpt.analysis.study.fixes import Study
from hurricane_tpt.analysis.study.resampling import Bootstrap
from hurricane_tpt.analysis.study.sections import Section
from hurricane_tpt.analysis.study.track_table import selection
from hurricane_tpt.errors import InputError
from hurricane_tpt.geography import Box
from hurricane_tpt.tracks.features import with_ri
from hurricane_tpt.tracks.selection import Region

SHOWN = ["ri_share", "cat1_lead", "blt_trend", "ild_trend", "strong_speed_trend", "barrier_effect"]
REGION_STEP_DEG = 2


def variants(choices: Mapping[str, Any]) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """Yield what is varied, how, and the changed choices."""
    ri, threshold = choices["ri"], choices["barrier_layer_m"]
    yield "none", "as configured", {}
    for window in ("centred", "forward", "backward"):
        if window != ri["window"] and (window != "centred" or ri["window_hours"] % 12 == 0):
            yield "window", f"{window} window", {"ri": {**ri, "window": window}}
    sign = ">" if ri["inclusive"] else ">="
    flipped = {**ri, "inclusive": not ri["inclusive"]}
    yield "inequality", f"RI is {sign} {ri['threshold_kt']:g} kt", {"ri": flipped}
    region = Region.from_setting(choices["region"])
    room = min(region.box.width, region.box.north - region.box.south) / 4
    for word, degrees in (("larger", REGION_STEP_DEG), ("smaller", -min(REGION_STEP_DEG, room))):
        changed = {"region": region.resized(degrees).as_setting()}
        yield "region", f"region {abs(degrees):g} degrees {word}", changed
    yield "boxes", "boxes half as wide", {"box_scale": 0.5}
    yield "boxes", "boxes twice as wide", {"box_scale": 2}
    for metres in (threshold / 2, threshold * 2):
        yield "barrier layer", f"barrier layer above {metres:g} m", {"barrier_layer_m": metres}
    water = not choices["over_water_only"]
    yield "over water", "over water only" if water else "over land too", {"over_water_only": water}


def sensitivity_table(
    tracks: pd.DataFrame,
    domain: Box,
    plans: Mapping[str, Mapping[str, Any]],
    choices: Mapping[str, Any],
    bootstrap: Bootstrap,
) -> pd.DataFrame:
    """Tabulate the conclusions for each variant; those that it leaves undefined are missing.

    `choices` has ``ri``, ``region``, ``statuses``, ``over_water_only`` and ``barrier_layer_m``.
    """
    tables = []
    for choice, variant, change in variants(choices):
        chosen = {"box_scale": 1, **choices, **change}
        table = pd.DataFrame(np.nan, index=SHOWN, columns=["estimate", "low", "high"])
        try:
            table_of_fixes = tracks.assign(selected=selection(tracks, chosen))
            study = Study(with_ri(table_of_fixes, **chosen["ri"]), domain)
            sections = {
                column: Section(name, study, _rescaled(plans[name], column, chosen["box_scale"]))
                for column, name in SECTIONS.items()
            }
            table = Conclusions(sections, chosen["barrier_layer_m"]).table(bootstrap).loc[SHOWN]
            table = table.assign(storms=study.storms, fixes=study.usable.sum(), note="")
        except InputError as error:
            table = table.assign(storms=0, fixes=0, note=str(error))
        table = table.rename_axis("conclusion").reset_index()
        tables.append(pd.DataFrame({"choice": choice, "variant": variant}, table.index).join(table))
    return pd.concat(tables, ignore_index=True)


def _rescaled(plan: Mapping[str, Any], column: str, scale: float) -> Mapping[str, Any]:
    """Split each of a column's boxes in two (0.5), or join them in pairs (2)."""
    boxes = plan["boxes"][column]
    if isinstance(boxes, Mapping):
        boxes = {method: max(round(count / scale), 1) for method, count in boxes.items()}
    elif scale < 1:
        boxes = np.unique([*boxes, *np.add(boxes[:-1], boxes[1:]) / 2]).tolist()
    elif scale > 1:
        boxes = [*boxes[:-1:2], boxes[-1]]
    return {**plan, "boxes": {**plan["boxes"], column: boxes}}
