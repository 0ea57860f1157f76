"""Statistics for many sources at once."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from hurricane_tpt.arrays import Flags, Floats
from hurricane_tpt.errors import InputError
from hurricane_tpt.markov import _checks as checks
from hurricane_tpt.markov import algebra
from hurricane_tpt.markov._checks import Matrix, MatrixLike, States, is_sparse
from hurricane_tpt.markov._graph import irreducible_matrix, reachable
from hurricane_tpt.markov._large import cdfs_by_renewal
from hurricane_tpt.markov._matrix import Visits, stationary
from hurricane_tpt.markov.stacks import ManySources

_LARGE_ABOVE = 150  # states
_DENSE_STATES = 800  # up to here, dense algebra is quicker even for a sparse matrix


def single_source_cdfs(P: MatrixLike, target: States, steps: int, avoid: States = ()) -> Floats:
    """Return `TransitionPaths.time_cdf` with each state in turn as the source.

    Parameters
    ----------
    P : array_like or sparse matrix, shape (states, states)
        Row-stochastic and irreducible.
    target, avoid : int, collection of int, or boolean mask
        As for `TransitionPaths`.
    steps : int
        The longest time; column 0 is one step.

    Returns
    -------
    ndarray, shape (states, steps)
        Rows are NaN for the target, for avoided states and for states with no reactive path.

    Notes
    -----
    One matrix inverse serves every source; `hurricane_tpt.markov.stacks.ManySources` says how.
    """
    steps = checks.positive_integer(steps, "steps")
    P, wanted, leading = _toward_target(P, target, avoid)
    cdfs = np.full((len(leading), steps), np.nan)
    if not leading.any():
        return cdfs
    if len(leading) > _LARGE_ABOVE:
        cdfs[leading] = cdfs_by_renewal(checks.submatrix(P, leading), (P @ wanted)[leading], steps)
    else:
        cdfs[leading] = ManySources(P, wanted, ~(wanted | leading)).state_cdfs(steps)
    return cdfs


def single_source_committors(P: MatrixLike, target: States, avoid: States = ()) -> Floats:
    """Return the forward committor with each state in turn as the source.

    Row a of the dense (states, states) result is the committor for the source ``[a]``; it is NaN
    for the target and for avoided states. Let N be the expected visits, and h the chance of the
    target, both before the target or an avoided state. Removing one state is a rank-one change, so
    the row is ``h - N[:, a] h[a] / N[a, a]``.
    """
    P, wanted, leading = _toward_target(P, target, avoid)
    _, avoided = checks.target_and_avoided(target, avoid, len(wanted))
    visits = Visits(P, leading)
    N, eventually = visits.right(np.eye(len(wanted))), algebra.forward_committor(P, wanted, visits)
    committors = eventually - (N * (eventually / np.where(leading, N.diagonal(), 1))).T
    np.fill_diagonal(committors, 0)
    committors[wanted | avoided] = np.nan
    return np.clip(committors, 0, 1)


def source_set_cdfs(
    P: MatrixLike, sources: Iterable[States], target: States, steps: int, avoid: States = ()
) -> Floats:
    """Return `TransitionPaths.time_cdf` for several sources, shape (sources, steps).

    The checks and the stationary distribution are shared. A row is NaN where its source has no
    reactive path.
    """
    steps = checks.positive_integer(steps, "steps")
    P = irreducible_matrix(P)
    size = P.shape[0]
    wanted, avoided = checks.target_and_avoided(target, avoid, size)
    masks = [checks.source_mask(source, wanted, avoided) for source in sources]
    in_source = np.array(masks, dtype=bool).reshape(-1, size)
    between = ~(in_source | wanted | avoided)
    committors = [algebra.forward_committor(P, wanted, Visits(P, inside)) for inside in between]
    start = in_source * stationary(P)
    reactive = ((start @ P) * np.reshape(committors, (-1, size))).sum(axis=1)
    return algebra.reactive_time_cdf(P, start, between, wanted, reactive, steps)


def hitting_probability(
    P: MatrixLike, target: States, steps: int, avoid: States = (), survival: ArrayLike = 1.0
) -> Floats:
    """Return the plain probability of entering the target within 1, 2, ... `steps` steps.

    Unlike `TransitionPaths.time_cdf` this is not conditional on arriving, and a path may return
    to where it began.

    Parameters
    ----------
    P : array_like or sparse matrix, shape (states, states)
        Row-stochastic; it may be reducible.
    target : int, collection of int, or boolean mask
    steps : int
    avoid : int, collection of int, or boolean mask, optional
        States in which a path is lost.
    survival : float or array_like of shape (states,), optional
        Probability that a path goes on for another step rather than ends: `Chain.survival`.

    Returns
    -------
    ndarray, shape (states, steps)
        A row for each starting state: 1 for the target, 0 for avoided states.
    """
    P = checks.stochastic_matrix(P)
    wanted, avoided = checks.target_and_avoided(target, avoid, P.shape[0])
    goes_on = np.asarray(survival, dtype=float)
    if goes_on.shape not in ((), wanted.shape) or not np.all((goes_on >= 0) & (goes_on <= 1)):
        raise InputError(
            f"survival must be one probability, or one for each of {len(wanted)} states"
        )
    steps = checks.positive_integer(steps, "steps")
    return algebra.chance_within([P] * steps, wanted, goes_on * ~avoided)[:, 1:]


def _toward_target(P: MatrixLike, target: States, avoid: States) -> tuple[Matrix, Flags, Flags]:
    """Return the checked matrix and target, and the other states that can reach the target."""
    P = irreducible_matrix(P)
    if is_sparse(P) and P.shape[0] <= _DENSE_STATES:
        P = P.toarray()
    wanted, avoided = checks.target_and_avoided(target, avoid, P.shape[0])
    return P, wanted, reachable(P.T, wanted, ~avoided) & ~wanted
