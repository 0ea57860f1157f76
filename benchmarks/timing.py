"""What the benchmarks share."""

import multiprocessing
import sys
import time
from collections.abc import Callable
from typing import Any

_missed: list[str] = []
_experiment: list[Callable[[int], Any]] = []


def best_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """Return the shortest of several runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def in_parallel(experiment: Callable[[int], Any], sets: int) -> list[Any]:
    """Run an experiment for each seed, on every core. Forked workers inherit it and its data."""
    _experiment[:] = [experiment]
    with multiprocessing.get_context("fork").Pool() as pool:
        return pool.map(_run_experiment, range(sets))


def _run_experiment(seed: int) -> Any:
    return _experiment[0](seed)


def report(line: str, met: bool | None = None) -> None:
    """Print a measurement and, if it has a goal, whether it meets it."""
    print(f"{'' if met is None else 'ok' if met else 'MISSED':6} {line}", flush=True)
    if met is not None and not met:
        _missed.append(line)


def finish() -> None:
    """Exit with an error if any goal was missed."""
    sys.exit(1 if _missed else 0)
