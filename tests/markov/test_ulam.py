from dataclasses import fields, replace

import netCDF4
import numpy as np
import pytest
import xarray as xr
from deeptime.markov.tools.estimation import count_matrix
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse import csr_array

from hurricane_tpt import InputError
from hurricane_tpt.markov import Chain, Domain, Grid, Voronoi, count_transitions, simulate, ulam
from tests.markov.chains import dense, lattice_chain, random_chain

CLOUD = np.random.default_rng(0).normal(size=(4000, 3)) * [1, 10, 100]

# a, b and c communicate; d is reached only through nirvana and e is a dead end.
LABELS = ["a", "b", "c", "d", "e", "out"]
COUNTS = np.array(
    [
        [2, 2, 0, 0, 1, 1],
        [0, 1, 3, 0, 0, 0],
        [4, 0, 0, 0, 0, 4],
        [1, 0, 0, 0, 0, 0],
        [0, 0, 0, 0, 2, 0],
        [1, 3, 0, 5, 0, 7],
    ]
)


def test_grid_agrees_with_histogramdd_also_on_edges():
    edges = [[-2, 0, 1], [-10, 0, 5, 20], [-100, 100]]
    points = np.vstack([CLOUD, [[1, 20, 100], [-2, -10, -100], [0, 5, 0], [np.nan, 0, 0]]])
    cells = Grid(edges).assign(points)
    assert_array_equal(np.bincount(cells[cells >= 0]), np.histogramdd(points, edges)[0].ravel())
    assert_array_equal(Grid(edges).assign(Grid(edges).centres), np.arange(6))


def test_equal_widths_and_counts():
    grid = Grid.equal_widths(CLOUD, [2, 3, 4])
    assert grid.shape == (2, 3, 4) and grid.assign(CLOUD).min() == 0
    assert_allclose(np.diff(grid.edges[2]), np.ptp(CLOUD[:, 2]) / 4)
    assert np.bincount(Grid.equal_counts(CLOUD[:, 1], 8).assign(CLOUD[:, 1])).tolist() == [500] * 8
    assert Grid.equal_counts([0] * 90 + [1, 2], 5).shape == (1,)


def test_domains():
    box = Domain.scaled([[0, 10], [4, 30]], 0.5)
    assert (box.lower.tolist(), box.upper.tolist()) == ([1, 15], [3, 25])
    for fraction in (0, 0.01, 0.3):
        outside = 1 - Domain.trimmed(CLOUD, fraction).contains(CLOUD).mean()
        assert fraction - 0.002 <= outside <= fraction + 1e-12


def test_voronoi_assigns_the_nearest_scaled_centre():
    domain = Domain.trimmed(CLOUD, 0.1)
    cells = Voronoi(CLOUD[:9], domain, scale=[1, 10, 100]).assign(CLOUD)
    nearest = np.linalg.norm((CLOUD[:, None] - CLOUD[:9]) / [1, 10, 100], axis=2).argmin(axis=1)
    assert_array_equal(cells, np.where(domain.contains(CLOUD), nearest, -1))


def test_kmeans_finds_planted_clusters_and_repeats():
    planted = np.array([[0, 0], [1, 1000], [2, 0]])
    points = planted.repeat(300, axis=0) + CLOUD[:900, :2] * [0.02, 2]
    assert_allclose(Voronoi.kmeans(points, 3).centres / [1, 1000], planted / [1, 1000], atol=0.01)
    assert_array_equal(*(Voronoi.kmeans(CLOUD, 9, seed=4).centres for _ in range(2)))


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize("lag", [1, 3])
def test_counts_agree_with_deeptime_and_recover_the_chain(lag, sparse):
    P = random_chain(6, 0, density=0.8)
    paths = [simulate(P, 0, steps, seed=steps) for steps in (20_000, 9_000, 2)]
    chain = ulam([path + 0.5 for path in paths], Grid([range(7)]), lag=lag, sparse=sparse)
    assert_array_equal(dense(chain.counts), count_matrix(paths, lag).toarray())
    assert_allclose(dense(chain.transition_matrix), np.linalg.matrix_power(P, lag), atol=0.03)
    assert chain.nirvana == () and chain.lag == lag


def test_gaps_marks_and_ends():
    x = np.array([0.5, 1.5, 9, 9, 0.5, 0.5, np.nan, 1.5, 0.5, 9, 1.5])
    chain = ulam(x, Grid([[0, 1, 2]]), marked={"event": np.arange(11) == 9})
    assert chain.labels == ("0..1", "1..2", "event", "nirvana")
    assert chain.counts.tolist() == [[1, 1, 1, 0], [1, 0, 0, 1], [0, 1, 0, 0], [1, 0, 0, 0]]
    assert_allclose(chain.survival, [3 / 4, 2 / 3, 1, 1 / 2])
    assert chain.missing_points == 1
    assert chain.paths("0..1", "event").time_cdf(1).tolist() == [1]


