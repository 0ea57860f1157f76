"""Ways to cut a state space into cells."""

from collections.abc import Sequence
from itertools import pairwise, product
from math import prod
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from hurricane_tpt.arrays import Flags, Floats, Indices
from hurricane_tpt.errors import InputError
from hurricane_tpt.markov._checks import Seed, positive_integer

MAX_CELLS = 10_000_000


def as_points(points: ArrayLike, dimensions: int | None = None) -> Floats:
    """Return points with shape (count, dimensions); a flat array is points on a line."""
    try:
        values = np.asarray(points, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(
            "points must be one array of numbers; join trajectories with numpy.concatenate"
        ) from error
    values = values[:, None] if values.ndim == 1 else values
    if values.ndim != 2 or dimensions not in (None, values.shape[1]):
        raise InputError(
            f"points must have shape (count, {dimensions or 'dimensions'}), not {values.shape}"
        )
    return values


def _known_points(points: ArrayLike, domain: "Domain | None" = None) -> Floats:
    values = as_points(points)
    values = values[np.isfinite(values).all(axis=1) if domain is None else domain.contains(values)]
    if not len(values):
        raise InputError("no point is finite and inside the domain, so nothing can be partitioned")
    return values


class Domain:
    """A closed box from `lower` to `upper`, each of shape (dimensions,). Outside is nirvana."""

    def __init__(self, lower: ArrayLike, upper: ArrayLike) -> None:
        self.lower = np.atleast_1d(np.array(lower, dtype=float))
        self.upper = np.atleast_1d(np.array(upper, dtype=float))
        if self.lower.shape != self.upper.shape or not np.all(self.lower <= self.upper):
            raise InputError(
                f"a domain needs lower <= upper on each axis, not {lower!r}, {upper!r}"
            )

    @classmethod
    def scaled(cls, points: ArrayLike, epsilon: float = 1.0) -> Self:
        """Return the points' bounding box, scaled about its centre by `epsilon` in (0, 1]."""
        if not 0 < epsilon <= 1:
            raise InputError(f"epsilon must be above 0 and at most 1, not {epsilon}")
        values = _known_points(points)
        margin = np.ptp(values, axis=0) * (1 - epsilon) / 2
        return cls(values.min(axis=0) + margin, values.max(axis=0) - margin)

    @classmethod
    def trimmed(cls, points: ArrayLike, fraction: float) -> Self:
        """Return a box that leaves `fraction` of the points outside, or fewer if values tie.

        Every tail of every axis is cut at the same quantile.
        """
        if not 0 <= fraction < 1:
            raise InputError(f"the fraction outside must be at least 0 and below 1, not {fraction}")
        values = _known_points(points)
        ordered, last = np.sort(values, axis=0), len(values) - 1
        low, high = 0, last // 2
        while low < high:
            cut = (low + high + 1) // 2
            outside = ~cls(ordered[cut], ordered[last - cut]).contains(values)
            low, high = (cut, high) if outside.mean() <= fraction else (low, cut - 1)
        return cls(ordered[low], ordered[last - low])

    def contains(self, points: ArrayLike) -> Flags:
        """Tell which points are inside; NaN is not."""
        values = as_points(points, len(self.lower))
        return np.asarray(((values >= self.lower) & (values <= self.upper)).all(axis=1))


class Grid:
    """Rectilinear boxes, numbered with the last axis running fastest.

    A box holds its lower edge; the last on each axis holds its upper edge too.

    Parameters
    ----------
    edges : sequence of array_like
        Increasing edges for each axis. The outermost may be infinite.
    domain : Domain, optional
        Points outside it are in no box, wherever the edges lie.
    """

    def __init__(self, edges: Sequence[ArrayLike], domain: Domain | None = None) -> None:
        self.edges = tuple(np.array(axis, dtype=float) for axis in edges)
        self.domain = domain
        for number, axis in enumerate(self.edges):
            if axis.ndim != 1 or len(axis) < 2 or not np.all(axis[1:] > axis[:-1]):
                raise InputError(
                    f"axis {number} needs two or more increasing edges, not {axis.tolist()}; "
                    "give a list of edges for each axis"
                )
        self.shape = tuple(len(axis) - 1 for axis in self.edges)
        self.size = prod(self.shape)
        if not self.edges or self.size > MAX_CELLS:
            raise InputError(f"a grid needs an axis and at most {MAX_CELLS:,} boxes: {self.shape}")

    @classmethod
    def equal_widths(
        cls, points: ArrayLike, boxes: int | Sequence[int], domain: Domain | None = None
    ) -> Self:
        """Cut the domain, by default the points' bounding box, into `boxes` on each axis."""
        domain = domain or Domain.scaled(points)
        axes = zip(domain.lower, domain.upper, _per_axis(boxes, len(domain.lower)), strict=True)
        return cls([np.linspace(low, high, count + 1) for low, high, count in axes])

    @classmethod
    def equal_counts(
        cls, points: ArrayLike, boxes: int | Sequence[int], domain: Domain | None = None
    ) -> Self:
        """Cut each axis at quantiles of the points in the domain. Tied edges are merged."""
        domain = domain or Domain.scaled(points)
        values = _known_points(points, domain)
        edges = []
        for axis, count in enumerate(_per_axis(boxes, values.shape[1])):
            inner = np.quantile(values[:, axis], np.arange(1, count) / count)
            edges.append(np.unique([domain.lower[axis], *inner, domain.upper[axis]]))
        return cls(edges)

    @property
    def centres(self) -> Floats:
        """The middle of each box, shape (size, dimensions)."""
        with np.errstate(invalid="ignore"):  # a box that is open at both ends has no middle
            middles = [(axis[:-1] + axis[1:]) / 2 for axis in self.edges]
        return np.stack(np.meshgrid(*middles, indexing="ij"), axis=-1).reshape(self.size, -1)

    @property
    def labels(self) -> list[str]:
        """A name for each box, such as ``0..10, 34..64``."""
        axes = [_span_names(axis) for axis in self.edges]
        return [", ".join(spans) for spans in product(*axes)]

    def assign(self, points: ArrayLike) -> Indices:
        """Return each point's box, or -1 if it is in none."""
        values = as_points(points, len(self.edges))
        inside = self.domain.contains(values) if self.domain else np.ones(len(values), dtype=bool)
        cells = np.zeros(len(values), dtype=np.intp)
        for axis, column in zip(self.edges, values.T, strict=True):
            inside &= (column >= axis[0]) & (column <= axis[-1])
            cells *= len(axis) - 1
            cells += np.searchsorted(axis[1:-1], column, side="right")
        cells[~inside] = -1
        return cells


class Voronoi:
    """Cells of the points nearest to each centre.

    Parameters
    ----------
    centres : array_like, shape (size, dimensions)
    domain : Domain, optional
        Points outside it are in no cell. Without it the cells fill all space.
    scale : float or array_like of shape (dimensions,), optional
        The length that counts as 1 on each axis, for axes in different units.
    """

    def __init__(
        self, centres: ArrayLike, domain: Domain | None = None, scale: ArrayLike = 1.0
    ) -> None:
        self.centres = as_points(centres).copy()
        self.domain = domain
        self.scale = np.array(scale, dtype=float)
        self.size = len(self.centres)
        distinct = len(np.unique(self.centres, axis=0)) == self.size
        if not (self.size and distinct and np.isfinite(self.centres).all()):
            raise InputError("Voronoi cells need centres that are finite and all different")
        if self.scale.shape not in ((), self.centres.shape[1:]) or not np.all(self.scale > 0):
            raise InputError(f"scale must be one positive length, or one an axis, not {scale!r}")

    @classmethod
    def kmeans(
        cls, points: ArrayLike, cells: int, domain: Domain | None = None, seed: Seed = 0
    ) -> Self:
        """Place the centres by k-means, with each axis in units of its standard deviation."""
        from scipy.cluster.vq import kmeans2

        values = _known_points(points, domain)
        distinct = len(np.unique(values, axis=0))
        if positive_integer(cells, "cells") > distinct:
            raise InputError(f"{distinct} distinct points cannot fill {cells} cells; ask for fewer")
        spread = values.std(axis=0)
        scale = np.where(spread > 0, spread, 1)
        rng = np.random.default_rng(seed)
        centres, _ = kmeans2(values / scale, cells, iter=50, minit="++", rng=rng)
        return cls(np.unique(centres.reshape(cells, -1), axis=0) * scale, domain, scale)

    @property
    def labels(self) -> list[str]:
        """A name for each cell."""
        return [f"cell {number}" for number in range(self.size)]

    def assign(self, points: ArrayLike) -> Indices:
        """Return each point's cell, or -1 if it is in none."""
        from scipy.spatial import KDTree

        values = as_points(points, self.centres.shape[1])
        inside = np.isfinite(values).all(axis=1)
        if self.domain:
            inside &= self.domain.contains(values)
        cells = np.full(len(values), -1, dtype=np.intp)
        cells[inside] = KDTree(self.centres / self.scale).query(values[inside] / self.scale)[1]
        return cells


def _per_axis(boxes: int | Sequence[int], dimensions: int) -> list[int]:
    counts = [boxes] * dimensions if not np.iterable(boxes) else list(boxes)
    if len(counts) != dimensions:
        raise InputError(f"give one number of boxes, or one for each of {dimensions} axes: {boxes}")
    return [positive_integer(count, "the number of boxes") for count in counts]


def _span_names(edges: Floats) -> list[str]:
    """Name the spans of an axis with enough digits to tell its edges apart."""
    for digits in (4, 8, 17):
        names = [f"{edge:.{digits}g}" for edge in edges]
        if len(set(names)) == len(names):
            break
    return [f"{low}..{high}" for low, high in pairwise(names)]
