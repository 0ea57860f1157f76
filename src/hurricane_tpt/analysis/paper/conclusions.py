"""The paper's conclusions, each reduced to one number that can be resampled."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from hurricane_tpt.analysis.study.fixes import Floats
from hurricane_tpt.analysis.study.resampling import Bootstrap, Means
from hurricane_tpt.analysis.study.sections import INTENSITY, Section
from hurricane_tpt.analysis.study.stacks import Counts
from hurricane_tpt.analysis.study.trends import STEPS, trend, trend_name
from hurricane_tpt.analysis.study.uncertainty import ratio
from hurricane_tpt.tracks.features import CLASSES, intensity_class

SECTIONS = {"blt_m": "blt_intensity", "ild_m": "ild_intensity", "speed_kt": "speed_intensity"}


class Conclusions:
    """Evaluates the numbers for one study; `sections` maps BLT, ILD and speed to their sections."""

    def __init__(self, sections: Mapping[str, Section], barrier_layer_m: float) -> None:
        self._counts = {column: Counts(section) for column, section in sections.items()}
        self._study, self._threshold = sections["blt_m"].study, barrier_layer_m

    def table(self, bootstrap: Bootstrap) -> pd.DataFrame:
        """Return ``estimate``, ``low`` and ``high``, indexed by the numbers' names."""
        storms, entries = self._study.storms, max(c.entries for c in self._counts.values())
        numbers = bootstrap.run(self._from_fixes, storms, len(self._study.fixes))
        numbers |= bootstrap.run(self._from_chains, storms, entries)
        rows = {name: (x.estimate, *x.interval()) for name, x in numbers.items()}
        return pd.DataFrame(rows, ["estimate", "low", "high"], dtype=float).T

    def _from_fixes(self, weights: Floats) -> dict[str, Floats]:
        study, means = self._study, Means(self._study.storm, self._study.storms)
        ri, usable, selected = study.ri, study.usable, study.fixes["selected"].to_numpy()
        blt, sss, speed, wind = map(study.values, ("blt_m", "sss", "speed_kt", INTENSITY))

        def effect(condition: np.ndarray) -> Floats:
            present, absent = (means.of(ri, usable & x)(weights) for x in (condition, ~condition))
            return present - absent

        timed = np.flatnonzero(selected & np.isfinite(speed))
        timed = timed[np.argsort(speed[timed])]
        running = np.cumsum(weights[:, study.storm[timed]], axis=1)
        moved = effect(blt > 1.5 * self._threshold) - effect(blt > 0.5 * self._threshold)
        middling = np.isin(intensity_class(wind), ["TS", "1", "2"])
        over = usable & ri & (blt > self._threshold)
        return {
            "ri_share": means.of(ri, selected)(weights),
            "storm_share": weights @ (np.bincount(study.storm, ri & selected) > 0) / study.storms,
            "median_speed": speed[timed[(running < running[:, -1:] / 2).sum(axis=1)]],
            "middling_share": means.of(middling, ri & selected)(weights),
            "thick_effect": effect(blt > np.quantile(blt[usable], 0.9)),
            "fresh_effect": effect(sss < np.nanquantile(sss[usable], 0.1)),
            "barrier_effect": effect(blt > self._threshold),
            "threshold_effect": ratio(moved, means.of(ri, usable)(weights)),
            "ri_correlation": means.correlation(speed, wind, over)(weights),
        }

    def _from_chains(self, weights: Floats) -> dict[str, Floats]:
        stacks = {column: counts.stack(weights) for column, counts in self._counts.items()}
        by_class = {column: stack.band_cdfs(INTENSITY, STEPS) for column, stack in stacks.items()}
        day = dict(zip(CLASSES, by_class["blt_m"][..., -1].T, strict=True))
        rest = np.fmax.reduce([day[name] for name in ("TD", "3", "4", "5")])
        lower = (by_class["speed_kt"] - (by_class["blt_m"] + by_class["ild_m"]) / 2)[..., -1]
        return {
            "cat1_first_step": by_class["blt_m"][:, CLASSES.index("1"), 0],
            "cat1_lead": day["1"] - np.fmax.reduce([day["TS"], day["2"], rest]),
            "ranking_margin": np.minimum(day["TS"] - day["2"], day["2"] - rest),
            "speed_section_excess": ratio(np.nansum(lower, axis=1), np.isfinite(lower).sum(axis=1)),
            **{trend_name(column): 10 * trend(stack, column) for column, stack in stacks.items()},
        }
