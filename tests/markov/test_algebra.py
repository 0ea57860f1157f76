"""The formulas for stacks, against plain matrices."""

import numpy as np
import pytest

from hurricane_tpt.markov import TransitionPaths, algebra, stacks
from hurricane_tpt.markov.smoothing import Level, SmoothedChains
from tests.markov.chains import close, random_chain

STATES = np.arange(12)
TARGET, AVOID = STATES == 0, STATES == 1


def test_a_stack_and_chains_side_by_side_give_each_chains_own_chances():
    P = np.array([random_chain(12, seed) for seed in range(5)])
    before, after = np.divmod(np.arange(144), 12)
    together = stacks.side_by_side(P.reshape(5, -1), before, after, 12)
    expected = [TransitionPaths(each, AVOID, TARGET).forward_committor for each in P]
    close(algebra.chance_eventually(P, TARGET, AVOID), expected)
    found = algebra.chance_eventually(together, np.tile(TARGET, 5), np.tile(AVOID, 5))
    close(found.reshape(5, 12), expected)
    close(algebra.chance_within([P] * 400, TARGET, ~AVOID)[..., -1], expected)


def test_a_state_with_no_path_to_the_target_has_a_chance_of_exactly_zero():
    # The states 2 to 6 lead only to one another and to the avoided state, but others lead to them.
    rng = np.random.default_rng(0)
    counts = rng.random((50, 12, 12)) ** 8
    counts[:, 2:7, 7:] = counts[:, 2:7, 0] = 0
    chances = algebra.chance_eventually(algebra.transition_matrix(counts), TARGET, AVOID)
    assert not chances[:, 2:7].any() and chances[:, 7:].all()


@pytest.mark.parametrize("steps", [1, 3])
def test_a_smoothed_chain_is_the_posterior_mean_of_its_dirichlet_priors(steps):
    rng = np.random.default_rng(1)
    counts, values = rng.poisson(1.0, (4, 4)).astype(float), rng.random(4)
    group = np.array([0, 0, 1, 1])
    coarse = (group[:, None] == group) @ counts
    coarse /= coarse.sum(axis=1, keepdims=True) + 2
    P = (counts + 10 * coarse) / (counts.sum(axis=1, keepdims=True) + 10)
    levels = [Level(group, 2), Level(np.arange(4), 10)]
    chains = SmoothedChains(counts.reshape(1, -1), *np.divmod(np.arange(16), 4), levels)
    close(chains.mean_after(values, steps)[0], np.linalg.matrix_power(P, steps) @ values)
