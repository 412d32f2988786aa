"""Runs that are timed by their CPU time, two at once, so that a drift in speed hits both alike."""

import gc
import multiprocessing
import resource
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import TypeVar

import solver

Outcome = TypeVar("Outcome")

_AT_ONCE = 2


def cpu_seconds(*, only_children: bool = False) -> float:
    """Of this process, and of the children that it has waited for."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    own = resource.getrusage(resource.RUSAGE_SELF)
    counted = [children] if only_children else [children, own]
    return sum(usage.ru_utime + usage.ru_stime for usage in counted)


def side_by_side(runs: Sequence[Callable[[], Outcome]]) -> Iterator[Outcome]:
    """The outcomes in the order of the runs. Neighbours run at about the same time."""
    solver.warm_up()
    # Or a collection of all that Numba has loaded would fall into one run's time.
    gc.freeze()
    with ProcessPoolExecutor(_AT_ONCE, multiprocessing.get_context("fork")) as pool:
        for future in [pool.submit(run) for run in runs]:
            yield future.result()
