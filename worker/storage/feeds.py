"""One reader for each job that requests are waiting on, however many of them there are."""

import asyncio
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

from satbound.contract.job import Job
from worker.storage.notifications import Notifications

# A move up the queue is not announced, so a job is also read this often, in seconds.
_REFRESH_SECONDS = 1


class Feed:
    """A job as it changes. Everyone gets the same object, so nobody may change it."""

    def __init__(self) -> None:
        self.watchers = 0
        # This one is set at the next change, and then replaced.
        self.changed = asyncio.Event()
        # The job has ended, its read has failed, or the API is closing.
        self.is_over = asyncio.Event()
        self._outcome: Job | Exception = LookupError("the job has not been read yet")
        self._next_read, self._woken = asyncio.Event(), asyncio.Event()
        self._one_at_a_time = asyncio.Lock()

    @property
    def job(self) -> Job:
        if isinstance(self._outcome, Exception):
            raise self._outcome.with_traceback(None)
        return self._outcome

    async def refresh(self) -> None:
        """Wait for a read that begins after this call, which all who ask meanwhile share."""
        self._woken.set()
        await self._next_read.wait()

    async def take_turn(self) -> None:
        """Watchers go on one by one, so that other requests are served between a thousand."""
        async with self._one_at_a_time:
            await asyncio.sleep(0)

    async def run(
        self, read: Callable[[], Awaitable[Job]], woken: asyncio.Event, closing: Callable[[], bool]
    ) -> None:
        self._woken = woken
        while not self.is_over.is_set():
            woken.clear()
            this_read, self._next_read = self._next_read, asyncio.Event()
            try:
                outcome: Job | Exception = await read()
            except Exception as error:
                outcome = error
            if isinstance(outcome, Exception) or outcome.ended or closing():
                self.is_over.set()
                self._next_read.set()
            if outcome != self._outcome or self.is_over.is_set():
                self._outcome = outcome
                self.changed.set()
                self.changed = asyncio.Event()
            this_read.set()
            await wait_for(self.is_over if self.is_over.is_set() else woken, _REFRESH_SECONDS)


async def wait_for(event: asyncio.Event, seconds: float) -> None:
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            await event.wait()


class Feeds:
    def __init__(
        self,
        notifications: Notifications,
        read: Callable[[str, str], Awaitable[Job]],
        closing: Callable[[], bool],
    ) -> None:
        self._notifications, self._read, self._closing = notifications, read, closing
        self._running: dict[tuple[str, str], tuple[Feed, asyncio.Task[None]]] = {}

    @contextmanager
    def of(self, owner: str, job_id: str) -> Iterator[Feed]:
        name = owner, job_id
        if name not in self._running or self._running[name][0].is_over.is_set():
            feed = Feed()
            self._running[name] = feed, asyncio.create_task(self._run(feed, owner, job_id))
        feed, task = entry = self._running[name]
        feed.watchers += 1
        try:
            yield feed
        finally:
            feed.watchers -= 1
            if not feed.watchers:
                task.cancel()
                if self._running.get(name) is entry:
                    del self._running[name]

    async def _run(self, feed: Feed, owner: str, job_id: str) -> None:
        # It listens before it reads, or a change between the two would go unnoticed.
        with self._notifications.about(job_id) as woken:
            await feed.run(partial(self._read, owner, job_id), woken, self._closing)
