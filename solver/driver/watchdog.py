"""A thread that reports progress and stops a search, wherever its kernel happens to be."""

import threading
import time
from collections.abc import Callable
from typing import Protocol, Self

from satbound.contract.result import Progress, Reason

Watch = Callable[[Progress], bool | None]

# Between two reports of progress, and so the longest wait for a cancel.
_TICK_SECONDS = 0.1
# A search that ignores its halt for this long is taken to hang.
OVERRUN_SECONDS = 10


class Watched(Protocol):
    @property
    def nodes(self) -> int: ...

    @property
    def explored(self) -> float: ...

    def halt(self) -> None: ...


class Watchdog:
    """While entered, sets `reason` and halts the search on a timeout or when `watch` says so.

    `watch` returns True to cancel, and raises MemoryError if the search has taken too much.
    """

    def __init__(
        self,
        search: Watched,
        timeout: float,
        watch: Watch | None,
        on_overrun: Callable[[Reason], None] | None = None,
    ) -> None:
        """`on_overrun` is called on the watchdog's thread if the search ignores the halt."""
        self._on_overrun = on_overrun
        self.reason: Reason | None = None
        self._search, self._timeout, self._watch = search, timeout, watch
        self._error: Exception | None = None
        self._finished = threading.Event()
        self._thread = threading.Thread(target=self._patrol, name="satbound-watchdog", daemon=True)
        self._started = time.monotonic()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_exception: object) -> None:
        self._finished.set()
        self._thread.join()
        if self._error:
            raise self._error

    def _patrol(self) -> None:
        # Counted in ticks, so that a machine that slept is not taken for a search that hangs.
        overrun = 0.0
        while not self._finished.wait(self._pause()):
            self.reason = self.reason or self._reason_to_stop()
            if self.reason:
                # Repeated, since a sub-search may have been starting just then.
                self._search.halt()
                if self._on_overrun and overrun >= OVERRUN_SECONDS:
                    self._on_overrun(self.reason)
                overrun += _TICK_SECONDS

    def _pause(self) -> float:
        left = _TICK_SECONDS if self.reason else self._timeout - self.seconds
        return min(_TICK_SECONDS, max(left, 0.002))

    def _reason_to_stop(self) -> Reason | None:
        if self.seconds >= self._timeout:
            return "timeout"
        search = self._search
        progress = Progress(nodes=search.nodes, explored=search.explored, seconds=self.seconds)
        try:
            return "cancelled" if self._watch and self._watch(progress) else None
        except MemoryError:
            return "memory"
        except Exception as error:
            # A fault in `watch` stops the search, and is raised again on the search's thread.
            self._error = error
            return "cancelled"
