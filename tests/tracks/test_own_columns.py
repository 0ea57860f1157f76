"""A user's columns beside those that we compute."""

import numpy as np
import pytest

from hurricane_tpt import Study
from hurricane_tpt.errors import InputWarning
from tests.tracks.storms import random_storms

STORMS = random_storms(0, 3)
STORMS = STORMS.assign(lat=15.0, lon=-50 - 0.5 * STORMS.groupby("storm_id").cumcount())
SEASONS = {"seasons": [1999, 2001]}


@pytest.fixture(scope="module")
def with_ocean():
    return Study.from_tracks(STORMS, tracks=SEASONS)


@pytest.fixture(scope="module")
def without_ocean():
    return Study.from_tracks(STORMS, tracks=SEASONS, ocean={"source": "none"})


def assigned(study, *names):
    """Assign one column after another, with the values 1, 2 and so on."""
    for value, name in enumerate(names, 1):
        study = study.assign(**{name: np.full(len(STORMS), value)})
    fixes = study.fixes
    assert fixes.columns.is_unique
    assert {name: fixes[name][0] for name in names} == {x: i for i, x in enumerate(names, 1)}
    return fixes


@pytest.mark.parametrize(
    "names",
    [
        ("mean_shear", "shear"),
        ("prior_sst_c", "sst_c"),
        ("sst_c", "sst_c"),
        ("sst_c", "prior_sst_c"),
    ],
)
def test_only_what_we_computed_is_renamed(with_ocean, without_ocean, names):
    assert not assigned(without_ocean, *names).filter(like="computed_").columns.size
    ours, kept = with_ocean.fixes, assigned(with_ocean, *names).filter(like="computed_")
    replaced = ["sst_c", "prior_sst_c"] if "sst_c" in names else []
    assert list(kept) == [f"computed_{name}" for name in replaced]
    np.testing.assert_array_equal(kept, ours[replaced])


def test_a_column_with_a_fixed_name_can_be_used_as_the_warning_says():
    with pytest.warns(InputWarning, match="yours can be used as input_speed_kt"):
        study = Study.from_tracks(
            STORMS.assign(speed_kt=7.0),
            tracks=SEASONS,
            ocean={"source": "none"},
            predictors=["input_speed_kt"],
        )
    assert set(study.fixes["input_speed_kt"]) == {7}
