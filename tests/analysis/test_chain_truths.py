"""The null and the chains against outside truth, and whatever a predictor's name or unit."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from statsmodels.stats.multitest import multipletests

from hurricane_tpt.analysis.chain_fit import pathways
from hurricane_tpt.analysis.chain_fit.ri_probability import probability_table
from hurricane_tpt.analysis.core.context import Caution, Context
from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.core.section_chains import Counts
from hurricane_tpt.analysis.core.sections import Section, describe
from hurricane_tpt.analysis.explorer_tables import explorer_tables
from hurricane_tpt.analysis.paper import imminence
from hurricane_tpt.analysis.predictors import null
from hurricane_tpt.markov import TransitionPaths
from hurricane_tpt.settings.types import ROUND_QUINTILES, plain_plan
from hurricane_tpt.stats.bootstrap import Bootstrap
from tests.analysis.simulated import DOMAIN, SECTIONS, plan, simulated_tracks
from tests.analysis.test_life_cycle import section_of, stored
from tests.analysis.test_pathways import by_hand

TRACKS = simulated_tracks(250, 1, blt_effect=3).assign(name="")
PLANS = {column: (name, plan(column)) for column, name in SECTIONS.items()}
FEW = Bootstrap(30, 0)


def test_each_table_of_the_null_is_one_family_for_holm():
    sample = Sample(TRACKS, DOMAIN)
    classes = null.class_table(Section("own", sample, plan("blt_m")), FEW)
    for table in (*null.null_tables(sample, PLANS, FEW), classes):
        tested = table.dropna(subset="p")
        assert (tested["p_adjusted"] > tested["p"]).any()
        assert_allclose(tested["p_adjusted"], multipletests(tested["p"], method="holm")[1])


def test_a_band_with_few_onsets_is_judged_by_the_spread_that_the_null_has():
    def section(seed, effect):
        tracks = simulated_tracks(400, seed, blt_effect=effect, persistence=0.5, frailty=0)
        return Section("own", Sample(tracks, DOMAIN), plan("blt_m", boxes={"blt_m": [0, 30, 99]}))

    def excess(stack):
        real, pooled = (
            x.band_cdfs("blt_m", 4)[0, 1, -1] for x in (stack, null.pooled_onset(stack))
        )
        return real - pooled

    truth = np.std([excess(Counts(section(seed, 1)).whole) for seed in range(30)])
    rare = section(3, 0.1)
    bands, _ = null.null_tables(rare.sample, {"blt_m": ("own", rare.plan)}, Bootstrap(200, 0))
    error = (bands["null_high"][1] - bands["null_mean"][1]) / stats.norm.ppf(0.975)
    assert 0.6 < error / truth < 2


def test_the_null_of_the_classes_gives_all_of_them_one_chance_of_ri():
    section = Section("own", Sample(TRACKS, DOMAIN), plain_plan({}))
    chain = section.chain()
    counts, P, ri = chain.counts, chain.transition_matrix.copy(), chain.index("RI")
    chance = counts[:ri, ri].sum() / counts[:ri].sum()
    P[:ri] *= (1 - chance) / (1 - P[:ri, [ri]])
    P[:ri, ri] = chance
    table = null.class_table(section, FEW)
    expected = [TransitionPaths(P, source, ri).time_cdf(4)[-1] for source in range(ri)]
    assert_allclose(table["null_mean"], expected)


def test_a_band_is_tested_only_if_the_null_expects_five_onsets_from_it():
    sample = Sample(TRACKS, DOMAIN)
    section = Section("own", sample, plan("speed_kt", boxes={"speed_kt": [0, 2, 15, 30]}))
    bands, _ = null.null_tables(sample, {"speed_kt": ("own", section.plan)}, FEW)
    onset_rate = Counts(section).whole.onsets.sum() / bands["transitions"].sum()
    assert bands["storms"][0] >= 10 and bands["transitions"][0] * onset_rate < 5
    assert list(bands["p"].notna()) == [False, True, True]


def test_the_nulls_notes_carry_the_cautions_of_their_own_predictor():
    cautions = Caution("Half of ILD is missing.", ("ild_m",)), Caution("Few storms are left.")
    sample = Sample(TRACKS.assign(speed_kt=5.0), DOMAIN, Context(cautions=cautions))
    bands, trends = null.null_tables(sample, PLANS, FEW)
    assert list(trends["note"]) == [
        "Few storms are left.",
        "Half of ILD is missing. Few storms are left.",
        "Not tested: it is constant. Few storms are left.",
    ]
    assert (bands["note"].str.contains("Half of ILD") == (bands["axis"] == "ild_m")).all()


@pytest.mark.parametrize(("reinjection", "chance"), [("data", 3 / 4), ("uniform", 1 / 4)])
def test_only_an_observed_way_back_from_nirvana_leads_to_ri(reinjection, chance):
    # Of four depressions, one enters RI, one ends, and two reach it by way of nirvana.
    winds = [[25, 70, 25], [25, 25, 70], [25, 25, 70]]
    tracks = by_hand(intensity_kt=winds, heat=[[0, 0, 0], [0, 9, 0], [0, 9, 0]])
    changes = {"boxes": {"heat": [-1, 1]}, "reinjection": reinjection}
    section = section_of(tracks, "heat", "intensity_kt", **changes)
    table = probability_table(section, "intensity_kt", FEW).query("source == 'TD'")
    assert_allclose(table["chain"], chance)
    assert_allclose(table["observed"], 3 / 4)


def tables_of(name, factor, cuts, folder):
    """Return the chain and the tables of one predictor, as a figure would read them."""
    sample = Sample(TRACKS.assign(**{name: factor * (TRACKS["blt_m"] - 20)}), DOMAIN)
    own = plain_plan({name: [factor * x for x in cuts] if isinstance(cuts, list) else cuts})
    section = Section("own", sample, own)
    bands, trends = null.null_tables(sample, {name: ("own", own)}, FEW)
    tables = {
        "bands": bands,
        "trends": trends.assign(per=trends["per"] / factor),
        "boxes": imminence.box_table(section, section.chain(), [24], FEW),
        "probability": probability_table(section, name, FEW),
        "explorer": explorer_tables(sample, [section], 12)["storms"],
        **pathways.pathway_tables([section], section, [24], Bootstrap(4, 0)),
    }
    assert len(set(section.axes[name])) > 2 and max(map(len, section.axes[name])) < 25
    return section.chain(), stored(tables, folder)


@pytest.mark.parametrize(
    ("name", "factor", "cuts"),
    [
        ("state", 1e-13, ROUND_QUINTILES),
        ("box", 1e13, ROUND_QUINTILES),
        ("source", 1e-13, [-np.inf, -5, 0, 10, np.inf]),
        ("x", 1e13, {"equal_counts": 4}),
        ("y", 1e-13, {"equal_widths": 4}),
    ],
)
def test_a_predictors_name_and_unit_change_no_number(name, factor, cuts, tmp_path):
    chain, tables = tables_of(name, factor, cuts, tmp_path)
    usual_chain, usual = tables_of("own", 1, cuts, tmp_path)
    assert_array_equal(chain.counts, usual_chain.counts)
    assert tables["trends"]["p"].notna().all()
    for part, table in tables.items():
        found, expected = (x.select_dtypes("number") for x in (table, usual[part]))
        pd.testing.assert_frame_equal(found, expected, rtol=1e-7, atol=0, obj=part)


def test_a_chain_is_described_for_people():
    tracks = by_hand(intensity_kt=[[25, 70, 25, 25, 45]])
    section = section_of(tracks, "intensity_kt")
    assert describe(section, section.chain()) == (
        "Chain own: 3 steps among 1 box and RI. "
        "Left out: 1 box not connected with RI, 1 step outside the chain."
    )
