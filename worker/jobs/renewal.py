"""Keeping a lease alive, and learning from Redis whether the search should stop."""

import threading
import time
from contextlib import suppress
from typing import Literal, Self

from redis import RedisError

from satbound.contract.result import Progress
from worker.jobs.host import host
from worker.storage.lease import Lease, Order

# Each report of progress is a write to disk, so most renewals only ask.
_REPORT_SECONDS = 0.35
# Without reports, a thread extends the lease this often.
_EXTENSION_SECONDS = 1.0
# One node can outlast the wish to pause, and is then given up after so many seconds.
_PAUSE_SECONDS = 1.5
# After so many seconds on a worker, a job is preempted for a tenant that runs two jobs fewer.
_SHORT_STAY = 1.0
# After so many, it is also preempted for a tenant that runs none.
_LONG_STAY = 10.0


class Renewal:
    """While entered, a thread extends the lease, since loading or compiling can outlast it."""

    def __init__(self, lease: Lease) -> None:
        self._lease, self._host = lease, host.get()
        self._extended = time.monotonic()
        # Loading is left out, or a large job could be preempted before it has searched at all.
        self._started: float | None = None
        self._next_report = 0.0
        self._is_over = threading.Event()
        self.start_over()

    def __enter__(self) -> Self:
        threading.Thread(target=self._keep_extending, name="satbound-lease", daemon=True).start()
        return self

    def __exit__(self, *_exception: object) -> None:
        self._is_over.set()

    def start_over(self) -> None:
        """Forget the orders for the subproblem before."""
        self.order: Order = "go on"
        self._pause_by: float | None = None

    @property
    def is_report_due(self) -> bool:
        return time.monotonic() >= self._next_report

    def renew(
        self, progress: Progress | None, *, is_pause_free: bool, all_are_busy: bool = False
    ) -> None:
        """Store any progress, and learn the `order`."""
        now = time.monotonic()
        if progress:
            self._next_report = now + _REPORT_SECONDS
        with suppress(RedisError):
            order = self._lease.renew(
                self._host.brief_redis,
                extend=progress is not None,
                progress=progress.model_dump_json() if progress else "",
                stay=self._stay(now),
                pause="free" if is_pause_free else "costly",
                all_are_busy=all_are_busy,
            )
            self._extended = now if progress else self._extended
            # A preemption stands, although the waiting job may have found another worker.
            if self.order != "preempted" or order in ("cancelled", "lost"):
                self.order = order

    @property
    def wants_pause(self) -> bool:
        if self.order in ("cancelled", "lost"):
            return False
        return self.order == "preempted" or self._host.stopping.value

    def must_halt(self) -> bool:
        """A search that should pause first gets some time to do so between two nodes."""
        if not self.wants_pause:
            return self.order in ("cancelled", "lost")
        self._pause_by = self._pause_by or time.monotonic() + _PAUSE_SECONDS
        return time.monotonic() >= self._pause_by

    def _stay(self, now: float) -> Literal["", "short", "long"]:
        self._started = self._started or now
        if now - self._started >= _LONG_STAY:
            return "long"
        return "short" if now - self._started >= _SHORT_STAY else ""

    def _keep_extending(self) -> None:
        while not self._is_over.wait(_EXTENSION_SECONDS / 2):
            if time.monotonic() - self._extended >= _EXTENSION_SECONDS:
                # A search that has reached its memory limit can starve this thread for an instant.
                with suppress(RedisError, MemoryError):
                    self._lease.renew(self._host.renewing_redis)
                    self._extended = time.monotonic()
