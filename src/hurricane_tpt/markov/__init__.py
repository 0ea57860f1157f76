"""Ulam's method and transition path theory for open Markov chains. Arrays in, arrays out.

SciPy and netCDF4 are imported where they are used. Importing them takes longer than estimating a
small dense chain, which needs neither.
"""

from hurricane_tpt.markov._chain import Chain
from hurricane_tpt.markov._counts import count_transitions
from hurricane_tpt.markov._finite import FiniteTimePaths
from hurricane_tpt.markov._matrix import stationary_distribution
from hurricane_tpt.markov._partitions import Domain, Grid, Voronoi
from hurricane_tpt.markov._paths import TransitionPaths
from hurricane_tpt.markov._simulate import simulate
from hurricane_tpt.markov._sources import (
    hitting_probability,
    single_source_cdfs,
    single_source_committors,
    source_set_cdfs,
)
from hurricane_tpt.markov._ulam import ulam

__all__ = [
    "Chain",
    "Domain",
    "FiniteTimePaths",
    "Grid",
    "TransitionPaths",
    "Voronoi",
    "count_transitions",
    "hitting_probability",
    "simulate",
    "single_source_cdfs",
    "single_source_committors",
    "source_set_cdfs",
    "stationary_distribution",
    "ulam",
]
