"""Submitting and reading jobs from an event loop. A waiting caller holds no thread."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Any, NamedTuple

from rq.worker_registration import WORKERS_BY_QUEUE_KEY

from solver import Formula, Options
from worker import keys
from worker.arrays import pack_formula, unpack_assignment
from worker.connection import connect, connect_async, reporting_outage
from worker.notifications import Notifications
from worker.record import Job
from worker.tasks import QUEUE_NAME, enqueue, task_queue


class UnknownJob(LookupError):
    """No job has this id."""


class Load(NamedTuple):
    workers: int
    queued: int


class JobStore:
    """Every method raises StoreUnavailable while Redis is away."""

    def __init__(self, redis_url: str) -> None:
        self._redis = connect_async(redis_url)
        # rq has no async interface, so a submission borrows a thread for one transaction.
        self._queue = task_queue(connect(redis_url))
        self._notifications = Notifications(self._redis)
        self._closing = False

    @asynccontextmanager
    async def opened(self) -> AsyncIterator[None]:
        listener = asyncio.create_task(self._notifications.listen())
        try:
            yield
        finally:
            listener.cancel()
            await asyncio.wait([listener])
            await self._redis.aclose()
            self._queue.connection.close()

    def end_waits(self) -> None:
        """Make every `get` return now, so that a shutdown leaves no client without a reply."""
        self._closing = True
        self._notifications.wake_all()

    async def submit(self, formula: Formula, options: Options, name: str | None) -> Job:
        with reporting_outage():
            return await asyncio.to_thread(self._submit, formula, options, name)

    async def get(self, job_id: str, wait: float = 0) -> Job:
        """The job as soon as it has ended, or as it is after `wait` seconds."""
        deadline = time.monotonic() + wait
        # Listen before reading, or an end between the two would go unnoticed.
        with reporting_outage(), self._notifications.about(job_id) as woken:
            while True:
                woken.clear()
                job = await self._read(job_id)
                remaining = deadline - time.monotonic()
                if job.ended or remaining <= 0 or self._closing:
                    return job
                with suppress(TimeoutError):
                    await asyncio.wait_for(woken.wait(), remaining)

    async def load(self) -> Load:
        with reporting_outage():
            # A killed worker stays in the register, but its own key expires.
            registered = await self._redis.smembers(WORKERS_BY_QUEUE_KEY % QUEUE_NAME)
            alive = await self._redis.exists(*registered) if registered else 0
            return Load(workers=alive, queued=await self._redis.llen(self._queue.key))

    def _submit(self, formula: Formula, options: Options, name: str | None) -> Job:
        job = Job.new(formula, options, name)
        hashes: dict[str, Any] = {
            keys.record(job.id): job.to_hash(),
            keys.formula(job.id): pack_formula(formula),
        }
        # One transaction: no record without its task, and no task without its formula.
        with self._queue.connection.pipeline() as transaction:
            transaction.multi()
            for key, fields in hashes.items():
                transaction.hset(key, mapping=fields)
            transaction.sadd(keys.UNFINISHED, job.id)
            enqueue(self._queue, job.id, transaction)
            transaction.execute()
        return job

    async def _read(self, job_id: str) -> Job:
        async with self._redis.pipeline() as snapshot:
            snapshot.hgetall(keys.record(job_id))
            snapshot.get(keys.assignment(job_id))
            record, bits = await snapshot.execute()
        if not record:
            raise UnknownJob("There is no job with this id.")
        job = Job.from_hash(record)
        if job.result and job.result.answer == "SAT":
            job.result.assignment = unpack_assignment(bits or b"", job.formula.variables)
        return job
