"""The stages after the answer, in the service."""

import signal

import pytest

from benchmarks.generators import pigeonhole, uniform
from solver import solve
from tests.support.jobs import cancel
from tests.support.service import eventually
from worker.storage import keys


def await_stage(service, job_id):
    progress = eventually(
        lambda: (now := service.job(job_id)["progress"] or {}).get("stage") == "proof" and now,
        "the proof",
    )
    assert progress["answer"] == "UNSAT"


@pytest.mark.parametrize("parallel", [1, 2])
def test_a_poll_shows_the_answer_and_a_cancel_leaves_it_standing(pair, parallel):
    job_id = pair.submit(pigeonhole(16), proof=True, parallel=parallel)
    await_stage(pair, job_id)
    result = cancel(pair, job_id)["result"]
    assert (result["answer"], result["reason"]) == ("UNSAT", "cancelled")
    assert "It was cancelled before a proof was found." in result["proof"]["detail"]


def test_a_parallel_job_is_verified_and_keeps_its_tree(pair):
    clauses = uniform(250, 1125, 3, 2)
    job = pair.await_end(pair.submit(clauses, algorithm="sparse", parallel=2, verify=True))
    result = job["result"]
    assert (result["verified"], result["stats"]["subtrees"] > 1) == (True, True)
    assert result["stats"]["nodes"] == solve(clauses, algorithm="sparse").stats.nodes
    assert pair.http.get(f"/jobs/{job['id']}/tree").status_code == 200


def test_the_answer_outlives_a_restart_during_the_proof(serve):
    service = serve().ready()
    job_id = service.submit(pigeonhole(16), proof=True)
    await_stage(service, job_id)
    eventually(lambda: service.redis.exists(keys.checkpoint(job_id)), "a checkpoint")
    service.stop(signal.SIGKILL)
    service = serve().ready()
    eventually(lambda: service.job(job_id)["attempts"] == 2, "the next attempt")
    await_stage(service, job_id)
    assert cancel(service, job_id)["result"]["answer"] == "UNSAT"
