"""One job on several workers."""

import signal

import pytest

from benchmarks.generators import parity_cycle, uniform
from solver import Result, Tree, solve
from tests.support.formulas import ENDLESS, LATE_MODEL, ONE_MODEL, THE_MODEL
from tests.support.jobs import await_progress, cancel, traces_of
from tests.support.service import eventually
from tests.support.trees import assert_agrees
from worker.storage import keys

MEDIUM, LONG = uniform(280, 1260, 3, 2), uniform(310, 1395, 3, 2)
TREE = {"nodes", "leaves", "nodes_by_depth", "reductions", "branchings", "bound", "chain"}


def checked_tree(service, job):
    tree = Tree.model_validate_json(service.http.get(f"/jobs/{job['id']}/tree").content)
    assert_agrees(tree, Result.model_validate(job["result"]))
    return tree


def assert_is_the_uncut_tree(service, job, clauses):
    result = job["result"]
    alone = solve(clauses, algorithm=result["algorithm"])
    assert checked_tree(service, job) == alone.tree
    assert result["answer"] == alone.answer == "UNSAT"
    assert {name: result["stats"][name] for name in TREE} == alone.stats.model_dump(include=TREE)
    assert result["stats"]["subtrees"] > 2


@pytest.mark.parametrize("algorithm", ["auto", "clauses", "length", "chain", "sparse"])
def test_the_merged_tree_is_the_uncut_one(pair, algorithm):
    clauses = uniform(240, 1080, 3, 2) if algorithm == "chain" else MEDIUM
    job = pair.await_end(pair.submit(clauses, algorithm=algorithm, parallel=4))
    assert_is_the_uncut_tree(pair, job, clauses)
    pair.http.delete(f"/jobs/{job['id']}")
    eventually(lambda: not traces_of(pair, job["id"]), "the keys to go")


def test_a_model_in_a_late_subtree_ends_the_job(pair):
    for formula in (LATE_MODEL, ONE_MODEL, uniform(300, 1260, 3, 3)):
        job = pair.await_end(pair.submit(formula, parallel=2, algorithm="clauses"))
        result = job["result"]
        root = pair.http.get(f"/jobs/{job['id']}/tree").json()["nodes"][0]
        assert (root["outcome"], root["subtree_size"]) == ("SAT", result["stats"]["nodes"])
        assert result["answer"] == solve(formula).answer == "SAT"
        assert all(set(result["assignment"]).intersection(clause) for clause in formula)


def test_the_dense_form_is_shared_too(pair):
    clauses = uniform(100, 1050, 4, 1)
    assert_is_the_uncut_tree(pair, pair.await_end(pair.submit(clauses, parallel=2)), clauses)


@pytest.mark.parametrize(("extra", "engine"), [(0, "parity"), (1, "cdcl")])
def test_auto_leaves_a_structured_formula_uncut_for_the_other_engines(pair, extra, engine):
    # One more literal, which is false, hides the constraints from `parity`.
    clauses = [clause + [999] * extra for clause in parity_cycle(60)] + [[-999]]
    result = pair.await_end(pair.submit(clauses, parallel=2))["result"]
    assert (result["answer"], result["algorithm"]) == ("UNSAT", engine)


def test_a_small_job_passes_a_large_one_and_cancel_covers_all_parts(pair):
    large = pair.submit(ENDLESS, algorithm="clauses", parallel=2)
    eventually(lambda: pair.redis.hlen(keys.held(large)) == 2, "both workers")
    assert pair.await_end(pair.submit(ONE_MODEL))["result"]["assignment"] == THE_MODEL
    nodes = await_progress(pair, large)
    stats = cancel(pair, large)["result"]["stats"]
    assert nodes <= stats["nodes"] == stats["leaves"] + sum(stats["branchings"].values())
    blockers = [pair.submit(ENDLESS) for _ in range(2)]
    for blocker in blockers:
        pair.await_running(blocker)
    for blocker in blockers:
        cancel(pair, blocker)


def test_the_local_searchs_work_is_added_up_for_the_plans_of_later_parts(pair):
    job_id = pair.submit(ENDLESS, algorithm="clauses", parallel=2)

    def total():
        return float(pair.redis.hget(keys.sums(job_id), "walk_work") or 0)

    eventually(total, "the first part")
    first = total()
    eventually(lambda: total() > first, "a later part")
    cancel(pair, job_id)


def test_a_timeout_covers_all_parts(pair):
    job_id = pair.submit(ENDLESS, algorithm="clauses", parallel=2, timeout=1)
    job = pair.await_end(job_id)
    assert (job["result"]["reason"], job["result"]["stats"]["subtrees"] > 2) == ("timeout", True)
    checked_tree(pair, job)


def test_the_parts_of_a_long_jobs_tree_are_joined_as_it_goes(pair):
    job_id = pair.submit(ENDLESS, algorithm="clauses", parallel=2)
    eventually(lambda: int(pair.redis.hget(keys.sums(job_id), "commits") or 0) > 16, "many parts")
    eventually(lambda: pair.redis.llen(keys.counts(job_id)) < 16, "them to be joined")
    checked_tree(pair, cancel(pair, job_id))


@pytest.mark.parametrize("victim", ["worker", "service"])
def test_a_kill_loses_no_finished_subtree_and_changes_nothing(serve, victim):
    service = serve(workers=2).ready()
    job_id = service.submit(LONG, algorithm="clauses", parallel=2)

    def stored_nodes():
        return int(service.redis.hget(keys.sums(job_id), "count clauses") or 0)

    before = eventually(lambda: stored_nodes() > 2000 and stored_nodes(), "finished subtrees")
    if victim == "worker":
        service.worker().kill()
    else:
        service.stop(signal.SIGKILL)
        service = serve(workers=2).ready()
    assert stored_nodes() >= before
    job = service.await_end(job_id)
    assert_is_the_uncut_tree(service, job, LONG)


def test_paths_stored_by_another_version_are_not_followed(serve):
    service = serve().ready()
    job_id = service.submit(MEDIUM, algorithm="clauses", parallel=2)
    eventually(lambda: service.redis.exists(keys.sums(job_id)), "a stored part")
    with service.redis.pipeline() as another_version:
        another_version.hset(keys.record(job_id), "tree_version", "older")
        another_version.lset(keys.counts(job_id), 0, "in another form")
        another_version.execute()
    assert_is_the_uncut_tree(service, service.await_end(job_id), MEDIUM)
