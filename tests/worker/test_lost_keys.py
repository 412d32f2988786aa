"""Whichever key Redis loses, a job gets the right answer or says what happened."""

from functools import partial

import pytest
from redis import Redis

from benchmarks.generators import uniform
from solver import solve
from tests.support.formulas import LATE_MODEL, ONE_MODEL
from tests.support.service import eventually
from worker.jobs.loading import JobGone, load_formula
from worker.storage import keys, scripts

OWN = ["satbound:job:{}", "satbound:formula:*", "rq:job:*", "rq:execution*"]
OWN += ["satbound:leases:{}", "satbound:held:{}", "satbound:holder:*", "satbound:formula-use:*"]
OF_PARALLEL = [f"satbound:{kind}:{{}}" for kind in ("subproblems", "sums", "counts")]
SHARED = [keys.UNFINISHED, "satbound:index:*", "satbound:*", "rq:[qw]*"]


def stored_keys(service, pattern, job_id):
    found = service.redis.keys(pattern.format(job_id))
    return [key for key in found if pattern != "satbound:*" or key.count(b":") == 1]


def outcome_after_losing(service, pattern, clauses, parallel):
    """The result, or the words in its place. None if the job ended before the keys were seen."""
    job_id = service.submit(clauses, algorithm="clauses", parallel=parallel)

    def settled():
        status = service.redis.hget(keys.record(job_id), "status")
        found = status == b"running" and stored_keys(service, pattern, job_id)
        return "too late" if status == b"finished" else found and service.redis.delete(*found)

    def ended():
        job = service.http.get(f"/jobs/{job_id}?wait=5").json()
        return job.get("detail") or job["error"] or job["result"]

    return None if eventually(settled, pattern) == "too late" else eventually(ended, "the end")


@pytest.mark.parametrize("parallel", [1, 2])
def test_a_key_is_lost_under_a_running_job(pair, parallel):
    clauses = uniform(265, 1192, 3, 2)
    nodes = solve(clauses, algorithm="clauses").stats.nodes
    for pattern in OWN + OF_PARALLEL * (parallel > 1) + SHARED:
        told = eventually(partial(outcome_after_losing, pair, pattern, clauses, parallel), pattern)
        if isinstance(told, str):
            assert pattern in OWN[:2], "only these cannot be made again"
            assert "Redis has lost" in told or "It evicts no keys" in told
        else:
            assert (told["answer"], told["stats"]["nodes"]) == ("UNSAT", nodes), pattern


def test_lost_subtrees_are_not_taken_for_refuted(pair):
    told = eventually(partial(outcome_after_losing, pair, OF_PARALLEL[0], LATE_MODEL, 2), "a loss")
    assert told["answer"] == "SAT"


@pytest.mark.parametrize(
    ("key", "clauses", "route"),
    [
        (keys.assignment, ONE_MODEL, ""),
        (keys.tree, ONE_MODEL, "/tree"),
        (keys.proof, [[1], [-1]], "/proof"),
    ],
)
def test_a_key_is_lost_after_the_end(service, key, clauses, route):
    job_id = service.await_end(service.submit(clauses, algorithm="clauses", proof=True))["id"]
    assert service.redis.delete(key(job_id))
    assert "Redis has lost this job's" in service.http.get(f"/jobs/{job_id}{route}").text


def test_a_redis_that_can_lose_jobs_is_warned_of(external_redis, serve, http):
    assert "warnings" not in http.get("/healthz").json()
    service = serve("--redis-url", external_redis).ready()
    assert "no append-only file" in service.output
    with Redis.from_url(external_redis) as redis:
        redis.config_set("maxmemory-policy", "allkeys-lru")
    eventually(lambda: "may evict keys" in service.http.get("/healthz").text, "the warning")


def test_a_formula_that_a_cancel_has_freed_is_not_reported_as_lost(store):
    job = store.job(store.submit([[1]]))
    scripts.DELETE(store.redis, job.id)
    with pytest.raises(JobGone):
        load_formula(store.redis, job)
