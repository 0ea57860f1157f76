from itertools import pairwise

import numpy as np
import pytest
from deeptime.markov import reactive_flux
from scipy import sparse

from hurricane_tpt import InputError, TransitionPaths
from hurricane_tpt.markov.algebra import net_current
from hurricane_tpt.markov.routes import dominant_routes
from tests.markov.chains import birth_death, close, lattice_chain, random_chain, walkers


def current_of(pathways, size):
    current = np.zeros((size, size))
    for states, flux in pathways:
        current[states[:-1], states[1:]] += flux
    return current


@pytest.mark.parametrize(
    ("P", "source", "target", "fraction"),
    [
        (random_chain(12, 0), [0], [1], 0.99),
        (random_chain(14, 1), [0, 4, 7], [2, 9], 0.9),
        (random_chain(30, 2, density=0.05), [3, 4], [5], 0.9),
        (lattice_chain(4, 5).toarray(), [0], [19], 0.9),
    ],
)
def test_agrees_with_deeptime(P, source, target, fraction):
    routes, fluxes = reactive_flux(P, source, target).pathways(fraction)
    for kind in (np.asarray, sparse.csr_array):
        ours = TransitionPaths(kind(P), source, target).pathways(fraction)
        assert [states for states, _ in ours] == [list(route) for route in routes]
        close([flux for _, flux in ours], fluxes, 1e-13)


def test_agrees_with_the_loop_erased_paths_of_a_simulation():
    # Three ways from 0 to 5, with waits and steps back; 6 is avoided.
    P = np.array(
        [
            [0.1, 0.4, 0.0, 0.4, 0.0, 0.1, 0.0],
            [0.1, 0.3, 0.6, 0.0, 0.0, 0.0, 0.0],
            [0.0, 0.3, 0.2, 0.0, 0.0, 0.5, 0.0],
            [0.2, 0.0, 0.0, 0.2, 0.4, 0.0, 0.2],
            [0.0, 0.0, 0.0, 0.4, 0.1, 0.5, 0.0],
            [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
            [0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0],
        ]
    )
    stopping = np.where(np.isin(range(7), [0, 5, 6])[:, None], np.eye(7), P)
    trips = walkers([stopping] * 60, P[0], 30_000, seed=0)
    shares = np.bincount(trips[trips[:, -1] == 5, 0])[[1, 3, 5]] / len(trips)

    paths = TransitionPaths(P, 0, 5, avoid=6)
    routes, fluxes = zip(*paths.pathways(1), strict=True)
    assert routes == ([0, 1, 2, 5], [0, 3, 4, 5], [0, 5])
    close(fluxes / paths.stationary_distribution[0], shares, 0.007)


def test_current_that_circulates_is_in_no_route():
    P = np.zeros((5, 5))
    P[[0, 1, 2, 3, 3, 4], [1, 2, 3, 1, 4, 0]] = [1, 1, 1, 0.9, 0.1, 1]
    paths = TransitionPaths(P, 0, 4)
    close(paths.effective_current[3, 1], 9 * paths.rate)
    assert paths.pathways(1) == [([0, 1, 2, 3, 4], pytest.approx(1 / 32))]


@pytest.mark.parametrize("seed", range(15))
def test_routes_are_simple_ordered_and_carry_the_whole_rate(seed):
    P = random_chain(20, seed, density=0.2)
    if seed % 2:  # many equal fluxes
        P = (P > 0) / (P > 0).sum(axis=1, keepdims=True)
    paths = TransitionPaths(P, [0, 1], [2, 3], avoid=[4])
    pathways = paths.pathways(1)
    fluxes = np.array([flux for _, flux in pathways])
    assert all(first * (1 + 1e-9) >= second > 0 for first, second in pairwise(fluxes))
    assert fluxes.sum() == pytest.approx(paths.rate, rel=1e-12)
    for states, _ in pathways:
        assert states[0] in (0, 1) and states[-1] in (2, 3) and min(states[1:-1], default=5) > 4
        assert len(set(states)) == len(states)
    left = paths.effective_current - current_of(pathways, 20)
    assert left.min() > -1e-15
    close(left.sum(axis=0), left.sum(axis=1), 1e-14)  # only cycles remain
    enough = np.argmax(fluxes.cumsum() >= 0.9 * paths.rate) + 1
    assert paths.pathways() == pathways[:enough]


@pytest.mark.parametrize("fraction", [0.5, 0.9, 1])
@pytest.mark.parametrize("seed", range(5))
def test_rounding_error_chooses_no_route(seed, fraction):
    # Thirty walks from 0 to 11 give a current of small whole numbers, many of them equal.
    rng, current = np.random.default_rng(seed), np.zeros((12, 12))
    for _ in range(30):
        walk = [0, *rng.integers(1, 11, rng.integers(1, 6)), 11]
        np.add.at(current, (walk[:-1], walk[1:]), 1)
    source, target = np.arange(12) == 0, np.arange(12) == 11
    exact = dominant_routes(net_current(current), source, target, fraction)
    for scale, kind in ((1 / 3, np.asarray), (1e-15, sparse.csr_array), (7e13, np.asarray)):
        noisy = scale * current * (1 + 1e-14 * rng.normal(size=current.shape))
        found = dominant_routes(net_current(kind(noisy)), source, target, fraction)
        assert [states for states, _ in found] == [states for states, _ in exact]
        close([flux / scale for _, flux in found], [flux for _, flux in exact])


@pytest.mark.parametrize("kind", [np.asarray, sparse.csr_array])
def test_currents_that_balance_leave_no_net_current(kind):
    # Whatever goes down the dead end 1 - 3 - 4 must come back.
    P = np.zeros((5, 5))
    P[[0, 1, 1, 1, 2, 3, 3, 4, 4], [1, 0, 2, 3, 0, 1, 4, 3, 4]] = 10, 1, 2, 7, 10, 3, 7, 1, 9
    paths = TransitionPaths(kind(P / 10), 0, 2)
    assert np.transpose(paths.effective_current.nonzero()).tolist() == [[0, 1], [1, 2]]


@pytest.mark.parametrize("kind", [np.asarray, sparse.csr_array])
def test_no_reactive_path_gives_no_route(kind):
    assert TransitionPaths(kind(birth_death(6, 0.3, 0.3)), 0, 5, avoid=3).pathways() == []


@pytest.mark.parametrize("fraction", [0, 90, np.nan, "all"])
def test_bad_fraction(fraction):
    with pytest.raises(InputError, match="above 0 and at most 1"):
        TransitionPaths([[0, 1], [1, 0]], 0, 1).pathways(fraction)
