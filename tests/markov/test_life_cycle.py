import numpy as np
import pytest
from scipy.sparse import issparse

from hurricane_tpt import InputError
from hurricane_tpt.markov import Chain, Grid, hitting_probability, ulam
from tests.markov.chains import close, dense, walkers

GRID = Grid([np.arange(4) - 0.5])  # a box each for 0, 1 and 2
BIRTHS = np.array([0.7, 0.3, 0])
AGEING = np.array([[0.5, 0.3, 0.0], [0.1, 0.5, 0.3], [0.0, 0.3, 0.4]])  # the rest of a row dies
VISITS = BIRTHS @ np.linalg.inv(np.eye(3) - AGEING)
TRUTH = np.vstack([np.column_stack([AGEING, 1 - AGEING.sum(axis=1)]), [*BIRTHS, 0]])
GAP = np.nan


@pytest.fixture(scope="module")
def lives():
    mortal = np.vstack([TRUTH[:3], [0, 0, 0, 1]])
    paths = walkers([mortal] * 70, TRUTH[3], 10_000, seed=0)
    assert (paths[:, -1] == 3).all()
    return [path[path < 3].astype(float) for path in paths]


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize("lag", [1, 3])
def test_stationary_distribution_is_the_datas_own(lag, sparse):
    rng = np.random.default_rng(lag)
    tracks = [rng.integers(0, 4, length) for length in rng.integers(0, 12, 40)]  # 3 is outside
    chain = ulam(tracks, GRID, lag=lag, sparse=sparse, life_cycle=True)
    points, births = np.concatenate(tracks), sum(min(len(track), lag) for track in tracks)
    assert chain.labels[3:] == ("outside", "nirvana") and chain.nirvana == (4,)
    close(chain.stationary_distribution * (len(points) + births), [*np.bincount(points), births])
    close(chain.mean_life, len(points) / births)
    assert issparse(chain.transition_matrix) == sparse and not chain.dropped_transitions


def test_closed_forms_from_counts():
    chain = Chain.from_counts(TRUTH * [[10], [70], [20], [5]], nirvana=3, life_cycle=True)
    close(chain.transition_matrix, TRUTH)
    close(chain.mean_life, VISITS.sum())
    ever = np.linalg.solve(np.eye(2) - AGEING[:2, :2], AGEING[:2, 2])
    from_birth = chain.paths(source=3, target=2)
    close(from_birth.forward_committor[:2], ever)
    close(from_birth.rate / chain.stationary_distribution[3], BIRTHS[:2] @ ever)
    close(chain.paths(0, 2).forward_committor[1], 0.3 / 0.5)
    for lost in ({"survival": chain.survival}, {"avoid": 3, "survival": chain.survival}):
        close(hitting_probability(chain.transition_matrix, 2, 200, **lost)[:2, -1], ever)
    assert np.isnan(Chain.from_counts(TRUTH, nirvana=3).mean_life)


@pytest.mark.parametrize("missing", [0, 0.3])
def test_gaps_do_not_bias_the_chain(lives, missing):
    rng = np.random.default_rng(1)
    tracks = [np.where(rng.random(len(x)) < missing, GAP, x) for x in lives]
    chain = ulam(tracks, GRID, life_cycle=True)
    close(chain.transition_matrix, TRUTH, 0.02)  # leaving out the steps into gaps is 0.08 off
    assert chain.mean_life == pytest.approx(VISITS.sum(), rel=0.025)
    close(chain.stationary_distribution[:3], VISITS / (VISITS.sum() + 1), 0.01)


def test_records_that_stop_early_do_not_shorten_life(lives):
    tracks = [x if len(x) < 5 else np.append(x[:4], GAP) for x in lives]
    assert np.mean([len(x) for x in tracks]) < 0.7 * VISITS.sum()
    assert ulam(tracks, GRID, life_cycle=True).mean_life == pytest.approx(VISITS.sum(), rel=0.03)


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize(
    ("ends_at", "counts"),
    [
        ((), [[0, 1.5, 1.5, 0], [1, 0, 0, 1], [0, 1, 1, 0], [1, 0, 0, 0]]),
        ("gap", [[0, 1, 1, 1], [1, 0, 0, 1], [0, 1, 1, 0], [2, 0, 0, 0]]),
        ("outside", [[0, 2, 1], [1, 0, 1], [1, 1, 0]]),
        (["gap", "outside"], [[0, 1, 2], [1, 0, 1], [2, 1, 0]]),
    ],
)
def test_what_counts_as_a_death(ends_at, counts, sparse):
    track = np.array([0, 1, 0, GAP, 0, 9, 9, 1])
    chain = ulam(track, GRID, life_cycle=True, ends_at=ends_at, sparse=sparse)
    assert dense(chain.counts).tolist() == counts and chain.missing_points == 1


def test_no_step_of_a_longer_lag_spans_a_death():
    chain = ulam(np.array([0, GAP, 1]), GRID, lag=2, life_cycle=True, ends_at="gap")
    assert chain.counts.tolist() == [[0, 0, 1], [0, 0, 1], [1, 1, 0]]


@pytest.mark.parametrize("sparse", [False, True])
def test_survivors_with_no_known_destination_stay(sparse):
    chain = ulam([[0, GAP], [0, 1, GAP], [0]], GRID, life_cycle=True, sparse=sparse)
    assert chain.dropped_states == ("0.5..1.5",)
    close(dense(chain.transition_matrix)[0], [2 / 3, 1 / 3])


def test_states_that_never_recur_are_kept_and_those_on_no_life_are_reported():
    tracks, flags = [[0, 1, 1], [0, GAP, 2, 1]], [[0, 1, 0], [0, 0, 0, 0]]
    chain = ulam(tracks, GRID, marked={"event": flags}, life_cycle=True)
    assert chain.labels == ("-0.5..0.5", "0.5..1.5", "event", "nirvana")
    assert chain.dropped_transitions == (("1.5..2.5", "0.5..1.5", 1),)
    assert chain.paths("nirvana", "event").pathways() == [([3, 0, 2], pytest.approx(0.25))]


@pytest.mark.parametrize("sparse", [False, True])
def test_a_stored_chain_is_still_a_life_cycle(tmp_path, sparse):
    ulam([[0, 1, 9], [1, 1]], GRID, life_cycle=True, sparse=sparse).save(tmp_path / "chain.nc")
    chain = Chain.load(tmp_path / "chain.nc")
    assert chain.reinjection == "birth" and chain.mean_life == pytest.approx(2.5)
    assert chain.paths("nirvana", "outside").rate > 0


@pytest.mark.parametrize(
    ("track", "options", "message"),
    [
        ([0, 1], {"ends_at": "land"}, "not 'land'"),
        ([0, 1], {"ends_at": "gap", "life_cycle": False}, "needs life_cycle=True"),
        ([0, 1], {"reinjection": "uniform"}, "drop reinjection"),
        ([GAP, 0, 1], {}, "no path from a birth to a death"),
        ([9, 9], {"ends_at": "outside"}, "no path from a birth to a death"),
        ([0, 1], {"marked": {"event": [[0, 0]]}}, "through state 'event'"),
    ],
)
def test_bad_input(track, options, message):
    with pytest.raises(InputError, match=message):
        ulam([track], GRID, **{"life_cycle": True, **options})


def test_counts_need_a_nirvana():
    with pytest.raises(InputError, match="needs nirvana"):
        Chain.from_counts(TRUTH, life_cycle=True)
