"""Submitting, reading and stopping jobs from an event loop. A waiting caller holds no thread."""

import asyncio
import time
import zlib
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from redis import ResponseError

from satbound.contract.job import Job, JobPage, QueuePlace, Status, UnknownFormat
from satbound.contract.result import Result
from solver.assignments import unpack_assignment
from solver.tree.recording import Recording
from worker.jobs.ending import finish, known_answer
from worker.parallel.counts import result_so_far
from worker.storage import fitness, keys, scripts, upgrade
from worker.storage.arrays import assignment_pieces
from worker.storage.connection import connect, connect_async, reporting_outage
from worker.storage.failover import follow_the_primary
from worker.storage.feeds import Feeds, wait_for
from worker.storage.lease import Lease
from worker.storage.notifications import Notifications
from worker.storage.queue import task_queue
from worker.storage.submission import Policy, Submission, store_job

# A live worker hands in a cancelled job's statistics well within this; a dead one never does.
_CANCEL_SECONDS = 2
# The same for a parallel job, whose stored counts the API can add up by itself.
_PARALLEL_CANCEL_SECONDS = 0.3
# Redis's INFO is asked for at most this often.
_INFO_SECONDS = 2
# A longer model stays packed, for the reply to unpack piece by piece.
_MOST_UNPACKED = 20_000
_LISTED_FIELDS = [field.encode() for field in ("format", *Job.model_fields)]
# Other requests are served between two pieces of a list.
_LISTED_AT_ONCE = 10


class UnknownJob(LookupError):
    """No job has this id, or it is another owner's."""

    def __init__(self, detail: str = "There is no job with this id.") -> None:
        super().__init__(detail)


def lost_by_redis(what: str) -> str:
    return f"Redis has lost this job's {what}; is it set to evict keys? Submit the formula again."


class Load(NamedTuple):
    workers: int
    queued: int
    running: int


