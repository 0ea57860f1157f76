"""The chance of RI before a storm's end in each basin, against the counts and a constant.

It reads the tracks of the global run, so make that first, or name another folder that holds one.
"""

import sys
from pathlib import Path

import numpy as np

from hurricane_tpt.analysis.chain_fit.birth_death import LifeCycle, class_section, ri_milestone
from hurricane_tpt.analysis.chain_fit.ri_chances import Chances, chain_with_milestones
from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.basins import NAMES, basin_of
from hurricane_tpt.geography import Box
from hurricane_tpt.settings import views
from hurricane_tpt.settings.loading import load_settings
from hurricane_tpt.settings.reading import read_config
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.tables import read_fixes

HOME, BOOTSTRAP = Path(__file__).parents[1], Bootstrap(1000, 1)
run = Path(sys.argv[1]) if sys.argv[1:] else HOME / "results/global"
settings = load_settings(HOME, read_config(HOME / "examples/global.yaml"))
tracks = read_fixes(run / "tracks.csv")
first = tracks.groupby("storm_id")[["lat", "lon"]].transform("first")
basin = basin_of(first["lat"], first["lon"])

for code in ("EP", "SI", "SP", "NI", "WP", "NA"):
    sample = Sample(tracks[basin == code], Box.from_setting(settings["domain"]))
    name, plan = views.main_plan(settings)
    section = class_section(Section(name, sample, plan))
    chances = Chances(chain_with_milestones(section), [24])
    to_cat_3 = chances.table(Bootstrap(0, 1)).query("hours > 24").head(5)
    gap = np.abs(to_cat_3["chain"] - to_cat_3["observed"]).mean()
    row, plain = (
        x.skill(BOOTSTRAP).iloc[-1]
        for x in (chances, Chances(LifeCycle(section, ri_milestone(section)), [24]))
    )
    print(
        f"| {NAMES[code]} | {sample.storms:,} | {gap:.3f} | {row['skill']:.3f} "
        f"({row['skill_low']:.3f} to {row['skill_high']:.3f}) | {row['box_skill']:.3f} | "
        f"{plain['skill']:.2f} |"
    )
