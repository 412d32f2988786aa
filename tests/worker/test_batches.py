"""A batch through kills, lost keys and a full storage, and beside other jobs."""

import signal

import psutil
import pytest

from benchmarks.disruptions import family_of, signal_all
from benchmarks.generators import pigeonhole, uniform
from satbound import ApiError, Client
from tests.support.jobs import traces_of
from tests.support.service import eventually
from tests.support.solving import oracle
from worker.storage import keys

FORMULAS = {f"{seed}.cnf": uniform(30, 130, 3, seed) for seed in range(40)}


def test_killing_everything_loses_and_repeats_no_row(serve):
    service = serve(workers=2).ready()
    batch = Client(service.url).submit_batch(FORMULAS)
    eventually(lambda: service.redis.llen(keys.batch_rows(batch.id)) > 10, "the first rows")
    processes = family_of(service.process)
    signal_all(processes, signal.SIGKILL)
    psutil.wait_procs(processes, timeout=1)

    service = serve(workers=2).ready()
    client = Client(service.url)
    assert client.batch(batch).status == "running"
    assert sorted((row.file, row.algorithm, row.answer) for row in client.follow(batch)) == sorted(
        (name, algorithm, oracle(clauses))
        for name, clauses in FORMULAS.items()
        for algorithm in batch.options.algorithms
    )
    client.delete_batch(batch)
    assert service.redis.hgetall(keys.STORAGE) == {}


def test_a_job_of_the_same_key_gets_a_worker_and_a_crash_costs_one_run(pair):
    client = Client(pair.url)
    batch = client.submit_batch([[[1]], *[pigeonhole(14)] * 13], algorithms=["clauses"])
    runs = [f"{batch.id}_{run}" for run in (1, 2)]
    eventually(lambda: {pair.job(run).get("status") for run in runs} == {"running"}, "both workers")

    for worker in pair.process.children():
        if f"Worker {worker.pid} is ready" in pair.output:
            worker.children()[0].kill()
    eventually(lambda: {pair.job(run)["attempts"] for run in runs} == {2}, "both to start again")
    assert [pair.redis.hvals(keys.deaths(run)) for run in runs] == [[b"1"]] * 2

    job = client.submit(pigeonhole(14), algorithm="clauses")
    pair.await_running(job.id)
    client.delete(job)
    client.delete_batch(batch)


def test_a_run_that_is_deleted_or_lost_still_gets_its_row(serve, start_worker):
    service = serve(workers=0)
    client = Client(service.url)
    batch = client.submit_batch([[[1]]] * 13, algorithms=["clauses"])
    client.delete(f"{batch.id}_0")
    eventually(lambda: service.redis.delete(keys.record(f"{batch.id}_1")), "the second run")
    without_formulas, without_record = (client.submit_batch([[[1]]] * 4) for _ in range(2))
    service.redis.delete(keys.batch_inputs(without_formulas.id), keys.batch(without_record.id))
    start_worker("--data-dir", service.data_dir)

    assert client.wait_batch(batch).status == "finished"
    assert [row.reason for row in client.rows(batch)] == ["cancelled", "failed", *[None] * 11]
    assert "lost this batch's formulas" in client.wait_batch(without_formulas).error
    with pytest.raises(ApiError, match="lost this batch's record"):
        client.batch(without_record)
    assert not service.redis.exists(keys.batch_inputs(without_record.id))
    service.redis.delete(keys.batch_rows(batch.id))
    assert "lost this batch's first rows" in client.batch(batch).error


def test_trees_give_way_to_the_storage_limit_and_a_batch_expires(serve):
    service = serve("--max-storage", 24_000, "--retention-seconds", 2)
    client = Client(service.url)
    batch = client.submit_batch([pigeonhole(7)] * 2, algorithms=["clauses"])
    assert [row.answer for row in client.follow(batch)] == ["UNSAT"] * 2
    with pytest.raises(ApiError, match="The tree was lost: it would have passed"):
        client.tree(f"{batch.id}_1")
    eventually(lambda: not traces_of(service, batch.id), "it to expire")
    assert service.redis.hgetall(keys.STORAGE) == {}
