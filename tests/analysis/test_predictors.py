"""Awkward columns get a right number, or none and the reason."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from hurricane_tpt import InputError
from hurricane_tpt.analysis.chain_fit.pathways import Pathways
from hurricane_tpt.analysis.core.sample import Sample
from hurricane_tpt.analysis.core.sections import Section
from hurricane_tpt.analysis.predictors import null, onset, rise_frequency, screening, skill
from hurricane_tpt.analysis.predictors.onset_model import OnsetModel
from hurricane_tpt.analysis.predictors.outcomes import Outcomes
from hurricane_tpt.geography import Box
from hurricane_tpt.settings import views
from hurricane_tpt.stats.bootstrap import Bootstrap
from hurricane_tpt.variables import OCEAN_COLUMNS
from tests.analysis import redrawn
from tests.analysis.redrawn import row_of
from tests.analysis.simulated import plan

pytestmark = pytest.mark.xdist_group("real storms")
FEW = Bootstrap(10, 0)


def plans(*columns):
    return views.predictor_plans({**redrawn.SETTINGS, "predictors": list(columns)})


def with_columns(**columns):
    return redrawn.with_columns(redrawn.real_sample(), **columns)


def test_a_column_that_is_fixed_for_a_storm_has_no_paths_between_its_bands():
    sample = redrawn.real_sample()
    index = np.random.default_rng(0).normal(size=sample.storms)[sample.storm]
    index[np.flatnonzero(sample.usable)[::2000]] = 3  # a few storms do move
    bands, trends = null.null_tables(with_columns(own=index), plans("own", "season"), FEW)
    assert bands.empty and trends["p"].isna().all()
    assert trends["note"].str.contains("move between its bands").all()


def test_a_climate_index_keeps_the_tests_size_when_some_seasons_are_more_active():
    sample, rng = redrawn.real_sample(), np.random.default_rng(0)
    season = sample.fixes["season"].to_numpy() - 1980
    rate = redrawn.real_onset_rate(("intensity_kt",)) * rng.lognormal(0, 1.2, 44)[season]
    rise = redrawn.flags_from(sample, rate, rng).rise
    by_storm = by_season = 0
    for index in rng.normal(size=(40, 44)):
        own = index[season] + rng.normal(0, 0.3, len(season))
        outcomes = Outcomes(with_columns(own=own), rise)
        by_storm += OnsetModel(outcomes, own, {}).odds_ratio(1).p < 0.05
        by_season += (row := row_of(outcomes, "own", []))["p"] < 0.05
    assert by_season <= 5 < by_storm and row["note"] == onset.BY_SEASON
    assert "needs RI in 10 seasons" in row_of(outcomes.among(season > 34), "own", [])["note"]
    for trends in (
        null.null_tables(outcomes.sample, plans("own"), FEW)[1],
        rise_frequency.chance_tables(outcomes, plans("own"), FEW)[1],
    ):
        assert trends["p"].isna().all() and "between seasons" in trends["note"][0]


@pytest.mark.parametrize("storms", [200, 56])
def test_only_what_seasons_share_is_taken_for_seasonal(storms):
    sample, rng = redrawn.real_sample(), np.random.default_rng(0)
    among = sample.usable & (rng.permutation(sample.storms) < storms)[sample.storm]
    season = sample.season.astype(int) - 1980

    def flagged(of_season, of_storm):
        draws = zip(
            rng.normal(0, of_season, (100, 44)), rng.normal(0, of_storm, (100, 200)), strict=True
        )
        return sum(
            screening.is_seasonal(sample, a[season] + b[sample.storm], among) for a, b in draws
        )

    assert flagged(0, 1) <= 3 and flagged(0.5, 1) <= 12
    assert flagged(1, 0) == 100 and flagged(1, 0.3) >= 95
    assert not any(screening.is_seasonal(sample, sample.values(x), among) for x in OCEAN_COLUMNS)


@pytest.mark.parametrize(("spread", "step"), [(0.11, 0.1), (2.3, 2), (44, 50), (800, 1000)])
def test_a_users_column_is_stepped_by_the_round_number_nearest_its_spread(spread, step):
    own = np.random.default_rng(0).normal(7, spread, len(redrawn.real_sample().storm))
    assert screening.step(with_columns(own=own), "own") == pytest.approx(step)


def test_no_result_depends_on_a_predictors_unit():
    sst = redrawn.real_sample().values("sst_c")
    units = {"own": 1, "tiny": 1e-13, "huge": 1e13}
    sample = with_columns(**{name: sst * unit for name, unit in units.items()})
    outcomes, settings = Outcomes.of(sample, redrawn.RI), redrawn.SETTINGS["onset"]
    odds = onset.onset_table(outcomes, list(units), settings)
    given = pd.DataFrame(row_of(outcomes, "blt_m", [name]) for name in units)
    trends = rise_frequency.chance_tables(outcomes, plans(*units), FEW)[1]
    scores = skill.skill_tables(outcomes.among(sample.season > 2013), list(units), FEW)["table"]
    for numbers in (
        odds.query("adjustment == 'full'")[["odds_ratio", "low", "p"]],
        given[["odds_ratio", "p"]],
        trends[["slope", "p"]],
        scores[["skill", "gain_low"]].tail(3),
    ):
        assert_allclose(numbers, numbers.iloc[[0, 0, 0]], rtol=1e-6, equal_nan=False)


def test_a_long_tail_does_not_make_a_probability_change_by_more_than_one():
    tailed = np.random.default_rng(0).lognormal(0, 4, len(redrawn.real_sample().storm))
    _, trends = null.null_tables(with_columns(own=tailed), plans("own"), FEW)
    assert abs(trends["observed"][0]) < 1


def test_a_trend_does_not_depend_on_the_unit():
    sst = redrawn.real_sample().values("sst_c")
    sample = with_columns(own=sst, tiny=sst * 2.0**-34)
    edges = np.array([0, 27, 28, 29, 40])
    cut = {
        column: (column, plan("blt_m", columns=[column, "intensity_kt"], boxes={column: list(x)}))
        for column, x in (("own", edges), ("tiny", edges * 2.0**-34))
    }
    _, trends = null.null_tables(sample, cut, FEW)
    own, tiny = trends["observed"] / trends["per"]
    assert tiny * 2.0**-34 == pytest.approx(own)


def test_moving_the_storms_across_the_date_line_changes_no_odds_ratio():
    here = with_columns()
    moved = here.fixes.assign(lon=(here.values("lon") + 240 + 180) % 360 - 180)
    there = Sample(moved, Box(140, -160, 0, 40), here.context)

    def ratios(sample):
        outcomes = Outcomes.of(sample, redrawn.RI)
        vars(sample)["basin"] = np.full(len(moved), "NA")
        rows = (row_of(outcomes, *x) for x in (("lon", []), ("blt_m", ["lon"])))
        return [row["odds_ratio"] for row in rows]

    assert ratios(there) == pytest.approx(ratios(here))
    assert "date line" in screening.sections(there, plans("lon"))["lon"]
    assert isinstance(screening.sections(here, plans("lon"))["lon"], Section)


def test_a_column_that_the_ocean_leaves_empty_is_not_dropped_in_silence():
    outcomes = Outcomes.of(with_columns(tchp_kj_cm2=np.nan, prior_tchp_kj_cm2=np.nan), redrawn.RI)
    table = onset.onset_table(outcomes, ["tchp_kj_cm2"], redrawn.SETTINGS["onset"])
    assert table["note"].tolist() == ["No odds ratio: it has no values."] * 2


def test_an_anomaly_asked_of_a_climatology_is_a_clear_error():
    with pytest.raises(InputError, match="no column anomaly_sst_c; only a dated ocean has it"):
        null.null_tables(redrawn.real_sample(), plans("anomaly_sst_c"), FEW)


def test_one_band_open_at_both_ends_gives_no_warning():
    whole = plan("blt_m", boxes={"blt_m": [-np.inf, np.inf]})
    with warnings.catch_warnings(action="error"):
        assert len(Pathways(Section("whole", redrawn.real_sample(), whole)).boxes()) == 7
