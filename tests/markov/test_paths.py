import numpy as np
import pytest
from deeptime.markov import reactive_flux
from numpy.testing import assert_allclose
from pytpt import stationary as pytpt
from scipy import sparse

from hurricane_tpt import InputError, TransitionPaths
from hurricane_tpt.markov import simulate, stationary_distribution
from tests.markov.chains import birth_death, close, dense, lattice_chain, random_chain

VECTORS = [
    "stationary_distribution",
    "forward_committor",
    "backward_committor",
    "reactive_density",
    "remaining_time",
    "hitting_distribution",
]
CURRENTS = ["reactive_current", "effective_current"]


@pytest.mark.parametrize("kind", [np.asarray, sparse.csr_array, sparse.coo_matrix])
@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_deeptime_and_pytpt(seed, kind):
    P, source, target = random_chain(30, seed), [0, 4, 7], [2, 20]
    paths = TransitionPaths(kind(P), source, target)
    flow = paths.stationary_distribution[:, None] * P
    assert np.abs(flow - flow.T).max() > 1e-3, "the chain must not be reversible"

    flux = reactive_flux(P, source, target)
    close(paths.stationary_distribution, flux.stationary_distribution)
    close(paths.forward_committor, flux.forward_committor)
    close(paths.backward_committor, flux.backward_committor)
    close(paths.effective_current, flux.net_flux)
    close(paths.rate, flux.total_flux)
    current = dense(paths.reactive_current)
    close(current - np.diag(current.diagonal()), flux.gross_flux)  # deeptime omits self-steps

    rest = np.setdiff1d(np.arange(30), source + target)
    peer = pytpt.tpt(P, np.array(source), np.array(target), rest)
    close(paths.forward_committor, peer.forward_committor())
    close(paths.backward_committor, peer.backward_committor())
    close(paths.reactive_density, peer.reac_density())
    for ours, theirs in zip(CURRENTS, peer.reac_current(), strict=True):
        close(getattr(paths, ours), theirs)
    close(paths.rate, peer.transition_rate())
    peer.reac_norm_factor()
    close(paths.transition_time, peer.mean_transition_length())


def test_avoided_states_join_the_source_forward_and_the_target_backward():
    P = random_chain(20, 1)
    paths = TransitionPaths(P, [0], [1], avoid=[5, 6])
    close(paths.forward_committor, reactive_flux(P, [0, 5, 6], [1]).forward_committor)
    close(paths.backward_committor, reactive_flux(P, [0], [1, 5, 6]).backward_committor)


def test_gamblers_ruin():
    paths = TransitionPaths(birth_death(12, 0.2, 0.3), 0, 11)
    close(paths.forward_committor, (1.5 ** np.arange(12) - 1) / (1.5**11 - 1), 1e-13)


def test_stationary_distribution_keeps_its_digits_over_forty_decades():
    exact = 4.0 ** np.arange(70)
    found = stationary_distribution(birth_death(70, 0.4, 0.1))
    assert_allclose(found, exact / exact.sum(), rtol=1e-10)


def test_nearly_reducible_chain_warns():
    tiny = 1e-13
    P = np.kron(np.eye(2), np.full((2, 2), 0.5))
    P[1, 1:3] += [-tiny, tiny]
    P[2, 1:3] += [tiny, -tiny]
    with pytest.warns(RuntimeWarning, match="nearly reducible"):
        stationary_distribution(P)


def test_closed_form_with_a_direct_step_and_an_avoided_state():
    # From the source: 0.1 straight to the target, or 0.4 to a state with a geometric wait.
    P = [[0.3, 0.4, 0.1, 0.2], [0.1, 0.5, 0.3, 0.1], [1, 0, 0, 0], [0, 0.5, 0.5, 0]]
    arrived = 0.1 + 0.4 * 0.3 * (1 - 0.5 ** np.arange(30)) / 0.5
    close(TransitionPaths(P, 0, 2, avoid=3).time_cdf(30), arrived / (0.1 + 0.4 * 0.6), 1e-14)


@pytest.mark.parametrize("avoid", [(), (5,)])
def test_agrees_with_a_simulation(avoid):
    P, source, target = random_chain(8, 3, density=0.7), (0, 1), (2, 3)
    assert P[np.ix_(source, target)].any()
    path = simulate(P, 0, 150_000, seed=1)
    stops = np.flatnonzero(np.isin(path, source + target + avoid))
    reactive = np.isin(path[stops[:-1]], source) & np.isin(path[stops[1:]], target)
    times, ends = np.diff(stops)[reactive], path[stops[1:]][reactive]

    paths = TransitionPaths(P, source, target, avoid)
    close(paths.time_cdf(10), [(times <= step).mean() for step in range(1, 11)], 0.012)
    close(paths.hitting_distribution, np.bincount(ends, minlength=8) / len(ends), 0.012)
    assert paths.rate == pytest.approx(len(times) / len(path), rel=0.03)
    assert paths.transition_time + 1 == pytest.approx(times.mean(), rel=0.02)
    from_first = path[stops[:-1]][reactive] == 0
    assert paths.remaining_time[0] == pytest.approx(times[from_first].mean(), rel=0.03)
    close(paths.hitting_distribution_by_state[0, 0], (ends[from_first] == 2).mean(), 0.02)


