"""No job and no key can hold up the others."""

import json

import pytest

from benchmarks.generators import pigeonhole, uniform
from satbound import Client
from tests.support.formulas import ENDLESS, ONE_MODEL, THE_MODEL
from tests.support.jobs import cancel
from tests.support.service import eventually


def act_as(service, key):
    service.http.headers["Authorization"] = f"Bearer {key}"
    return service


def test_a_tiny_job_passes_long_ones_and_a_second_key_gets_a_worker(serve):
    service = serve("--api-keys", "greedy,modest", workers=2).ready()
    long = [
        act_as(service, "greedy").submit(ENDLESS, algorithm=name) for name in ("cdcl", "clauses")
    ]
    for job_id in long:
        service.await_running(job_id)
    tiny = service.await_end(service.submit(ONE_MODEL))
    assert (tiny["result"]["assignment"], tiny["attempts"]) == (THE_MODEL, 1)
    assert [service.job(job_id)["attempts"] for job_id in long] == [1, 1]

    service.await_running(act_as(service, "modest").submit(ENDLESS))
    act_as(service, "greedy")
    eventually(lambda: "running" in [service.job(job)["status"] for job in long], "a worker each")


@pytest.fixture
def idle(serve):
    return serve(
        "--api-keys", "greedy,modest", "--max-queue", 4, "--max-storage", 100_000, workers=0
    )


def test_one_key_cannot_fill_the_queue_or_the_storage_for_another(idle):
    own = [act_as(idle, "greedy").submit(ONE_MODEL) for _ in range(4)]
    assert idle.http.post("/solve", content="1 0").status_code == 429
    other = act_as(idle, "modest").submit(ONE_MODEL)
    assert idle.job(other)["queue"]["position"] <= 3, "it is ahead of the last two"

    act_as(idle, "greedy")
    for job_id in own:
        idle.http.delete(f"/jobs/{job_id}")
    large = "1 2 3 0\n" * 3900
    stored = idle.http.post("/solve", content=large)
    refusal = idle.http.post("/solve", content="1 2 3 0\n" * 1100)
    assert (stored.status_code, refusal.status_code) == (202, 429)
    assert "this key's share of 75,000" in refusal.json()["detail"]
    assert "the limit of 100,000" in act_as(idle, "modest").http.post("/solve", content=large).text
    act_as(idle, "greedy").http.delete(stored.headers["Location"])
    assert act_as(idle, "modest").http.post("/solve", content=large).status_code == 202


def ways_made(service):
    """For each time that a job made way, whether it lost work."""
    lines = (json.loads(line) for line in service.output.splitlines() if "is preempted" in line)
    return [line["lost_work"] for line in lines]


def await_seconds(service, job_id, seconds):
    eventually(lambda: (service.job(job_id)["progress"] or {}).get("seconds", 0) > seconds, "time")


def test_a_users_own_batches_cost_their_jobs_nothing(pair):
    client, jobs = Client(pair.url), [pair.submit(ENDLESS, algorithm="cdcl") for _ in range(2)]
    for job_id in jobs:
        await_seconds(pair, job_id, 1)
    tiny = client.submit_batch([ONE_MODEL], algorithms=["clauses"])
    long = client.submit_batch([ENDLESS], algorithms=["clauses"])
    assert client.wait_batch(tiny).status == "finished"
    await_seconds(pair, jobs[0], pair.job(jobs[0])["progress"]["seconds"] + 2)
    assert [pair.job(job_id)["attempts"] for job_id in jobs] == [1, 1]
    client.delete_batch(long)
    for job_id in jobs:
        client.delete(job_id)


def test_one_job_makes_way_for_each_that_waits_and_loses_work_only_once(serve):
    service = serve("--api-keys", "greedy,modest", workers=2).ready()
    long = [act_as(service, "greedy").submit(ENDLESS, algorithm="cdcl") for _ in range(2)]
    for visit in range(3):
        for job_id in long:
            await_seconds(act_as(service, "greedy"), job_id, 1)
        service.await_end(act_as(service, "modest").submit(ONE_MODEL))
        assert len(ways_made(service)) == visit, "the fast lane serves a tiny job"
        waiting = service.submit(ENDLESS)
        if visit < 2:
            service.await_running(waiting)
        else:
            seconds = act_as(service, "greedy").job(long[0])["progress"]["seconds"]
            await_seconds(service, long[0], seconds + 3)
        assert ways_made(service) == [True] * min(visit + 1, 2)
        act_as(service, "modest").http.delete(f"/jobs/{waiting}")


def test_a_search_that_would_start_over_does_not_swap(serve):
    service = serve("--api-keys", "first,second").ready()
    in_a_sub_search = {"algorithm": "chain", "mode": "paper", "timeout": 11}
    job_id = act_as(service, "first").submit(uniform(100, 990, 4, 1), **in_a_sub_search)
    act_as(service, "second").submit(ENDLESS)
    job = act_as(service, "first").await_end(job_id)
    assert (job["result"]["reason"], job["attempts"]) == ("timeout", 1)


# Each would keep a worker until its timeout.
HOLDERS = {
    "seeds": (ENDLESS, {"algorithm": "cdcl", "parallel": 2}),
    "subtrees": (ENDLESS, {"algorithm": "clauses", "parallel": 2}),
    "proof": (pigeonhole(20), {"proof": True, "parallel": 2}),
}


@pytest.mark.parametrize(
    "mix", [["seeds"], ["seeds", "seeds"], ["proof", "proof"], ["subtrees", "proof"]], ids=str
)
def test_parallel_jobs_make_way_for_another_key_and_then_go_on(keyed_pair, mix):
    service = act_as(keyed_pair, "greedy")
    before = len(ways_made(service))
    long = [service.submit(HOLDERS[name][0], **HOLDERS[name][1]) for name in mix]
    for job_id in long:
        await_seconds(service, job_id, 1)
    waiting = act_as(service, "modest").submit(ENDLESS)
    service.await_running(waiting)
    # A further worker leaves first, and that costs its job nothing.
    assert len(ways_made(service)) - before == len(mix) - 1
    service.http.delete(f"/jobs/{waiting}")
    act_as(service, "greedy")
    for job_id in long:
        eventually(lambda job_id=job_id: service.job(job_id)["status"] == "running", "its return")
    results = [cancel(service, job_id)["result"] for job_id in long]
    assert [result["answer"] == "UNSAT" for result in results] == [own == "proof" for own in mix]


def test_a_parallel_job_that_has_made_way_loses_no_work_and_a_cancel_keeps_its_counts(keyed_pair):
    service = act_as(keyed_pair, "greedy")
    trees = [service.submit(ENDLESS, algorithm="clauses", parallel=2) for _ in range(2)]
    for job_id in trees:
        await_seconds(service, job_id, 1)
    waiting = act_as(service, "modest").submit(ENDLESS)
    service.await_running(waiting)
    (queued,) = (job for job in trees if act_as(service, "greedy").job(job)["status"] == "queued")
    assert ways_made(service)[-1] is False
    assert cancel(service, queued)["result"]["stats"]["nodes"] > 0
    for key, job_id in (("modest", waiting), *(("greedy", job_id) for job_id in trees)):
        act_as(service, key).http.delete(f"/jobs/{job_id}")
