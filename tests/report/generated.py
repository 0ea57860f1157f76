"""A small run on generated storms, from the fixes to the page, without Snakemake."""

import numpy as np
from matplotlib.image import imsave

from hurricane_tpt.analysis.core.context import Caution, Context
from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.analysis.explorer_tables import explorer_tables
from hurricane_tpt.analysis.paper import imminence
from hurricane_tpt.geography import Box
from hurricane_tpt.report import page
from hurricane_tpt.report.explorer import explorer_data
from hurricane_tpt.report.provenance import provenance
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.tables import read_table, write_table
from tests.analysis.simulated import plan, simulated_tracks
from tests.report.evidence import answer_to, both, claims, evidence

# A user's text that would show, or run, if it were taken for markup.
NAME = '</script><img src="x" onerror="document.title=1"><b>&amp;'
COLUMN = "<u>shear</u>"
NAMED = {1: "IRMA", 2: "Katia", 3: "Paulette", 4: "Diana", 5: "José", 6: "Ida", 8: "Idalia"}
CAUTION = "A filter removes half of RI. Widen it."
DOMAIN = {"lon": [140, -140], "lat": [0, 40]}
PLANS = {
    "blt_intensity": plan("blt_m"),
    "own": plan("blt_m", columns=[COLUMN, "ild_m"])
    | {"boxes": {COLUMN: [-np.inf, 10, 15, np.inf], "ild_m": [10, 40, 50, 90]}},
    "cells": plan("blt_m", columns=["blt_m", "ild_m"], voronoi=5, seed=1),
}
SETTINGS = {
    "run": NAME,
    "domain": DOMAIN,
    "figures": {"few_storms": 10},
    "tracks": {"wind_averaging_minutes": 1},
    "ri": {"threshold_kt": 30, "inclusive": True, "window_hours": 24, "window": "centred"},
    "chains": {"sections": PLANS},
}


def generated_sections():
    """Storms that cross the date line, with a gap in some winds and a few without a name."""
    tracks = simulated_tracks(60, seed=1)
    number, step = tracks["storm_id"], tracks["step"]
    wind = tracks["intensity_kt"] + step % 3
    tracks = tracks.assign(
        storm_id="G" + number.astype(str),
        name=np.select(
            [*(number == n for n in NAMED), number % 7 == 0],
            [*NAMED.values(), "UNNAMED"],
            NAME + number.astype(str),
        ),
        season=2000,
        lon=(195 - 0.7 * step + number / 10 + 180) % 360 - 180,
        lat=8 + 0.3 * step + number / 10,
        intensity_kt=wind.mask((step == 12) & (number % 2 == 0)),
        **{COLUMN: tracks["speed_kt"]},
    )
    sample = Sample(tracks, Box.from_setting(DOMAIN))
    return sample, [Section(name, sample, plan) for name, plan in PLANS.items()]


def explorer_of(tables, **changes):
    """The explorer's data from the tables of `write_run`, with any settings changed."""
    boxes = {name: tables[name] for name in (*PLANS, "fig_pr_to_ri", "fig_stationary")}
    return explorer_data(boxes, tables["cdfs"], tables["tracks"], SETTINGS | changes)


def write_run(folder):
    """Write the tables, and return them as read back, with the arguments of `page.render`."""
    sample, sections = generated_sections()
    chains, bootstrap = {x.name: x.chain() for x in sections}, Bootstrap(30, 1)
    boxes = {x.name: imminence.box_table(x, chains[x.name], [24, 48], bootstrap) for x in sections}
    main = sections[0], chains["blt_intensity"]
    boxes["fig_pr_to_ri"] = imminence.one_step_table(*main, bootstrap)
    boxes["fig_stationary"] = imminence.stationary_table(*main)
    tables = {}
    for name, table in (boxes | explorer_tables(sample, sections, 72)).items():
        write_table(table, folder / f"{name}.csv", NAME)
        tables[name] = read_table(folder / f"{name}.csv")

    counts = {"selected storms": 60, "selected fixes": 1, "fixes in RI": 1, "storms with RI": 9}
    stages = {"tracks": {"reading": {COLUMN: NAME}, "warnings": [NAME]}}
    context = Context(cautions=(Caution(CAUTION),)).to_json()
    stages["selection"] = {"counts": counts, "warnings": [CAUTION], "context": context}
    imsave(image := folder / "picture.png", np.zeros((600, 1500)))
    (caption := folder / "caption.rst").write_text(
        "A title.\n\nC^AB is in fig_ours, and not in fig_folded."
    )
    numbers = {"paper": "above 0", "estimate": 0.4499, "low": 0.326, "high": 0.578}
    judged = claims(ri_share="agrees", storm_share="agrees", middling_share="agrees")
    return tables, {
        "provenance": provenance(stages, chains, SETTINGS, NAME),
        "answer": answer_to(evidence(both(COLUMN, 2.0) + both("blt_m", 1.1, p=0.5))),
        "picture": image,
        "claims": judged.assign(**numbers, note=f"A climatology cannot settle this. Data: {NAME}"),
        "figures": [
            page.Figure("fig_ours", image, caption, [folder / "storms.csv"], "test"),
            page.Figure("fig_folded", image, caption, [], "check"),
            page.Figure("fig_question_heat", image, caption, [], "question"),
            page.Figure("fig_own", image, caption, [folder / "own.csv"], "paper", "own"),
        ],
        "explorer": explorer_of(tables),
    }
