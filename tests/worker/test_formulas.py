"""A key's formula is stored once, and stays as a cache entry after its jobs."""

import json
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.generators import uniform
from satbound import Formula, FormulaTooLarge, Options, Result, parse_dimacs
from tests.support.formulas import ONE_MODEL
from tests.support.storage import stored_formulas, totals_and_recount
from worker.jobs.ending import finish
from worker.jobs.loading import load_formula
from worker.storage import keys, scripts
from worker.storage.lease import Lease
from worker.storage.submission import StorageFull


def end_all(store):
    lease = Lease(store.redis)
    while lease.take():
        finish(lease, Result.unsearched(Options(), "timeout"))
    totals, recount = totals_and_recount(store.redis)
    assert totals == recount


def test_jobs_and_runs_share_it_and_the_last_deletion_removes_it(store):
    batch = store.submit_batch([ONE_MODEL])
    jobs = [store.submit(ONE_MODEL), *(keys.run_id(batch, run) for run in range(4))]
    assert len(stored_formulas(store.redis)) == 1
    assert [list(load_formula(store.redis, store.job(own)).clauses()) for own in jobs] == [
        ONE_MODEL
    ] * 5
    end_all(store)
    for job_id in jobs:
        assert len(stored_formulas(store.redis)) == store.redis.zcard(keys.CACHED) == 1
        scripts.DELETE(store.redis, job_id)
    scripts.BATCH_DELETE(store.redis, batch)
    assert store.redis.keys("satbound:formula*") == [] and not store.redis.exists(keys.STORAGE)


def test_another_key_or_other_names_make_another_formula(store):
    named = parse_dimacs(b"c 1 rain\nc ind 2 0\np cnf 2 1\n1 2 0\n")
    for formula, owner in (([[1, 2]], "a"), ([[1, 2]], "b"), (named, "a")):
        store.submit(formula, owner)
    rests = [json.loads(store.redis.lindex(key, -1)) for key in stored_formulas(store.redis)]
    assert len(rests) == 3
    assert {"variables": 2, "assumptions": [], "projection": [2], "names": {"1": "rain"}} in rests


def test_a_large_formula_is_sent_only_once(store):
    literals = np.arange(1, 900_001, dtype=np.int32)
    large = Formula(len(literals), literals, np.arange(0, len(literals) + 1, 3))
    store.submit(large)
    before = store.redis.info("stats")["total_net_input_bytes"]
    job = store.job(store.submit(large, seed=1))
    assert store.redis.info("stats")["total_net_input_bytes"] - before < 100_000
    assert np.array_equal(load_formula(store.redis, job).literals, literals)


def test_the_least_recently_used_is_evicted_before_a_job_is_refused(store):
    store.policy = replace(store.policy, max_storage=150_000)
    first, second, third, fourth = (uniform(50, 3000, 3, seed) for seed in range(4))
    jobs = {}
    for name, clauses in (("first", first), ("second", second), ("first", first)):
        jobs[name] = store.job(store.submit(clauses))
        end_all(store)
    store.submit(third)
    assert list(load_formula(store.redis, jobs["first"]).clauses()) == first
    with pytest.raises(LookupError):
        load_formula(store.redis, jobs["second"])
    store.submit(fourth)
    with pytest.raises(StorageFull):
        store.submit(second)
    assert len(stored_formulas(store.redis)) == 2
    assert totals_and_recount(store.redis)[0][b"total"] <= 150_000


def test_a_batch_that_can_never_fit_evicts_nothing(store):
    store.policy = replace(store.policy, max_storage=50_000)
    store.submit(ONE_MODEL)
    end_all(store)
    with pytest.raises(FormulaTooLarge):
        store.submit_batch([[[1]]] * 20)
    assert len(stored_formulas(store.redis)) == 1


def test_a_refused_batch_leaves_nothing_and_a_large_one_is_unpinned_in_steps(store):
    files = [[[variable]] for variable in range(1, 251)]
    batch = store.submit_batch(files, algorithms=["cdcl"])
    pinned = totals_and_recount(store.redis)[0]
    store.policy = replace(store.policy, max_storage=pinned[b"total"] + 50_000)
    with pytest.raises(StorageFull):
        store.submit_batch([[[-own]] for [[own]] in files], algorithms=["cdcl"])
    assert totals_and_recount(store.redis) == (pinned, pinned)

    for run in scripts.BATCH_CANCEL(store.redis, batch, owner="a"):
        scripts.CANCEL(store.redis, run.decode(), how="force")
    assert store.redis.zcard(keys.PINNED) == 150
    store.sweep()
    assert len(stored_formulas(store.redis)) == 1 and not store.redis.exists(keys.PINNED)
