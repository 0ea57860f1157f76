"""What the benchmarks share."""

import sys
import time
from collections.abc import Callable

_missed: list[str] = []


def best_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """Return the shortest of several runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def report(line: str, met: bool | None = None) -> None:
    """Print a measurement and, if it has a goal, whether it meets it."""
    print(f"{'' if met is None else 'ok' if met else 'MISSED':6} {line}", flush=True)
    if met is not None and not met:
        _missed.append(line)


def finish() -> None:
    """Exit with an error if any goal was missed."""
    sys.exit(1 if _missed else 0)
