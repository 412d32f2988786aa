"""Watchers that get the same Job object share its encoded events."""

import asyncio

from app.api import events
from satbound.contract.job import Job
from tests.support.formulas import ONE_MODEL


def test_a_job_object_is_serialised_once_and_left_unchanged(service):
    record = service.await_end(service.submit(ONE_MODEL))
    job = Job.model_validate(record)

    async def watch(job):
        snapshot = events._snapshot_of(job)
        return [event.encoded for event in (*snapshot.state, await snapshot.result(job))]

    async def watch_twice(job):
        return await asyncio.gather(watch(job), watch(job))

    first, second = asyncio.run(watch_twice(job))
    assert [one is other for one, other in zip(first, second, strict=True)] == [True, True]
    assert job == Job.model_validate(record)
    del job
    assert not events._snapshots
