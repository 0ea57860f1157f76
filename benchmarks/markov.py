"""The Markov library against deeptime and PyTPT, and at scale, on generated chains."""

import multiprocessing
import resource
import time
from functools import partial

import numpy as np
from scipy import sparse

from benchmarks.timing import best_seconds, finish, report
from hurricane_tpt.markov import FiniteTimePaths, Grid, TransitionPaths, single_source_cdfs, ulam
from tests.markov.chains import dense, lattice_chain, random_chain


def solve(P: object, source: list[int], target: list[int]) -> TransitionPaths:
    paths = TransitionPaths(P, source, target)
    _ = paths.forward_committor, paths.backward_committor, paths.effective_current, paths.rate
    return paths


def single_sources() -> None:
    from deeptime.markov.tools.analysis import committor

    def loop(P: np.ndarray) -> None:
        for source in range(1, 500):
            committor(P, [source], [0])

    # The goal is for a chain like Ulam's. A full matrix is the worst case: each power is n^3.
    chains = {"full": random_chain(500, 0), "2-D grid": lattice_chain(20, 25).toarray()}
    for name, P in chains.items():
        theirs = best_seconds(partial(loop, P), 3)
        each = [TransitionPaths(P, source, 0).time_cdf(12) for source in range(1, 500)]
        error = np.abs(single_source_cdfs(P, [0], 12)[1:] - each).max()
        report(f"500 sources, {name}: at most {error:.0e} from one at a time", error < 1e-10)
        for steps in (4, 8, 12):
            ours = best_seconds(partial(single_source_cdfs, P, [0], steps), 15)
            report(
                f"500 sources, {name}, {steps} steps: {ours * 1e3:.0f} ms, {theirs / ours:.0f} "
                f"times as fast as deeptime's forward committors alone ({theirs:.1f} s)",
                theirs / ours >= 100 if name == "2-D grid" else None,
            )


def one_problem() -> None:
    from deeptime.markov import reactive_flux
    from pytpt.stationary import tpt

    def with_pytpt(P: np.ndarray) -> None:
        peer = tpt(P, np.array([0]), np.array([1999]), np.arange(1, 1999))
        peer.forward_committor(), peer.backward_committor()
        peer.reac_current(), peer.transition_rate()

    for name, P in (("dense", random_chain(2000, 0)), ("sparse", lattice_chain(40, 50))):
        theirs = sparse.csr_matrix(P) if sparse.issparse(P) else P
        ours = best_seconds(partial(solve, P, [0], [1999]))
        ratios = [
            best_seconds(partial(reactive_flux, theirs, [0], [1999]), 3) / ours,
            best_seconds(partial(with_pytpt, dense(P)), 1) / ours,
        ]
        report(
            f"2,000 states, {name}: {ours * 1e3:.0f} ms, {ratios[0]:.1f} times as fast as deeptime "
            f"and {ratios[1]:.0f} times as fast as PyTPT (dense only)",
            min(ratios) >= 1,
        )


def finite_time() -> None:
    from pytpt.finite import tpt

    initial = np.full(500, 1 / 500)

    def ours(matrices: list) -> list:
        paths = FiniteTimePaths(matrices, initial, [0], [26])
        _ = paths.reactive_density, paths.effective_current
        return [paths.forward_committor, paths.backward_committor, paths.rate]

    def theirs(matrices: list) -> list:
        sets = np.array([0]), np.array([26]), np.setdiff1d(range(500), [0, 26])
        peer = tpt(lambda step: matrices[step], len(matrices) + 1, *sets, initial)
        peer.compute_statistics()
        return [peer.q_f, peer.q_b, peer.rate[:-1, 0]]

    for name, chain in (
        ("dense", partial(random_chain, 500)),
        ("sparse", partial(lattice_chain, 20, 25)),
    ):
        matrices = [chain(seed) for seed in range(20)]
        full = [dense(P) for P in matrices]
        error = max(np.abs(a - b).max() for a, b in zip(ours(matrices), theirs(full), strict=True))
        seconds = best_seconds(partial(ours, matrices))
        ratio = best_seconds(partial(theirs, full), 3) / seconds
        report(
            f"20 steps on 500 states, {name}: {seconds * 1e3:.0f} ms, {ratio:.1f} times as fast as "
            f"PyTPT (dense only) and at most {error:.0e} from it",
            ratio >= 1 and error < 1e-10,
        )


def pathways() -> None:
    from deeptime.markov import reactive_flux

    def ours(P: object) -> list:
        return TransitionPaths(P, [0], [499]).pathways(0.9)

    for name, P in (("dense", random_chain(500, 0)), ("sparse", lattice_chain(20, 25))):
        found = ours(P)
        seconds = best_seconds(partial(ours, P), 3)
        start = time.perf_counter()
        routes, fluxes = reactive_flux(dense(P), [0], [499]).pathways(0.9)
        ratio = (time.perf_counter() - start) / seconds
        same = [states for states, _ in found] == [list(route) for route in routes]
        error = np.abs(np.array([flux for _, flux in found]) - fluxes).max() if same else np.inf
        report(
            f"{len(found)} pathways on 500 states, {name}: {seconds * 1e3:.0f} ms, {ratio:.0f} "
            f"times as fast as deeptime and at most {error:.0e} from it",
            ratio >= 1 and error < 1e-10,
        )


def counting() -> None:
    points = np.sin(np.cumsum(np.random.default_rng(0).normal(0, 0.1, (10_000_001, 2)), axis=0))
    for boxes in (20, 200):
        grid = Grid([np.linspace(-1, 1, boxes + 1)] * 2)
        small, large = (
            best_seconds(partial(ulam, points[: n + 1], grid), 3) for n in (10**6, 10**7)
        )
        report(
            f"10 million transitions among {grid.size:,} boxes: {large:.2f} s, "
            f"{large / small:.1f} times as long as 1 million",
            large / small < 13,
        )


def large_chain() -> tuple[float, float]:
    P = lattice_chain(200, 250)
    seconds = best_seconds(lambda: solve(P, [0], [49_999]).time_cdf(100), 1)
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


if __name__ == "__main__":
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        seconds, megabytes = pool.apply(large_chain)
    report(f"50,000 states, sparse: {seconds:.1f} s, {megabytes:.0f} MB at peak", megabytes < 1000)
    single_sources()
    one_problem()
    finite_time()
    pathways()
    counting()
    finish()
