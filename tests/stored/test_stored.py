"""Files as each format version stored them, from generated data. They must open for ever."""

from pathlib import Path

import numpy as np
import pytest

from hurricane_tpt.geography import Box
from hurricane_tpt.markov import Chain
from hurricane_tpt.ocean.grids.computing import build_grids
from hurricane_tpt.ocean.sampling import sample
from hurricane_tpt.settings.loading import load_settings
from hurricane_tpt.settings.reading import read_config
from hurricane_tpt.sources.cache import Cache
from tests.markov.chains import dense

OLD = Path(__file__).with_name("version_1")


@pytest.mark.parametrize("kind", ["dense", "sparse"])
def test_chains(kind):
    chain = Chain.load(OLD / f"generated_chain_{kind}.nc")
    assert chain.labels == ("a", "b", "out") and chain.nirvana == (2,)
    assert dense(chain.transition_matrix).tolist() == [
        [0.5, 0.25, 0.25],
        [0.25, 0.75, 0],
        [1, 0, 0],
    ]
    assert chain.dropped_transitions == (("b", "c", 1), ("out", "out", 5))


def test_grids_and_cached_crops(tmp_path):
    cache = Cache(OLD / "cache", Box(0, 1, 0, 1))
    names = [f"{name}_20000{month}.nc" for name in ("votemper", "vosaline") for month in (1, 2)]
    build_grids([cache.find("cds", name) for name in names], tmp_path / "new.nc", cache.box, "")
    for grids in (OLD / "generated_layers.nc", tmp_path / "new.nc"):
        np.testing.assert_allclose(sample(grids, ["2000-02-01"], [0], [0])["ild_m"], 35.5, 1e-4)


def test_config():
    stored = read_config(OLD / "config.yaml")
    assert load_settings(Path(__file__).parents[2], stored)["ri"] == stored["ri"]