@pytest.mark.parametrize("seed", range(25))
def test_properties(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(8, 30)
    P = random_chain(size, seed, density=rng.uniform(0.15, 0.6))
    source, target, avoid, between = np.split(rng.permutation(size), [2, 4, 4 + seed % 3])
    paths = TransitionPaths(P, source, target, avoid)

    inflow, outflow = paths.reactive_current.sum(axis=0), paths.reactive_current.sum(axis=1)
    close(inflow[between], outflow[between], 1e-14)
    close([outflow[source].sum(), inflow[target].sum()], [paths.rate] * 2, 1e-14)
    for committor in (paths.forward_committor, paths.backward_committor):
        assert 0 <= committor.min() <= committor.max() <= 1
    close(paths.forward_committor[between], (P @ paths.forward_committor)[between], 1e-13)

    cdf = paths.time_cdf(1500)
    assert (np.diff(cdf) >= 0).all()
    close(cdf[-1], 1)
    close(1 + (1 - cdf).sum(), paths.transition_time + 1, 1e-8)

    order = rng.permutation(size)
    new = np.argsort(order)
    relabelled = TransitionPaths(P[np.ix_(order, order)], new[source], new[target], new[avoid])
    thin = TransitionPaths(sparse.csr_array(P), source, target, avoid)
    for name in VECTORS:
        close(getattr(relabelled, name), getattr(paths, name)[order])
        close(getattr(thin, name), getattr(paths, name))
    for name in CURRENTS:
        close(getattr(relabelled, name), getattr(paths, name)[np.ix_(order, order)])
        close(getattr(thin, name), getattr(paths, name))
        assert sparse.issparse(getattr(thin, name))
    close(thin.time_cdf(20), cdf[:20])
    close(relabelled.time_cdf(20), cdf[:20])


@pytest.mark.parametrize("start", ["stationary", "uniform"])
def test_densities_over_time(start):
    P = random_chain(12, 2)
    paths = TransitionPaths(P, [0, 1], [5, 6], avoid=[9])
    first = np.isin(range(12), [0, 1]) * (paths.stationary_distribution if start[0] == "s" else 1)
    expected = first / first.sum() @ np.linalg.matrix_power(P, 6)
    close(paths.density_over_time(6, start)[6], expected)

    reactive = paths.reactive_density_over_time(400, start)
    close(reactive.sum(axis=1), 1)
    assert not reactive[1:, [0, 1, 9]].any()
    close(reactive[-1, [5, 6]], reactive[0, :2] @ paths.hitting_distribution_by_state[:2])
    if start == "stationary":
        close(reactive[1:, [5, 6]].sum(axis=1), paths.time_cdf(400))
        close(reactive[-1], paths.hitting_distribution)


def test_no_reactive_path_is_missing_and_never_zero():
    paths = TransitionPaths(birth_death(6, 0.3, 0.3), 0, 5, avoid=3)
    assert paths.rate == 0
    assert np.isnan([*paths.time_cdf(3), paths.transition_time, paths.remaining_time[0]]).all()
    assert paths.remaining_time[4] == pytest.approx(1 / 0.6)


def test_no_states_between():
    paths = TransitionPaths([[0, 1], [1, 0]], 0, 1)
    assert (paths.rate, paths.transition_time, paths.time_cdf(2).tolist()) == (0.5, 0, [1, 1])


def test_large_sparse_chain_conserves_current():
    paths = TransitionPaths(lattice_chain(80, 80), [0], [6399])
    assert paths.reactive_current[:, [6399]].sum() == pytest.approx(paths.rate, rel=1e-9)


def test_changing_the_callers_matrix_changes_nothing():
    P = birth_death(5, 0.3, 0.3)
    paths = TransitionPaths(P, 0, 4)
    P[:] = 0
    close(paths.forward_committor, np.linspace(0, 1, 5))


GOOD = birth_death(4, 0.3, 0.3)
SPLIT = [[0.5, 0.5, 0, 0], [0.3, 0.3, 0.4, 0], [0, 0.5, 0.4, 0.1], [0, 0, 0, 1]]


@pytest.mark.parametrize("kind", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize(
    ("P", "sets", "message"),
    [
        (GOOD[:3], (0, 1), r"square.*\(3, 4\)"),
        (GOOD * [[1], [1], [0.9], [1]], (0, 1), "not stochastic: the rows of state 2"),
        (birth_death(4, 0.4, 0.2).T, (0, 1), "its columns do, so transpose it"),
        (GOOD * [[1], [np.nan], [1], [1]], (0, 1), "not finite in the rows of state 1"),
        ([[1.5, -0.5], [0.5, 0.5]], (0, 1), "negative entries in the rows of state 0"),
        (SPLIT, (0, 1), "reducible: state 3"),
        (GOOD, ([], 1), "source is empty"),
        (GOOD, (0, []), "target is empty"),
        (GOOD, ([0, 2], {2, 3}), "source and the target overlap in state 2"),
        (GOOD, (0, 3, [0]), "source and the avoided set overlap in state 0"),
        (GOOD, (0, [-1, 4]), "states -1, 4, but states run from 0 to 3"),
        (GOOD, (0.5, 1), "integer indices"),
    ],
)
def test_bad_input_names_the_states(kind, P, sets, message):
    with pytest.raises(InputError, match=message):
        TransitionPaths(kind(np.array(P)), *sets)
