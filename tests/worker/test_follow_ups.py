"""The stages after the answer, in the service."""

import signal

import pytest

from benchmarks.generators import pigeonhole, uniform
from solver import solve
from tests.support.formulas import ENDLESS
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


# Each has its answer at once, and then a stage that does not end.
ENDLESS_STAGES = {
    "proof": (pigeonhole(20), {"proof": True}, "UNSAT"),
    "proof of a parallel job": (pigeonhole(20), {"proof": True, "parallel": 2}, "UNSAT"),
    "proof beside a trace": (pigeonhole(20), {"proof": True, "trace": True}, "UNSAT"),
    "solutions": (
        [[-900, *clause] for clause in ENDLESS],
        {"solutions": "all", "project": [900]},
        "SAT",
    ),
}


def await_answer(service, job_id):
    eventually(lambda: (service.job(job_id)["progress"] or {}).get("answer"), "the answer")


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
@pytest.mark.parametrize("stage", ENDLESS_STAGES)
def test_a_cancel_without_a_worker_keeps_the_answer_that_a_poll_showed(
    serve, start_worker, stage, stop
):
    service, (clauses, options, answer) = serve(workers=0), ENDLESS_STAGES[stage]
    job_id = service.submit(clauses, **options)
    worker = start_worker("--data-dir", service.data_dir)
    await_answer(service, job_id)
    worker.stop(stop)
    job = cancel(service, job_id)
    result = job["result"]
    assert (job["status"], result["answer"], result["reason"]) == ("cancelled", answer, "cancelled")
    if answer == "SAT":
        assert (result["solutions"], result["complete"]) == ([[-900]], False)
        assert all(set(result["assignment"]).intersection(clause) for clause in clauses)
    else:
        assert "cancelled before a proof" in (result["advice"] or result["proof"]["detail"])


@pytest.mark.parametrize("stage", ["proof", "proof of a parallel job"])
def test_three_kills_in_a_later_stage_leave_the_answer(serve, stage):
    service, (clauses, options, answer) = serve().ready(), ENDLESS_STAGES[stage]
    job_id = service.submit(clauses, **options)
    for attempt in (1, 2, 3):
        service.await_running(job_id, attempt)
        await_answer(service, job_id)
        service.worker().children()[0].kill()
    job = service.await_end(job_id)
    assert (job["status"], job["result"]["answer"]) == ("finished", answer)
    assert "died 3 times" in job["result"]["proof"]["detail"]
