import subprocess
import sys

SMALL_DENSE_WORK = """
import sys
import numpy as np
from hurricane_tpt.markov import Chain, Domain, Grid, hitting_probability, ulam

def loaded():
    return {"scipy", "xarray", "pandas", "netCDF4"} & set(sys.modules)

points = np.random.default_rng(0).normal(size=500)
chain = ulam(points, Grid.equal_counts(points, 4, Domain.trimmed(points, 0.1)))
hitting_probability(chain.transition_matrix, 0, 3)
assert not loaded(), loaded()
chain.save("chain.nc")
Chain.load("chain.nc")
assert loaded() == {"netCDF4"}, loaded()
"""


def test_a_small_dense_chain_needs_no_heavy_library(tmp_path):
    subprocess.run([sys.executable, "-c", SMALL_DENSE_WORK], cwd=tmp_path, check=True)
