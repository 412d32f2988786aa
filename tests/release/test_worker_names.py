"""The worker's released classes, functions and scripts still do their work, through leases."""

from importlib import import_module

import pytest
from redis import Redis

from satbound import solve
from tests.release.released import ENDLESS, ONE_MODEL
from tests.support.protocol import new_store


@pytest.fixture
def store():
    with new_store() as own:
        yield own


def test_an_attempt_claims_releases_and_finishes(store):
    solo, job_id = import_module("worker.solo").Solo, store.submit(ONE_MODEL)
    first = solo(store.redis, job_id)
    assert first.claim().attempts == first.claim().attempts == 1
    assert first.check_in(store.redis, None) is None
    first.release()
    assert (store.job(job_id).status, first.check_in(store.redis, None)) == ("queued", "superseded")
    second = solo(store.redis, job_id)
    second.finish(solve(second.load_formula(second.claim())))
    assert second.read().result.answer == "SAT" and solo(store.redis, job_id).claim() is None


def test_the_scripts_name_an_attempt_by_its_run(store):
    scripts, job_id = import_module("worker.scripts"), store.submit(ONE_MODEL)
    assert scripts.as_hash(scripts.CLAIM(store.redis, job_id, run="one"))[b"status"] == b"running"
    assert scripts.SAVE_PLACE(store.redis, job_id, run="one", place=b"here")
    assert store.redis.get(import_module("worker.keys").place(job_id)) == b"here"
    scripts.DIED(store.redis, job_id)
    assert scripts.CHECK_IN(store.redis, job_id, run="one", progress="") == b"superseded"
    scripts.END(store.redis, job_id, status="failed", field="error", value="It was given up.")
    assert store.job(job_id).error == "It was given up."


def test_a_batchs_next_run_is_claimed(store):
    feeding, tasks = import_module("worker.batches.feeding"), import_module("worker.tasks")
    batch, queue = store.submit_batch([ONE_MODEL]), tasks.task_queue(store.redis)
    assert feeding.feed(queue, batch) and not feeding.feed(queue, "0" * 32)
    assert feeding.claim_next(queue, batch, "task", "").job.id == f"{batch}_0"
    assert tasks.carried_by(store.redis, "task", "") == f"{batch}_0"


def test_a_task_that_names_its_job_runs_that_one(serve, start_worker):
    service, tasks = serve(workers=0), import_module("worker.tasks")
    earlier, named = service.submit(ENDLESS), service.submit(ENDLESS)
    with Redis.from_url(service.redis_url) as redis, redis.pipeline() as transaction:
        transaction.multi()
        tasks.enqueue(tasks.task_queue(redis), tasks.new_task_id(named), transaction, at_front=True)
        transaction.execute()
    start_worker("--data-dir", service.data_dir)
    service.await_running(named)
    assert service.job(earlier)["status"] == "queued"
