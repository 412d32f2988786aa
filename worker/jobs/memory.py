"""A job's memory limit, which holds for its solving process and CaDiCaL's together. Linux only."""

import os
import resource
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from satbound.contract.result import Progress
from solver.driver.watchdog import Watch
from worker.control_groups import groups

_PROCESSES = Path("/proc")


class MemoryLimit:
    """Counts what is taken beyond the memory that this process had at the start."""

    def __init__(self, megabytes: int) -> None:
        self._bytes = megabytes * 2**20
        self._outer_limits = resource.getrlimit(resource.RLIMIT_DATA)
        self._own_at_start = _memory_of(os.getpid())

    def impose(self) -> None:
        """Make an allocation raise MemoryError if it takes one process past the limit alone."""
        soft, hard = self._outer_limits
        # Unlike the address space, this counts only memory that can be written.
        if writable := self._own_at_start.get("VmData"):
            limit = writable + self._bytes
            is_lowest = soft == resource.RLIM_INFINITY or limit < soft
            resource.setrlimit(resource.RLIMIT_DATA, (limit if is_lowest else soft, hard))

    def lift(self) -> None:
        resource.setrlimit(resource.RLIMIT_DATA, self._outer_limits)

    @contextmanager
    def not_counting(self) -> Iterator[None]:
        """Memory taken in this block is not charged to the job. The compiler's is an example."""
        self.lift()
        before = _memory_of(os.getpid())
        yield
        for name, size in _memory_of(os.getpid()).items():
            self._own_at_start[name] += size - before[name]
        self.impose()

    def guarding(self, watch: Watch | None = None) -> Watch:
        """`watch`, which now also stops the search once its processes together pass the limit."""

        def guarded(progress: Progress) -> bool | None:
            if self._is_passed():
                raise MemoryError
            return watch(progress) if watch else None

        return guarded

    def _is_passed(self) -> bool:
        """Do this process and its children together pass the limit? Alone, `impose` holds it."""
        children = _children()
        if not children:
            return False
        at_start = self._own_at_start["RssAnon"]
        left = self._bytes - (_memory_of(os.getpid())["RssAnon"] - at_start)
        # A fork's resident size includes the pages that it still shares, but is cheap to read.
        if sum(_memory_of(pid).get("RssAnon", at_start) - at_start for pid in children) <= left:
            return False
        return sum(_sizes(f"{pid}/smaps_rollup").get("Private_Dirty", 0) for pid in children) > left


@contextmanager
def memory_limit(megabytes: int) -> Iterator[MemoryLimit]:
    limit = MemoryLimit(megabytes)
    limit.impose()
    try:
        yield limit
    finally:
        limit.lift()


def oom_kills() -> int:
    """How many processes of this container the system has killed for want of memory."""
    for folder in groups(Path("/"), "memory"):
        for name in ("memory.events", "memory.oom_control"):
            with suppress(OSError, KeyError):
                counts = dict(map(str.split, (folder / name).read_text().splitlines()))
                return int(counts["oom_kill"])
    return 0


def _children() -> list[int]:
    """The child processes of the main thread, which starts every engine's process."""
    with suppress(OSError):
        return [
            int(pid)
            for pid in (_PROCESSES / f"self/task/{os.getpid()}/children").read_text().split()
        ]
    return []


def _memory_of(pid: int) -> dict[str, int]:
    return _sizes(f"{pid}/status")


def _sizes(file: str) -> dict[str, int]:
    """A process's sizes in bytes, from lines such as `VmData: 12 kB`. Empty if it is gone."""
    with suppress(OSError):
        lines = map(str.split, (_PROCESSES / file).read_text().splitlines())
        return {words[0][:-1]: 1024 * int(words[1]) for words in lines if words[2:] == ["kB"]}
    return {}
