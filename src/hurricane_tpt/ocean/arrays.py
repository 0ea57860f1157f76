"""The types of the arrays that the ocean's modules pass to one another."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Times = NDArray[np.datetime64]
