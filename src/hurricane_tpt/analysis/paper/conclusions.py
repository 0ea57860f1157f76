"""The paper's conclusions, each reduced to one number that can be resampled."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.paper.imminence import band_cdfs, box_cdfs
from hurricane_tpt.analysis.study.fixes import Floats, Study
from hurricane_tpt.analysis.study.sections import INTENSITY, Section
from hurricane_tpt.analysis.study.uncertainty import Bootstrap, interval, ratio
from hurricane_tpt.errors import InputError
from hurricane_tpt.markov import Chain
from hurricane_tpt.tracks.features import CLASSES, STEP_HOURS, intensity_class

HOURS = 24  # at which imminence is compared
STEPS = HOURS // STEP_HOURS
SECTIONS = {"blt_m": "blt_intensity", "ild_m": "ild_intensity", "speed_kt": "speed_intensity"}
TRENDS = {"blt_m": "blt_trend", "ild_m": "ild_trend", "speed_kt": "strong_speed_trend"}
_STRONG = CLASSES.index("2")


def trend(section: Section, chain: Chain, column: str, by_band: Floats | None = None) -> float:
    """Return the change of C^AB at 24 h for 10 units of a column, weighted by transitions.

    For BLT and ILD the sources are bands. For speed they are the single boxes of categories 2 to
    5, each compared within its own class, as the paper's claim is about strong storms. `by_band`
    saves computing the bands' values again.
    """
    steps_out = np.zeros(len(section.labels))
    steps_out[chain.cells] = chain.counts.sum(axis=1)
    boxes = np.arange(section.partition.size)
    band, centres = section.band_of(column, boxes), section.band_centres(column)
    if column == "speed_kt":
        group = section.band_of(INTENSITY, boxes)
        x, y = centres[band], box_cdfs(section, chain, [STEPS])[:, 0]
        weight = steps_out[boxes] * (group >= _STRONG)
    else:
        x = centres
        y = band_cdfs(section, chain, column, STEPS)[:, -1] if by_band is None else by_band
        weight = np.bincount(band, steps_out[boxes]).astype(float)
        group = np.zeros(len(x), dtype=int)
    weight = weight * np.isfinite(y)
    middle = np.nan_to_num(ratio(np.bincount(group, weight * x), np.bincount(group, weight)))
    away = (x - middle[group]).round(9)
    return float(10 * ratio(np.nansum(weight * away * y), np.sum(weight * away**2)))


class Conclusions:
    """Evaluates the numbers for one study; `sections` maps BLT, ILD and speed to their sections."""

    def __init__(self, sections: Mapping[str, Section], barrier_layer_m: float) -> None:
        self._sections, self._threshold = sections, barrier_layer_m
        self._study: Study = sections["blt_m"].study
        study = self._study
        self._selected = study.fixes["selected"].to_numpy()
        self._values = {
            name: study.values(name) for name in ("blt_m", "sss", "speed_kt", INTENSITY)
        }
        self._middling = np.isin(intensity_class(self._values[INTENSITY]), ["TS", "1", "2"])
        self._had_ri = np.bincount(study.storm, study.ri & self._selected) > 0
        timed = np.flatnonzero(self._selected & np.isfinite(self._values["speed_kt"]))
        self._by_speed = timed[np.argsort(self._values["speed_kt"][timed])]
        self._thick = self._values["blt_m"] > np.quantile(self._values["blt_m"][study.usable], 0.9)
        self._fresh = self._values["sss"] < np.nanquantile(self._values["sss"][study.usable], 0.1)

    def table(self, bootstrap: Bootstrap) -> pd.DataFrame:
        """Return ``estimate``, ``low`` and ``high``, indexed by the numbers' names."""
        storms = self._study.storms
        estimate = pd.Series(self.numbers(np.ones(storms)))
        draws = bootstrap.draws(lambda w: list(self.numbers(w).values()), storms, estimate.shape)
        low, high = interval(draws)
        return pd.DataFrame({"estimate": estimate, "low": low, "high": high})

    def numbers(self, weights: Floats) -> dict[str, float]:
        """Return every number, with each storm counted as often as its weight; NaN if undefined."""
        return {**self._from_fixes(weights), **self._from_chains(weights)}

    def _from_fixes(self, weights: Floats) -> dict[str, float]:
        ri, usable, each = self._study.ri, self._study.usable, weights[self._study.storm]
        blt, speed = self._values["blt_m"], self._values["speed_kt"]

        def share(event: Any, among: Any) -> float:
            return float(ratio(each @ (event & among), each @ among))

        def effect(condition: Any) -> float:
            return share(ri, usable & condition) - share(ri, usable & ~condition)

        running = np.cumsum(each[self._by_speed])
        moved = effect(blt > 1.5 * self._threshold) - effect(blt > 0.5 * self._threshold)
        over = usable & ri & (blt > self._threshold)
        return {
            "ri_share": share(ri, self._selected),
            "storm_share": float(weights @ self._had_ri / weights.sum()),
            "median_speed": speed[self._by_speed[np.searchsorted(running, running[-1] / 2)]],
            "middling_share": share(self._middling, ri & self._selected),
            "thick_effect": effect(self._thick),
            "fresh_effect": effect(self._fresh),
            "barrier_effect": effect(blt > self._threshold),
            "threshold_effect": float(ratio(moved, share(ri, usable))),
            "ri_correlation": _correlation(speed[over], self._values[INTENSITY][over], each[over]),
        }

    def _from_chains(self, weights: Floats) -> dict[str, float]:
        trends, by_class = {}, {}
        for column, section in self._sections.items():
            try:
                chain = section.chain(weights)
                trends[TRENDS[column]] = trend(section, chain, column)
                by_class[column] = band_cdfs(section, chain, INTENSITY, STEPS)
            except InputError:
                trends[TRENDS[column]] = np.nan
                by_class[column] = np.full((len(CLASSES), STEPS), np.nan)
        day = dict(zip(CLASSES, by_class["blt_m"][:, -1], strict=True))
        rest = np.fmax.reduce([day[name] for name in ("TD", "3", "4", "5")])
        lower = (by_class["speed_kt"] - (by_class["blt_m"] + by_class["ild_m"]) / 2)[:, -1]
        return {
            "cat1_first_step": by_class["blt_m"][CLASSES.index("1"), 0],
            "cat1_lead": day["1"] - np.fmax.reduce([day["TS"], day["2"], rest]),
            "ranking_margin": np.minimum(day["TS"] - day["2"], day["2"] - rest),
            "speed_section_excess": float(ratio(np.nansum(lower), np.isfinite(lower).sum())),
            **trends,
        }


def _correlation(x: Floats, y: Floats, weight: Floats) -> float:
    x, y = (values - ratio(weight @ values, weight.sum()) for values in (x, y))
    return float(ratio(weight @ (x * y), np.sqrt((weight @ x**2) * (weight @ y**2))))
