"""A job's memory limit, which holds for its solving process and CaDiCaL's together. Linux only."""

import os
import resource
from collections.abc import Iterator
from contextlib import contextmanager

from satbound.contract.result import Progress
from satbound.system.control_groups import oom_kills
from satbound.system.process_memory import children_exceed, note_forks, usage_of
from solver.driver.watchdog import Watch

__all__ = ["MemoryLimit", "memory_limit", "oom_kills"]


class MemoryLimit:
    """Counts what is taken beyond the memory that this process had at the start."""

    def __init__(self, megabytes: int) -> None:
        self._bytes = megabytes * 2**20
        self._outer_limits = resource.getrlimit(resource.RLIMIT_DATA)
        self._writable_at_start, self._resident_at_start = usage_of(os.getpid())
        note_forks()

    def impose(self) -> None:
        """Make an allocation raise MemoryError if it takes one process past the limit alone."""
        soft, hard = self._outer_limits
        # Unlike the address space, this counts only memory that can be written.
        if self._writable_at_start:
            limit = self._writable_at_start + self._bytes
            is_lowest = soft == resource.RLIM_INFINITY or limit < soft
            resource.setrlimit(resource.RLIMIT_DATA, (limit if is_lowest else soft, hard))

    def lift(self) -> None:
        """Let allocations pass the limit. A search that is `guarding` still stops."""
        resource.setrlimit(resource.RLIMIT_DATA, self._outer_limits)

    @contextmanager
    def not_counting(self) -> Iterator[None]:
        """Memory taken in this block is not charged to the job. The compiler's is an example."""
        self.lift()
        before = usage_of(os.getpid())
        yield
        after = usage_of(os.getpid())
        self._writable_at_start += after.writable - before.writable
        self._resident_at_start += after.resident - before.resident
        self.impose()

    def guarding(self, watch: Watch | None = None) -> Watch:
        """`watch`, which now also stops the search once its processes together pass the limit."""

        def guarded(progress: Progress) -> bool | None:
            if self._is_passed():
                raise MemoryError
            return watch(progress) if watch else None

        return guarded

    def _is_passed(self) -> bool:
        """A process without children is checked too, since gVisor does not enforce `impose`."""
        at_start = self._resident_at_start
        left = self._bytes - (usage_of(os.getpid()).resident - at_start)
        return left < 0 or children_exceed(left, surely_shared=at_start)


@contextmanager
def memory_limit(megabytes: int) -> Iterator[MemoryLimit]:
    limit = MemoryLimit(megabytes)
    limit.impose()
    try:
        yield limit
    finally:
        limit.lift()