def test_connectivity_reports_all_that_it_drops():
    chain = Chain.from_counts(COUNTS, labels=LABELS, nirvana=5)
    assert chain.labels == ("a", "b", "c", "out") and chain.nirvana == (3,)
    assert chain.dropped_states == ("d", "e")
    assert chain.dropped_transitions == (
        ("a", "e", 1),
        ("d", "a", 1),
        ("e", "e", 2),
        ("out", "d", 5),
        ("out", "out", 7),
    )
    assert chain.counts.sum() + sum(n for *_, n in chain.dropped_transitions) == COUNTS.sum()
    assert Chain.from_counts(COUNTS, labels=LABELS, nirvana=5, keep=4).labels == ("e",)
    with pytest.raises(InputError, match="'d' was dropped"):
        chain.index("d")


def test_dense_and_sparse_counts_keep_the_same_component():
    rng = np.random.default_rng(0)
    for _ in range(60):
        counts = rng.integers(1, 9, (9, 9)) * (rng.random((9, 9)) < rng.uniform(0.05, 0.3))
        counts[0, 0] += rng.choice([1, 100])  # the busiest state is often in a small component
        kept = [Chain.from_counts(kind(counts)).labels for kind in (np.asarray, csr_array)]
        assert kept[0] == kept[1]


@pytest.mark.parametrize(
    ("rule", "row"),
    [("data", [0.25, 0.75, 0, 0]), ("uniform", [1 / 3] * 3 + [0]), (["a", 2], [0.5, 0, 0.5, 0])],
)
def test_reinjection(rule, row):
    chain = Chain.from_counts(COUNTS, labels=LABELS, nirvana=5, reinjection=rule)
    assert_allclose(chain.transition_matrix[-1], row)
    assert chain.counts[-1].tolist() == [1, 3, 0, 0]


@pytest.mark.parametrize("counts", [COUNTS, lattice_chain(16, 16)], ids=["dense", "sparse"])
def test_stationary_reinjection_is_its_own_stationary_distribution(counts):
    chain = Chain.from_counts(counts, nirvana=5, reinjection="stationary")
    inside = chain.stationary_distribution[:-1]
    assert_allclose(dense(chain.transition_matrix)[-1, :-1], inside / inside.sum(), atol=1e-12)


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize("fraction", [0, 0.1])
def test_save_and_load(tmp_path, sparse, fraction):
    grid = Grid.equal_counts(CLOUD, 2, Domain.trimmed(CLOUD, fraction))
    chain = replace(ulam(CLOUD, grid, lag=2, sparse=sparse), attributes={"data": "généré"})
    chain.save(tmp_path / "chain.nc")
    loaded = Chain.load(tmp_path / "chain.nc")
    for field in fields(Chain):
        ours, theirs = getattr(chain, field.name), getattr(loaded, field.name)
        assert type(ours) is type(theirs)
        np.testing.assert_equal(dense(ours), dense(theirs))
    with xr.open_dataset(tmp_path / "chain.nc") as plain:
        assert plain["counts"].sum() == chain.counts.sum()


def test_load_refuses_other_and_later_files(tmp_path):
    path = tmp_path / "chain.nc"
    Chain.from_counts(COUNTS).save(path)
    with netCDF4.Dataset(path, "a") as file:
        file.format_version = 99
    with pytest.raises(InputError, match=r"format version 99.*upgrade"):
        Chain.load(path)
    path.write_text("no chain")
    with pytest.raises(InputError, match="cannot be read as a chain"):
        Chain.load(path)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Grid([[0, 2, 1]]), "axis 0 needs two or more increasing edges"),
        (lambda: Grid([range(1000)] * 3), "at most 10,000,000 boxes"),
        (lambda: Domain.scaled(CLOUD, 1.5), "epsilon"),
        (lambda: Voronoi.kmeans([1, 1, 2], 3), "2 distinct points"),
        (lambda: ulam([CLOUD], Grid([[0, 1]])), r"shape \(count, 1\)"),
        (lambda: ulam(np.arange(3.0), Grid([[0, 1, 2, 3]])), "no path from any state back"),
        (lambda: ulam(np.array([0.5, 0.5, 7]), Grid([[0, 1]])), "none comes back"),
        (lambda: count_transitions([0, 3], [1, 1], 3), "not state 3"),
        (lambda: Chain.from_counts(COUNTS, nirvana=5, reinjection=[3]), "reinject at state 3"),
        (lambda: Chain.from_counts(COUNTS, reinjection="even"), "not 'even'"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
