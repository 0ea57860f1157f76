"""What the settings make of questions, chosen predictors and unusual definitions."""

import pytest

from hurricane_tpt import InputError
from hurricane_tpt.figures import figures_of
from hurricane_tpt.settings import views
from hurricane_tpt.settings.keywords import as_question
from hurricane_tpt.settings.loading import load_settings, workflow_home


def settings(**changes):
    return load_settings(workflow_home(), changes)


def test_the_defaults_that_the_code_knows_are_those_of_the_config():
    default = settings()
    assert (default["predictors"], default["ri"]) == (views.DEFAULT_PREDICTORS, views.DEFAULT_RI)
    assert views.given_groups(default["onset"]) == views.DEFAULT_GIVEN


@pytest.mark.parametrize(
    ("keywords", "advice"),
    [
        ({"bands": [15, 5]}, "bands must increase"),
        ({"bands": [5, float("inf")]}, "bands has an infinite edge; leave it out"),
        ({"by": {"lat": [20, 20]}}, "by.lat must increase"),
        ({"by": {"lat": 20}}, "by.lat must be a list of one to nine edges"),
        ({"by": {"lat": [20], "lon": [-60]}}, "by must be one column with its edges"),
        ({"by": {"blt_m": [20]}, "bands": [5]}, "keep one of the two"),
        ({"given": ["blt_m"]}, "take it out of given"),
        ({"given": ["ri"]}, "given must be numeric columns that do not define RI"),
        ({"threshold_kt": [30, 30]}, "threshold_kt must be a rise in knots"),
        ({"threshold": 30}, "did you mean .*threshold_kt"),
        ({"bands": [*range(9)], "by": {"lat": [*range(9)]}}, "100 parts together"),
    ],
)
def test_a_mistake_gets_the_same_advice_in_a_file_and_from_python(keywords, advice):
    with pytest.raises(InputError, match=rf"(?=.*questions\.mine\.).*{advice}"):
        settings(questions={"mine": {"predictor": "blt_m", **keywords}})
    with pytest.raises(InputError, match=rf"^(?!.*questions).*{advice}"):
        as_question("blt_m", keywords)


def test_a_questions_columns_are_read_and_its_figure_comes_first():
    question = {"predictor": "nohc", "given": ["shrd", "sst_c"], "by": {"enso": [0]}}
    asked = settings(questions={"heat": question})
    assert views.own_columns(asked)["needed"] == ["enso", "nohc", "shrd"]
    without_ocean = settings(questions={"heat": question}, ocean={"source": "none"})
    assert "sst_c" in views.own_columns(without_ocean)["needed"]
    first = next(iter(figures_of(asked).values()))
    assert (first.name, first.caption) == ("fig_question_heat", "fig_question.rst")
    assert first.is_default(asked) and first.group == "question"


@pytest.mark.parametrize(
    ("predictors", "heatmaps"),
    [
        (views.DEFAULT_PREDICTORS, []),
        ([*views.DEFAULT_PREDICTORS, "shear"], ["shear"]),
        (["blt_m", "sst_c"], ["sst"]),
        (["a/b {c}", "BLT"], ["a_b_c_", "blt_"]),
    ],
)
def test_a_chosen_predictor_gets_a_heatmap_of_its_own(predictors, heatmaps):
    figures = figures_of(settings(predictors=predictors)).values()
    assert [x.name.removeprefix("fig_heatmap_") for x in figures if x.predictor] == heatmaps


def test_a_predictor_with_a_section_of_its_own_gets_no_second_heatmap():
    section = {"columns": ["shear", "intensity_kt"], "boxes": {"shear": [0, 10, 50]}}
    figures = figures_of(settings(predictors=["shear"], chains={"sections": {"mine": section}}))
    assert "fig_heatmap_mine" in figures and not any(x.predictor for x in figures.values())


@pytest.mark.parametrize(
    ("ri", "thresholds", "ending"),
    [
        ({}, None, "annual salinity)."),
        ({"threshold_kt": 35}, None, " RI: a rise of at least 35 kt in 24 h."),
        ({"inclusive": False, "window_hours": 48}, None, " RI: a rise of more than 30 kt in 48 h."),
        ({"window": "forward"}, None, " kt in 24 h, forward from the fix."),
        ({"threshold_kt": 40}, [35, 25, 30], " RI: a rise of at least 25, 30 or 35 kt in 24 h."),
        ({"threshold_kt": 40}, 30, "annual salinity)."),
    ],
)
def test_the_datas_name_states_an_unusual_definition_of_ri(ri, thresholds, ending):
    question = thresholds and {"predictor": "blt_m", "threshold_kt": thresholds}
    assert views.data_name(settings(ri=ri), question).endswith(ending)


def test_the_datas_name_states_converted_winds_and_one_basin_spans_no_others():
    default = settings()
    converted = {**default, "tracks": {**default["tracks"], "wind_averaging_minutes": 10}}
    assert "1980-2023, ten-minute winds converted." in views.data_name(converted)
    assert not views.spans_basins(settings(region={"basin": "EP"}))
