"""The rules that make it safe for rq to run a task twice."""

import pytest
from redis import Redis

from solver import solve
from tests.support.formulas import ONE_MODEL, THE_MODEL
from worker.jobs.solo import Solo
from worker.storage import keys


@pytest.fixture
def idle(serve):
    """A service with no worker, its Redis, and a queued job."""
    service = serve(workers=0)
    job_id = service.submit(ONE_MODEL)
    with Redis.from_url(service.redis_url) as redis:
        yield service, redis, job_id


def test_two_attempts_at_one_job(idle):
    service, redis, job_id = idle
    first, second = Solo(redis, job_id), Solo(redis, job_id)
    assert first.claim().attempts == 1
    assert first.claim().attempts == 1, "a repeated command is not a new attempt"
    job = second.claim()
    assert job.attempts == 2

    first.release()
    assert service.job(job_id)["status"] == "running", (
        "only the latest attempt may hand the job back"
    )

    first.finish(solve(first.load_formula(job)))
    finished = service.job(job_id)
    second.fail("too late")
    assert Solo(redis, job_id).claim() is None
    assert service.job(job_id) == finished
    assert finished["result"]["assignment"] == THE_MODEL
    assert not redis.exists(keys.formula(job_id), keys.UNFINISHED)


def test_a_record_from_another_version_is_reported(idle):
    service, redis, job_id = idle
    redis.hset(keys.record(job_id), "format", 99)
    assert "format 99" in service.job(job_id)["detail"]
    assert service.http.get("/jobs").json()["jobs"] == []


def test_a_fault_fails_the_job_at_once(idle, start_worker):
    service, redis, job_id = idle
    redis.delete(keys.formula(job_id))
    start_worker("--data-dir", service.data_dir)
    job = service.await_end(job_id)
    assert (job["status"], job["attempts"]) == ("failed", 1)
    assert "formula is no longer in Redis" in job["error"]
