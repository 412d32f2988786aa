"""Restarts, freezes and failovers cost a healthy job neither its life nor its work."""

import signal

import pytest
from redis.exceptions import OutOfMemoryError

from benchmarks.disruptions import family_of, fill, freeze, make_read_only, signal_all
from benchmarks.generators import uniform
from solver import solve
from tests.support.formulas import ENDLESS, ONE_MODEL, THE_MODEL
from tests.support.jobs import await_progress, cancel
from tests.support.proofs import accepts
from tests.support.service import eventually
from worker.storage import keys
from worker.storage.arrays import PIECE_BYTES, upload


def assert_unharmed(service, job_id):
    eventually(lambda: service.job(job_id).get("status") == "running", "the job to run")
    assert not service.redis.exists(keys.deaths(job_id))


def test_sigterm_to_every_process_keeps_the_checkpoint_and_counts_against_no_job(serve):
    first, clauses = serve(workers=2).ready(), uniform(320, 1440, 3, 2)
    learning = first.submit(ENDLESS, algorithm="cdcl")
    first.await_running(learning)
    tree = first.submit(clauses, algorithm="clauses")
    await_progress(first, tree)
    signal_all(family_of(first.process), signal.SIGTERM)
    assert first.stop() == 0

    idle = serve(workers=0)
    assert idle.redis.exists(keys.checkpoint(tree))
    idle.stop()
    second = serve(workers=2)
    job, unbroken = second.await_end(tree), solve(clauses, algorithm="clauses")
    assert job["attempts"] == 2
    assert job["result"]["stats"]["nodes_by_depth"] == unbroken.stats.nodes_by_depth
    assert_unharmed(second, learning)


def test_a_freeze_a_failover_and_a_full_redis_count_against_no_job(serve):
    service = serve().ready()
    job_id = service.submit(ENDLESS, algorithm="clauses")
    service.await_running(job_id)
    freeze(service.process, 7)
    make_read_only(service.redis, 2)
    fill(service.redis, 1)
    eventually(lambda: service.redis.exists(keys.checkpoint(job_id)), "a stored checkpoint")
    assert_unharmed(service, job_id)
    assert cancel(service, job_id)["status"] == "cancelled"
    assert service.await_end(service.submit(ONE_MODEL))["result"]["assignment"] == THE_MODEL


def test_the_reaper_needs_no_client_command(serve):
    service = serve().ready()
    service.redis.execute_command("ACL", "SETUSER", "default", "-client")
    job_id = service.submit(ENDLESS)
    service.await_running(job_id)
    service.worker().kill()
    service.await_running(job_id, attempt=2)


def test_a_proof_that_redis_cannot_hold_does_not_take_the_answer_along(serve):
    service, clauses = serve().ready(), uniform(290, 1305, 3, 2)
    service.await_end(service.submit(ONE_MODEL))
    service.redis.config_set("maxmemory", service.redis.info()["used_memory"] + 1_200_000)
    job = service.await_end(service.submit(clauses, algorithm="clauses", proof=True))
    assert (job["result"]["answer"], job["result"]["proof"]["available"]) == ("UNSAT", False)
    assert "The proof was lost" in job["result"]["proof"]["detail"]
    small = service.await_end(service.submit([[1], [-1]], proof=True))
    assert accepts([[1], [-1]], service.http.get(f"/jobs/{small['id']}/proof").text)


def test_a_refused_upload_leaves_redis_with_the_room_that_it_had(serve):
    """Redis itself frees a client's buffer only in its periodic work, which is slowed here."""
    redis = serve().ready().redis
    redis.config_set("hz", 1)
    used = redis.info()["used_memory"]
    redis.config_set("maxmemory", used + 3_000_000)
    with pytest.raises(OutOfMemoryError):
        upload(redis, "too large", [bytes(PIECE_BYTES)] * 2)
    assert redis.info()["used_memory"] < used + PIECE_BYTES // 2