class JobStore:
    """Every method raises StoreUnavailable while Redis is away."""

    def __init__(self, redis_url: str, policy: Policy) -> None:
        self.closing, self._url = False, redis_url
        self.redis = connect_async(redis_url)
        self._policy = policy
        # rq has no async interface, so a submission borrows a thread.
        self.queue = task_queue(connect(redis_url))
        self.notifications = Notifications(self.redis)
        self._feeds = Feeds(self.notifications, self._read, lambda: self.closing)
        self._info: dict[str, Any] = {}
        self._info_until = 0.0

    @asynccontextmanager
    async def opened(self) -> AsyncIterator[None]:
        following = follow_the_primary(self._url, reads=self.redis, writes=self.queue.connection)
        tasks = [asyncio.create_task(self.notifications.listen()), asyncio.create_task(following)]
        try:
            yield
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks)
            await self.redis.aclose()
            self.queue.connection.close()

    def end_waits(self) -> None:
        """Make every wait return now, so that a shutdown leaves no client without a reply."""
        self.closing = True
        self.notifications.wake_all()

    async def submit(self, submission: Submission) -> Job:
        with reporting_outage():
            return await asyncio.to_thread(store_job, self.queue, submission, await self.policy())

    async def policy(self) -> Policy:
        """The limits that were set, within the memory that Redis has."""
        usable, policy = fitness.usable_bytes(await self._server_info()), self._policy
        return replace(policy, max_storage=min(policy.max_storage, usable)) if usable else policy

    async def risks(self) -> list[str]:
        with reporting_outage():
            redis = self.queue.connection
            return await asyncio.to_thread(
                lambda: fitness.risks_of(redis) + upgrade.warnings(redis)
            )

    async def check_usable(self) -> None:
        await asyncio.to_thread(fitness.check_usable, self.queue.connection)
        await asyncio.to_thread(fitness.check_writable, self.queue.connection)

    async def get(self, owner: str, job_id: str, wait: float = 0) -> Job:
        """The job as soon as it has ended, or as it is after `wait` seconds."""
        with reporting_outage(), self._feeds.of(owner, job_id) as feed:
            await feed.refresh()
            if wait > 0:
                await wait_for(feed.is_over, wait)
            return feed.job

    async def follow(self, owner: str, job_id: str, seconds: float) -> AsyncIterator[Job]:
        """The job now and after each change, until it ends or the time is up."""
        deadline = time.monotonic() + seconds
        with reporting_outage(), self._feeds.of(owner, job_id) as feed:
            await feed.refresh()
            while True:
                changed, is_over = feed.changed, feed.is_over.is_set()
                remaining = deadline - time.monotonic()
                yield feed.job
                if is_over or remaining <= 0:
                    return
                await wait_for(changed, remaining)
                await feed.take_turn()

    async def page(
        self, owner: str, status: Status | None, limit: int, before: int | None
    ) -> JobPage:
        """The newest jobs `before` the cursor. One more is read, to see if any follow."""
        with reporting_outage():
            newest = "+inf" if before is None else f"({before}"
            entries: Any = await self.redis.zrevrangebyscore(
                keys.index(owner, status), newest, "-inf", 0, limit + 1, withscores=True
            )
            workers, ids = await self._count_workers(), [job_id for job_id, _ in entries[:limit]]
            jobs = []
            for first in range(0, len(ids), _LISTED_AT_ONCE):
                async with self.redis.pipeline(transaction=False) as reads:
                    for job_id in ids[first : first + _LISTED_AT_ONCE]:
                        reads.hmget(keys.record(job_id.decode()), _LISTED_FIELDS)
                        reads.zrank(keys.QUEUED, job_id)
                    replies = await reads.execute()
                for values, rank in zip(replies[::2], replies[1::2], strict=True):
                    # It may have been deleted meanwhile, or be a later version's.
                    with suppress(UnknownFormat):
                        jobs.append(_placed(_listed_job(values), rank, workers))
        cursor = str(int(entries[limit - 1][1])) if len(entries) > limit else None
        return JobPage(jobs=[job for job in jobs if status in (None, job.status)], next=cursor)

    async def cancel(self, owner: str, job_id: str) -> Job:
        """Ask the worker to stop and hand in its statistics. If it does not, end the job here."""
        await self._check_owner(owner, job_id)
        await self._script(scripts.CANCEL, job_id, how="ask")
        job = await self.get(owner, job_id)
        if job.status == "running":
            is_parallel = job.options.parallel > 1
            patience = _PARALLEL_CANCEL_SECONDS if is_parallel else _CANCEL_SECONDS
            job = await self.get(owner, job_id, patience)
        if job.ended:
            return job
        with reporting_outage():
            await asyncio.to_thread(self._end_with_what_is_stored, job)
        await self._script(scripts.CANCEL, job_id, how="force")
        return await self.get(owner, job_id)

    def _end_with_what_is_stored(self, job: Job) -> None:
        """End a cancelled job that no worker has ended, with its stored counts or its answer."""
        lease = Lease(self.queue.connection, job.id)
        result = known_answer(lease, "cancelled")
        if not result and job.options.parallel > 1:
            result = result_so_far(lease, job.options, "cancelled")
        if result:
            finish(lease, result)

    async def delete(self, owner: str, job_id: str) -> None:
        await self._check_owner(owner, job_id)
        await self._script(scripts.DELETE, job_id)

    async def has_proof(self, job: Job) -> bool:
        with reporting_outage():
            return bool(await self.redis.exists(keys.proof(job.id)))

    async def proof_pieces(self, job: Job) -> AsyncIterator[bytes]:
        """The proof in gzip format."""
        with reporting_outage():
            for index in range(await self.redis.llen(keys.proof(job.id))):
                piece: Any = await self.redis.lindex(keys.proof(job.id), index)
                if piece is None:
                    raise UnknownJob
                yield piece

    async def recording(self, job: Job) -> Recording | None:
        with reporting_outage():
            packed: Any = await self.redis.get(keys.tree(job.id))
        return Recording.unpack(packed) if packed else None

    async def trace_json(self, job: Job) -> bytes | None:
        with reporting_outage():
            packed: Any = await self.redis.get(keys.trace(job.id))
        return await asyncio.to_thread(zlib.decompress, packed) if packed else None

    async def load(self) -> Load:
        with reporting_outage():
            queued, unfinished = await scripts.read_at_once(
                self.redis, ("ZCARD", keys.QUEUED), ("ZCARD", keys.UNFINISHED)
            )
            return Load(await self._count_workers(), queued, unfinished - queued)

    async def totals(self) -> dict[str, int]:
        """Jobs by final status, `nodes` and `violations`, since this Redis was new."""
        with reporting_outage():
            stored: Any = await self.redis.hgetall(keys.TOTALS)
        return {name.decode(): int(total) for name, total in stored.items()}

    async def _server_info(self) -> dict[str, Any]:
        if time.monotonic() >= self._info_until:
            # A managed Redis may refuse INFO.
            with suppress(ResponseError):
                self._info = await self.redis.info()
            self._info_until = time.monotonic() + _INFO_SECONDS
        return self._info

    async def _script(self, script: scripts.LuaScript, job_id: str, **arguments: str) -> None:
        with reporting_outage():
            await script(self.redis, job_id, **arguments)

    async def _check_owner(self, owner: str, job_id: str) -> None:
        with reporting_outage():
            if await self.redis.hget(keys.record(job_id), "owner") != owner.encode():
                raise UnknownJob

    async def _count_workers(self) -> int:
        # A killed worker stays in the register, but its own key expires.
        registered = await self.redis.smembers(keys.WORKERS)
        return await self.redis.exists(*registered) if registered else 0

    async def _read(self, owner: str, job_id: str) -> Job:
        fields, bits, rank, listed = await scripts.read_at_once(
            self.redis,
            ("HGETALL", keys.record(job_id)),
            ("GET", keys.assignment(job_id)),
            ("ZRANK", keys.QUEUED, job_id),
            ("ZSCORE", keys.index(owner, None), job_id),
        )
        record = scripts.as_hash(fields)
        if record.get(b"owner") != owner.encode():
            raise UnknownJob(lost_by_redis("record")) if listed else UnknownJob()
        job = Job.from_hash(record)
        if job.result and job.result.answer == "SAT":
            _add_model(job, job.result, bits or b"")
        return job if rank is None else _placed(job, rank, await self._count_workers())


def _listed_job(values: list[bytes | None]) -> Job:
    record = {name: value for name, value in zip(_LISTED_FIELDS, values, strict=True) if value}
    # Format 1 keeps the solutions in the result. They are cut out unread.
    before, found, after = record.get(b"result", b"").partition(b'"solutions":[[')
    if found:
        record[b"result"] = before + b'"solutions":null' + after.partition(b"]]")[2]
    return Job.from_hash(record)


def _placed(job: Job, rank: int | None, workers: int) -> Job:
    """The job with its place in the queue, if it has a `rank` there."""
    if rank is not None:
        job.queue = QueuePlace(position=rank + 1, workers=workers)
    return job


def _add_model(job: Job, result: Result, bits: bytes) -> None:
    """Add the model from its stored bits. If Redis has lost some, the job is shown as failed."""
    variables = job.formula.variables
    if 8 * len(bits) < variables:
        job.status, job.result, job.error = "failed", None, lost_by_redis("model")
    elif variables <= _MOST_UNPACKED:
        result.assignment = unpack_assignment(bits, variables)
    else:
        job._model = partial(assignment_pieces, bits, variables)
