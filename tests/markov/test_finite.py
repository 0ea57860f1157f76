import numpy as np
import pytest
from pytpt import finite as pytpt
from scipy import sparse

from hurricane_tpt import InputError
from hurricane_tpt.markov import FiniteTimePaths, TransitionPaths
from tests.markov.chains import birth_death, close, dense, random_chain, walkers


@pytest.mark.parametrize("kind", [np.asarray, sparse.csr_array, sparse.coo_matrix])
@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_pytpt(seed, kind):
    matrices = [random_chain(25, 10 * seed + step, density=0.1) for step in range(7)]
    source, target = [0, 4, 7], [2, 20]
    initial = np.eye(25)[4] if seed % 2 else np.random.default_rng(seed).dirichlet(np.ones(25))
    paths = FiniteTimePaths([kind(P) for P in matrices], initial, source, target)
    assert (paths.density[1] == 0).any() == seed % 2, "half of the cases have states without mass"

    sets = np.array(source), np.array(target), np.setdiff1d(range(25), source + target)
    peer = pytpt.tpt(lambda step: matrices[step], 8, *sets, initial)
    peer.compute_statistics()
    close(paths.density, peer.dens)
    close(paths.forward_committor, peer.q_f)
    close(paths.backward_committor, peer.q_b)
    close(paths.reactive_density, peer.reac_dens)
    close([dense(step) for step in paths.reactive_current], peer.current[:-1])
    close([dense(step) for step in paths.effective_current], peer.eff_current[:-1])
    close(paths.rate, peer.rate[:-1, 0])
    close(paths.arrival_rate, peer.rate[1:, 1])
    close(paths.transition_time, peer.av_length)
    assert sparse.issparse(paths.effective_current[0]) == (kind is not np.asarray)


def test_agrees_with_a_simulation_that_avoids_a_state():
    matrices = np.array([random_chain(7, seed, density=0.7) for seed in range(5)])
    initial = np.arange(7, 0, -1) / 28
    paths = FiniteTimePaths(matrices, initial, source=[0, 1], target=[2], avoid=[3])

    states = walkers(matrices, initial, 100_000, seed=0)
    last_set, next_set = states.copy(), states.copy()  # states above 3 are in no set
    for time in range(1, 6):
        last_set[:, time] = np.where(states[:, time] > 3, last_set[:, time - 1], states[:, time])
        back = 5 - time
        next_set[:, back] = np.where(states[:, back] > 3, next_set[:, back + 1], states[:, back])
    came, goes = last_set < 2, next_set == 2
    for time in range(6):
        here = states[:, time]
        seen = np.bincount(here)
        close(paths.forward_committor[time], np.bincount(here, goes[:, time]) / seen, 0.02)
        close(paths.backward_committor[time], np.bincount(here, came[:, time]) / seen, 0.02)
        close(paths.reactive_density[time], np.bincount(here, (came & goes)[:, time]) / 1e5, 0.002)
    reactive = came[:, :-1] & goes[:, 1:]
    current = np.zeros((5, 7, 7))
    np.add.at(current, (np.arange(5), states[:, :-1], states[:, 1:]), reactive / 1e5)
    close(paths.reactive_current, current, 0.002)
    close(paths.rate, current[:, :2].sum(axis=(1, 2)), 0.003)
    close(paths.arrival_rate, current[:, :, 2].sum(axis=1), 0.003)
    assert paths.rate.min() > 0.01


def test_the_middle_of_a_long_stationary_window_is_stationary():
    P = random_chain(10, 0)
    endless = TransitionPaths(P, 0, [1, 2], avoid=5)
    window = FiniteTimePaths([P] * 400, endless.stationary_distribution, 0, [1, 2], avoid=5)
    for name in ("forward_committor", "backward_committor", "reactive_current", "rate"):
        close(getattr(window, name)[200], getattr(endless, name))


def test_a_window_too_short_for_any_path():
    P = birth_death(4, 0.3, 0.2)
    P[3] = [0, 0, 0, 1]  # reducible
    short, enough = (FiniteTimePaths([P] * steps, [1, 0, 0, 0], 0, 3) for steps in (2, 3))
    assert not short.rate.any() and np.isnan(short.transition_time)
    close(enough.rate, [0.3**3, 0, 0])
    close(enough.transition_time, 2)


def test_changing_the_callers_arrays_changes_nothing():
    P, initial = np.array([[0.5, 0.5], [0, 1]]), np.array([1.0, 0])
    paths = FiniteTimePaths([P, sparse.csr_array(P)], initial, 0, 1)
    P[:], initial[:] = 0, 0
    close(paths.rate, [0.5, 0.25])


GOOD, EVEN = birth_death(4, 0.3, 0.3), [0.25] * 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((GOOD, EVEN, 0, 3), "a transition matrix for each step"),
        ((sparse.csr_array(GOOD), EVEN, 0, 3), "a transition matrix for each step"),
        (([], EVEN, 0, 3), "a transition matrix for each step"),
        (([GOOD, GOOD * 0.9], EVEN, 0, 3), "step 1: .* not stochastic: the rows of states 0, 1"),
        (([GOOD, GOOD, np.eye(3)], EVEN, 0, 3), "step 2: .* has 3 states"),
        (([GOOD], 0, 0, 3), "a probability for each of 4 states"),
        (([GOOD], [1, -1, np.nan, 1], 0, 3), "negative or not finite in states 1, 2"),
        (([GOOD], [0] * 4, 0, 3), "sums to 0, not 1"),
        (([GOOD], EVEN, [], 3), "source is empty"),
        (([GOOD], EVEN, 0, 3, 3), "target and the avoided set overlap in state 3"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        FiniteTimePaths(*arguments)
