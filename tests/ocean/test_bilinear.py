"""The weights of a cell's corners."""

import numpy as np
from numpy.testing import assert_allclose

from hurricane_tpt.ocean.bilinear import corners


def test_nothing_is_interpolated_between_two_separate_regions():
    lat, lon = np.array([10.0, 11]), np.array([-90.0, -89, -88, -50, -49, -48])
    cells, weights = corners(lat, lon, np.full(2, 10.5), np.array([-88.25, -70]))
    assert cells[0].tolist() == [1, 2, 7, 8]
    assert_allclose(weights, [[0.125, 0.375, 0.125, 0.375], [0, 0, 0, 0]])
