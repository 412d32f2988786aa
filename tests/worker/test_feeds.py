"""Requests that wait on one job share its reads."""

import asyncio

from satbound import solve
from tests.support.formulas import ONE_MODEL, THE_MODEL
from worker.jobs.ending import finish
from worker.store import JobStore, UnknownJob

WATCHERS = 200


def test_many_watchers_read_a_job_once_for_each_change(store):
    job_id, result = store.submit(ONE_MODEL), solve(ONE_MODEL)

    async def watch():
        jobs = JobStore(f"unix://{store.socket}", store.policy)
        async with jobs.opened():
            store.redis.config_resetstat()
            waiting = [asyncio.create_task(jobs.get("a", job_id, 60)) for _ in range(WATCHERS)]
            stranger = asyncio.create_task(jobs.get("b", job_id, 60))
            followed = []
            async for job in jobs.follow("a", job_id, 60):
                followed.append(job.status)
                if job.status == "queued":
                    lease = store.taken_lease()
                elif job.status == "running":
                    finish(lease, result)
            return followed, await asyncio.gather(*waiting, stranger, return_exceptions=True)

    followed, (*replies, refusal) = asyncio.run(watch())
    assert followed == ["queued", "running", "finished"] and isinstance(refusal, UnknownJob)
    assert [job.result.assignment for job in replies] == [THE_MODEL] * WATCHERS
    assert store.redis.info("commandstats")["cmdstat_hgetall"]["calls"] < WATCHERS / 10
