"""A job's life as server-sent events."""

import asyncio
import json
import math
import time
import weakref
from collections.abc import AsyncIterator, Iterator

from app.api.event_stream import Event
from app.api.long_replies import json_pieces
from satbound.contract.job import Job
from worker.storage.connection import StoreUnavailable
from worker.store import JobStore, UnknownJob

# The id of the last event. The others need none, since each stream starts with the job's state.
RESULT_ID = "result"
_PING = Event(comment="ping")


class _Snapshot:
    """The events of one Job object. It holds no reference to that, and so is freed with it."""

    def __init__(self, job: Job) -> None:
        status = job.model_dump_json(include={"status", "queue", "attempts", "error"})
        self.state = [Event(event="status", raw_data=status)]
        if job.progress:
            self.state.append(Event(event="progress", raw_data=job.progress.model_dump_json()))
        self._result: Event | None = None
        self._writing = asyncio.Lock()

    async def result(self, job: Job) -> Event:
        async with self._writing:
            if self._result is None:
                self._result = Event(id=RESULT_ID, event="result", raw_data=await _result_text(job))
            return self._result


# By the identity of the Job, which cannot be hashed. All watchers of a job may get the same one.
_snapshots: dict[int, _Snapshot] = {}


def _snapshot_of(job: Job) -> _Snapshot:
    if id(job) not in _snapshots:
        _snapshots[id(job)] = _Snapshot(job)
        weakref.finalize(job, _snapshots.pop, id(job))
    return _snapshots[id(job)]


async def _result_text(job: Job) -> str:
    if job.result is None:
        return "null"
    if assignment := job.long_assignment:
        return await asyncio.to_thread(_text_of, json_pieces(job.result, assignment))
    return job.result.model_dump_json()


def _text_of(pieces: Iterator[bytes]) -> str:
    return "".join(piece.decode() for piece in pieces)


async def job_events(
    store: JobStore, owner: str, job_id: str, ping_seconds: float = math.inf
) -> AsyncIterator[Event]:
    """`status` and `progress` whenever they change, and last `result`. A comment breaks silence."""
    sent: dict[str | None, str | None] = {}
    last_sent = time.monotonic()
    try:
        while "result" not in sent and not store.closing:
            async for job in store.follow(owner, job_id, ping_seconds):
                snapshot = _snapshot_of(job)
                for event in snapshot.state:
                    if sent.get(event.event) != event.raw_data:
                        sent[event.event], last_sent = event.raw_data, time.monotonic()
                        yield event
                if job.ended:
                    sent["result"] = None
                    yield await snapshot.result(job)
                elif time.monotonic() - last_sent >= ping_seconds:
                    last_sent = time.monotonic()
                    yield _PING
    except (UnknownJob, StoreUnavailable) as error:
        # The status line went out long ago.
        yield Event(event="error", raw_data=json.dumps({"detail": str(error)}))
