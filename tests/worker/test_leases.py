"""Each rule of the five operations."""

import pytest

from satbound import Options, Result, solve
from tests.support.formulas import ONE_MODEL, THE_MODEL
from worker.jobs.ending import end_if_hopeless, fail, finish
from worker.storage import keys, scripts
from worker.storage.lease import Commit, Lease

UNKNOWN = Result.unsearched(Options(), "timeout")


def test_a_stale_token_changes_nothing_unless_it_brings_the_answer(store):
    job_id = store.submit(ONE_MODEL)
    stale = store.taken_lease()
    assert Lease(store.redis).take() is None
    store.let_expire(stale)
    current = store.taken_lease()
    before = store.job(job_id)
    assert (before.status, before.attempts) == ("running", 2)

    assert stale.renew(store.redis, progress="{}") == "lost"
    assert not stale.commit(Commit(), checkpoint=b"stale")
    stale.release("died")
    finish(stale, UNKNOWN.model_copy())
    fail(stale, "stale")
    assert store.job(job_id) == before and not store.redis.exists(keys.checkpoint(job_id))
    assert current.renew(store.redis) == "go on"

    finish(stale, solve(ONE_MODEL))
    fail(current, "too late")
    assert store.job(job_id).result.answer == "SAT" and current.renew(store.redis) == "lost"
    assert not store.redis.exists(keys.UNFINISHED, keys.leases(job_id))


def test_a_request_that_arrives_after_a_later_one_is_ignored(store):
    job_id = store.submit(ONE_MODEL)
    delayed = Lease(store.redis, job_id, "holder")
    lease = Lease(store.redis, holder="holder")
    lease.take()
    delayed.token = lease.token
    assert lease.commit(Commit(), checkpoint=b"later")
    assert not delayed.commit(Commit(), checkpoint=b"earlier")
    assert store.redis.get(keys.checkpoint(job_id)) == b"later"


def attempts_until_it_fails(store, job_id, lose):
    lease = Lease(store.redis)
    while not end_if_hopeless(lease, lease.take()):
        lose(lease)
        if store.job(job_id).attempts > 12:
            return None
    job = store.job(job_id)
    assert job.status == "failed" and f"{job.attempts} times in a row" in job.error
    return job.attempts


def die_after(change):
    return lambda store, lease: (lease.commit(change, checkpoint=b""), lease.release("died"))


@pytest.mark.parametrize(
    ("lose", "attempts"),
    [
        (lambda store, lease: store.let_expire(lease), 3),
        (lambda store, lease: store.let_expire(lease, in_an_outage=True), 10),
        (die_after(Commit()), 3),
        (die_after(Commit(is_progress=True)), None),
        (lambda store, lease: lease.release("stopped"), None),
    ],
    ids=["expiry", "outage", "checkpoint", "progress", "clean stop"],
)
def test_what_counts_against_a_subproblem(store, lose, attempts):
    job_id = store.submit(ONE_MODEL)
    assert attempts_until_it_fails(store, job_id, lambda lease: lose(store, lease)) == attempts


def test_a_lost_host_counts_once_against_each_of_its_subproblems(store):
    job_id = store.submit(ONE_MODEL, parallel=8)
    first, pieces = store.taken_lease(), [f"[1, {child}]" for child in range(8)]
    split = Commit(keeps=False, remaining=pieces, replaces_all=True, most_workers=8)
    first.commit(split, counts=b"counts")
    first.take_another("split")
    for lease in [first, *(store.taken_lease() for _ in range(7))]:
        store.let_expire(lease)
    assert store.job(job_id).status == "queued"
    taken = [Lease(store.redis).take() for _ in pieces]
    assert sorted((own.subproblem, own.fault) for own in taken) == [(own, None) for own in pieces]


def test_after_a_restart_of_redis_a_live_worker_has_time_to_renew(store):
    job_id = store.submit(ONE_MODEL)
    lease = store.taken_lease()
    store.sweep()
    store.redis.zadd(keys.leases(job_id), {lease.token: 1})
    store.redis.zadd(keys.UNFINISHED, {job_id: 1})
    store.kill()
    store.start()
    store.sweep()
    assert lease.renew(store.redis) == "go on"


@pytest.mark.parametrize("lost", [keys.QUEUED, keys.RQ_QUEUE])
def test_the_reaper_restores_a_waiting_jobs_place_and_task(store, lost):
    job_id = store.submit(ONE_MODEL)
    assert store.redis.delete(lost)
    store.redis.zadd(keys.UNFINISHED, {job_id: 1})
    store.sweep()
    assert store.redis.llen(keys.RQ_QUEUE) == 1 and store.taken_lease().job_id == job_id


def test_the_log_blames_no_eviction_where_there_is_none(store, caplog):
    lost, deleted = store.submit(ONE_MODEL), store.submit(ONE_MODEL)
    store.redis.delete(keys.record(lost))
    scripts.DELETE(store.redis, deleted)
    assert Lease(store.redis).take() is None
    store.sweep()
    errors = [record for record in caplog.records if record.levelname == "ERROR"]
    assert [(record.job, "evicts no keys" in record.message) for record in errors] == [(lost, True)]
    assert not store.redis.exists(keys.PINNED, keys.UNFINISHED)


def test_a_record_from_another_version_is_reported(serve):
    service = serve(workers=0)
    job_id = service.submit(ONE_MODEL)
    service.redis.hset(keys.record(job_id), "format", 99)
    assert "format 99" in service.job(job_id)["detail"]
    assert service.http.get("/jobs").json()["jobs"] == []


def test_a_fault_fails_the_job_at_once(serve, start_worker):
    service = serve(workers=0)
    job_id = service.submit(ONE_MODEL)
    service.redis.delete(*service.redis.keys(keys.stored_formula("*")))
    start_worker("--data-dir", service.data_dir)
    job = service.await_end(job_id)
    assert (job["status"], job["attempts"]) == ("failed", 1)
    assert "formula is no longer in Redis" in job["error"]
    assert service.await_end(service.submit(ONE_MODEL))["result"]["assignment"] == THE_MODEL
