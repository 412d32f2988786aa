"""What a running search asks ten times a second: report this, and should I stop?"""

from contextlib import suppress
from contextvars import ContextVar
from ctypes import c_bool
from dataclasses import dataclass
from functools import cached_property

from redis import Redis, RedisError

from satbound.contract.result import Progress
from worker.jobs.attempt import Attempt, Order
from worker.storage.connection import connect_briefly

# Each report is a write to disk, so most check-ins only read.
_REPORT_SECONDS = 0.35
# One node can outlast a stop, and is then given up.
_PAUSE_SECONDS = 1.5


@dataclass(frozen=True)
class JobLimits:
    memory_mb: int
    proof_bytes: int


@dataclass(frozen=True)
class Host:
    """What a solving process inherits from the worker that forked it."""

    redis_url: str
    limits: JobLimits
    stopping: c_bool  # in shared memory; true once the worker has been told to stop


host: ContextVar[Host] = ContextVar("host")


class Watcher:
    def __init__(self, run: Attempt) -> None:
        self._attempt, self._host = run, host.get()
        self.start_over()

    def start_over(self) -> None:
        """Watch another search, over the same connection."""
        self.order: Order | None = None
        self._next_report = 0.0
        self._pause_by: float | None = None

    @cached_property
    def redis(self) -> Redis:
        """A client that gives up soon. Waiting out an outage here would hold up the timeout."""
        return connect_briefly(self._host.redis_url)

    def __call__(self, progress: Progress) -> bool:
        """Check in, with the progress if a report is due. True if the search should stop."""
        is_due = progress.seconds >= self._next_report
        if is_due:
            self._next_report = progress.seconds + _REPORT_SECONDS
        with suppress(RedisError):
            order = self._attempt.check_in(self.redis, progress if is_due else None)
            # An order to yield stands, although the waiting job may have found another worker.
            if self.order != "yield" or order in ("cancelled", "superseded"):
                self.order = order
        return self.order not in (None, "yield if free") or self._host.stopping.value

    def wants_pause(self) -> bool:
        if self.order in ("cancelled", "superseded"):
            return False
        return self.order == "yield" or self._host.stopping.value

    def allowing_a_pause(self, progress: Progress) -> bool:
        """Check in as usual, but leave the search some time to pause between two nodes."""
        must_stop = self(progress)
        if not self.wants_pause():
            return must_stop
        self._pause_by = self._pause_by or progress.seconds + _PAUSE_SECONDS
        return progress.seconds >= self._pause_by
