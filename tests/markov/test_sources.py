import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

from hurricane_tpt import InputError, TransitionPaths, single_source_cdfs
from hurricane_tpt.markov import (
    Grid,
    _large,
    _sources,
    hitting_probability,
    single_source_committors,
    source_set_cdfs,
    ulam,
)
from tests.markov.chains import birth_death, lattice_chain, random_chain


@pytest.mark.parametrize("steps", [1, 2, 3, 12, 100])
@pytest.mark.parametrize("seed", range(6))
def test_all_single_sources_equal_one_at_a_time(seed, steps):
    P, target, avoid = random_chain(25, seed, density=0.06), [3, 4], [7, 8, 9][: seed % 4]
    cdfs = single_source_cdfs(P, target, steps, avoid)
    committors = single_source_committors(P, target, avoid)
    for state in range(25):
        if state in target + avoid:
            assert np.isnan(cdfs[state]).all() and np.isnan(committors[state]).all()
        else:
            paths = TransitionPaths(P, state, target, avoid)
            assert_allclose(cdfs[state], paths.time_cdf(steps), rtol=0, atol=1e-10)
            assert_allclose(committors[state], paths.forward_committor, rtol=0, atol=1e-10)


def test_states_cut_off_by_avoided_ones_are_missing():
    cdfs = single_source_cdfs(birth_death(7, 0.3, 0.3), 6, 3, avoid=2)
    assert np.isnan(cdfs[:, 0]).tolist() == [True, True, True, False, False, False, True]
    assert np.isnan(single_source_cdfs(birth_death(3, 0.3, 0.3), 2, 3, avoid=1)).all()


def test_sparse_equals_dense_across_blocks(monkeypatch):
    monkeypatch.setattr(_large, "_BLOCK_ENTRIES", 50_000)
    P = lattice_chain(22, 22)
    expected = single_source_cdfs(P.toarray(), [200], 60, avoid=[0])
    for state in (1, 201, 483):
        assert_allclose(expected[state], TransitionPaths(P, state, 200, 0).time_cdf(60), atol=1e-10)
    monkeypatch.setattr(_sources, "_DENSE_STATES", 100)
    assert_allclose(single_source_cdfs(P, [200], 60, avoid=[0]), expected, rtol=0, atol=1e-10)


@pytest.mark.parametrize("kind", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("seed", range(8))
def test_source_sets_equal_one_at_a_time(seed, kind):
    P = random_chain(20, seed, density=0.05)
    sources = [[0], [1, 2], [2, 5, 6], range(7, 15)]
    expected = [TransitionPaths(P, source, 19, [17, 18]).time_cdf(9) for source in sources]
    assert_allclose(source_set_cdfs(kind(P), sources, 19, 9, [17, 18]), expected, atol=1e-12)


def test_hitting_probability_lets_paths_return_and_loses_those_that_end():
    found = hitting_probability([[0.8, 0.2], [1, 0]], 1, 10, survival=[0.9, 1])
    assert_allclose(found[0], 0.18 * (1 - 0.72 ** np.arange(1, 11)) / 0.28)
    assert (found[1] == 1).all()


def test_hitting_probability_agrees_with_an_absorbing_matrix():
    P = random_chain(10, 0)
    absorbing = P.copy()
    absorbing[[3, 4]] = np.eye(10)[[3, 4]]
    expected = np.linalg.matrix_power(absorbing, 5)[:, 3]
    assert_allclose(hitting_probability(sparse.csr_array(P), 3, 5, avoid=4)[:, -1], expected)


@pytest.mark.parametrize("steps", [0, -1, 2.5, True])
def test_steps_must_be_a_positive_integer(steps):
    with pytest.raises(InputError, match="steps must be a whole number"):
        single_source_cdfs(birth_death(4, 0.3, 0.3), 3, steps)


@pytest.mark.parametrize(("reinjection", "chance"), [("data", 0.75), ("uniform", 0.25)])
def test_a_way_back_from_nirvana_counts_only_if_it_was_observed(reinjection, chance):
    # From state 0, one trajectory enters the target, one ends, and two go by way of nirvana.
    trajectories = [[0.5, 1.5, 0.5], [0.5, 9, 1.5], [0.5, 9, 1.5]]
    chain = ulam(trajectories, Grid([[0, 1, 2]]), reinjection=reinjection)
    found = hitting_probability(chain.transition_matrix, 1, 6, survival=chain.survival)
    assert found[0, -1] == pytest.approx(chance)


def test_a_trajectory_that_has_died_is_not_born_again():
    chain = ulam([[0.5, 1.5], [0.5], [0.5], [0.5]], Grid([[0, 1, 2]]), life_cycle=True)
    found = hitting_probability(chain.transition_matrix, 1, 20, survival=chain.survival)
    assert_allclose(found[0], 1 / 4)
