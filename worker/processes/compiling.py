"""A first start: the service's processes compile different kernels, the default's first."""

import logging
import os
import time
from collections.abc import Iterable

from satbound.contract.engines import ENGINES
from solver import warm_up
from solver.native.cache import compile_in_silence, loading_only, unless_busy
from solver.native.folders import cache_is_writable
from solver.portfolio.catalogue import CLEANING, READER, preparations

log = logging.getLogger("satbound")

# What `auto` needs for most formulas. `clauses` takes as long as all the others, so it leads.
_FOR_THE_DEFAULT = [
    "clauses",
    *(name for name, row in ENGINES.items() if row.joins),
    CLEANING,
    READER,
]
# The compiler gives way to running jobs.
_NICENESS = 10
# Between two looks at whether the default's kernels are there.
_POLL_SECONDS = 0.5


def load_compiled() -> list[str]:
    """Load each group of kernels that is in the cache, and name the others."""
    missing = list(preparations())
    for name, prepare in preparations().items():
        # This leaves the block, without an error, at a kernel that is not in the cache.
        with loading_only():
            prepare()
            missing.remove(name)
    if not missing:
        warm_up()
    return missing


def announce(missing: list[str]) -> None:
    """Say that the solver is being compiled, once for this process and all its forks."""
    log.warning(
        "Compiling for this machine: %s. That takes a minute or two, and happens once. A job "
        "starts as soon as the kernels that it needs are there.",
        ", ".join(missing),
    )
    compile_in_silence()


def prepare_to_take_jobs() -> None:
    """Compile or load the kernels that the default needs.

    Without a cache to pass kernels on through, each process must compile them all.
    """
    _compile_with_others(_FOR_THE_DEFAULT if cache_is_writable() else preparations())


def compile_the_rest() -> None:
    """Compile the other kernels once the workers have the default's. It has its own process."""
    os.nice(_NICENESS)
    while set(load_compiled()).intersection(_FOR_THE_DEFAULT):
        time.sleep(_POLL_SECONDS)
    _compile_with_others(preparations())


def _compile_with_others(names: Iterable[str]) -> None:
    """Compile what no other process is busy with, and then wait for what they compile."""
    wanted = [preparations()[name] for name in names]
    for prepare in wanted:
        with unless_busy():
            prepare()
    for prepare in wanted:
        prepare()
