"""Submitting, reading and stopping batches from an event loop."""

import asyncio
import time
from collections import OrderedDict
from collections.abc import AsyncIterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from satbound.contract.batch import Batch, BatchPage, Row
from satbound.contract.job import UnknownFormat
from satbound.contract.summary import Summary
from worker.batches.records import from_hash, read_row
from worker.batches.submission import BatchSubmission, store_batch
from worker.storage import keys, scripts
from worker.storage.connection import reporting_outage
from worker.store import JobStore, UnknownJob

# Rows in one read. Other requests are served between two reads.
_ROWS_AT_ONCE = 250
# Runs in one step of a deletion, for the same reason.
_DELETIONS_AT_ONCE = 250
# Batches whose summary so far is kept, so that a poll reads only their new rows.
_REMEMBERED = 256
_UNKNOWN = "There is no batch with this id."
_LOST = "Redis has lost this batch's {}; is it set to evict keys? Submit the files again."


@dataclass
class _Counted:
    """A batch's first rows, added up. Rows never change, so a poll need only read the new ones."""

    summary: Summary
    rows: int = 0
    lock: asyncio.Lock = field(default_factory=asyncio.Lock)


class BatchStore:
    """Every method raises StoreUnavailable while Redis is away."""

    def __init__(self, jobs: JobStore) -> None:
        self._jobs, self._redis = jobs, jobs.redis
        self._counted: OrderedDict[str, _Counted] = OrderedDict()

    async def submit(self, submission: BatchSubmission, owner: str, key: str | None) -> Batch:
        with reporting_outage():
            queue, policy = self._jobs.queue, await self._jobs.policy()
            return await asyncio.to_thread(store_batch, queue, submission, policy, owner, key)

    async def get(self, owner: str, batch_id: str, wait: float = 0) -> Batch:
        """The batch as soon as it has ended, or as it is after `wait` seconds."""
        deadline = time.monotonic() + wait
        with reporting_outage(), self._jobs.notifications.about(batch_id) as woken:
            while True:
                woken.clear()
                batch, remaining = await self._read(owner, batch_id), deadline - time.monotonic()
                if batch.has_ended or remaining <= 0 or self._jobs.closing:
                    return await self._with_summary(batch)
                with suppress(TimeoutError):
                    await asyncio.wait_for(woken.wait(), remaining)

    async def page(self, owner: str, limit: int, before: int | None) -> BatchPage:
        with reporting_outage():
            newest = "+inf" if before is None else f"({before}"
            entries: Any = await self._redis.zrevrangebyscore(
                keys.batches(owner), newest, "-inf", 0, limit + 1, withscores=True
            )
        batches = []
        for batch_id, _ in entries[:limit]:
            with suppress(UnknownJob, UnknownFormat):
                batches.append(await self.get(owner, batch_id.decode()))
        cursor = str(int(entries[limit - 1][1])) if len(entries) > limit else None
        return BatchPage(batches=batches, next=cursor)

    async def rows(self, batch: Batch, after: int | None = None) -> list[Row]:
        """In the order of the runs; or, after so many, in the order in which they ended."""
        with reporting_outage():
            numbered = [entry async for entry in self._rows(batch, after or 0)]
        if after is None:
            numbered.sort(key=lambda entry: entry[0])
        return [row for _, row in numbered]

    async def cancel(self, owner: str, batch_id: str) -> Batch:
        async def cancel_run(job_id: str) -> None:
            with suppress(UnknownJob):
                await self._jobs.cancel(owner, job_id)

        await asyncio.gather(*map(cancel_run, await self._stop_feeding(owner, batch_id)))
        return await self.get(owner, batch_id)

    async def delete(self, owner: str, batch_id: str) -> None:
        """The record goes last, so that a deletion that was cut short can be asked for again."""
        unfinished = await self._stop_feeding(owner, batch_id)
        with reporting_outage():
            for job_id in unfinished:
                await scripts.CANCEL(self._redis, job_id, how="force")
            fed = int(await self._redis.hget(keys.batch(batch_id), "fed") or 0)
            for first in range(0, fed, _DELETIONS_AT_ONCE):
                async with self._redis.pipeline(transaction=False) as deletions:
                    for run in range(first, min(first + _DELETIONS_AT_ONCE, fed)):
                        await scripts.DELETE(deletions, keys.run_id(batch_id, run))
                    await deletions.execute()
            await scripts.BATCH_DELETE(self._redis, batch_id)
            while await scripts.UNPIN(self._redis, batch_id):
                pass
        self._counted.pop(batch_id, None)

    async def _stop_feeding(self, owner: str, batch_id: str) -> list[str]:
        """Let no further run begin, and return the ids of the unfinished ones."""
        with reporting_outage():
            if await self._redis.hget(keys.batch(batch_id), "owner") != owner.encode():
                raise UnknownJob(_UNKNOWN)
            unfinished = await scripts.BATCH_CANCEL(self._redis, batch_id, owner=owner)
        return [job_id.decode() for job_id in unfinished]

    async def _read(self, owner: str, batch_id: str) -> Batch:
        fields, rows, listed = await scripts.read_at_once(
            self._redis,
            ("HGETALL", keys.batch(batch_id)),
            ("LLEN", keys.batch_rows(batch_id)),
            ("ZSCORE", keys.batches(owner), batch_id),
        )
        record = scripts.as_hash(fields)
        if record.get(b"owner") != owner.encode():
            raise UnknownJob(_LOST.format("record") if listed else _UNKNOWN)
        batch = from_hash(record)
        if batch.status == "failed":
            batch.error = _LOST.format("formulas")
        if rows < batch.ended:
            batch.status, batch.ended, batch.error = "failed", rows, _LOST.format("first rows")
        return batch

    async def _with_summary(self, batch: Batch) -> Batch:
        """Add the new rows to the batch's remembered summary. The least recent one is forgotten."""
        counted = self._counted.pop(batch.id, None)
        if counted is None or batch.error:
            counted = _Counted(Summary(batch.options.runs()))
        self._counted[batch.id] = counted
        if len(self._counted) > _REMEMBERED:
            self._counted.popitem(last=False)
        async with counted.lock:
            async for _, row in self._rows(batch, counted.rows):
                counted.summary.add(row)
                counted.rows += 1
            batch.ended, batch.summary = counted.rows, counted.summary.scores
            batch.disagreements = list(counted.summary.disagreements)
        return batch

    async def _rows(self, batch: Batch, first: int) -> AsyncIterator[tuple[int, Row]]:
        runs = batch.options.runs()
        for start in range(first, batch.ended, _ROWS_AT_ONCE):
            last = min(start + _ROWS_AT_ONCE, batch.ended) - 1
            stored: Any = await self._redis.lrange(keys.batch_rows(batch.id), start, last)
            for row in stored:
                yield read_row(row, batch.id, runs)
