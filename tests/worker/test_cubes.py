"""Parallel jobs in which one worker has the whole formula and the others seeds or cubes."""

import json
import re
import signal

import psutil
import pytest

from benchmarks.generators import pigeonhole, uniform
from tests.support.formulas import ENDLESS
from tests.support.jobs import cancel, traces_of
from tests.support.service import eventually, is_gone
from worker.storage import keys

# CaDiCaL alone takes long enough on each for cubes to be cut.
NO_MODEL, WITH_MODEL = uniform(250, 1100, 3, 2), uniform(250, 1060, 3, 14)


def refuted_share(service, job_id):
    return float(service.redis.hget(keys.sums(job_id), "explored") or 0)


def await_cubes(service, job_id):
    return eventually(lambda: refuted_share(service, job_id), "a refuted cube")


def test_assumptions_a_seed_and_verify_work_with_cubes(pair):
    clauses = [[*NO_MODEL[0], -251], *NO_MODEL[1:], [251, 252]]
    options = {"assumptions": [251], "seed": 3, "verify": True, "algorithm": "cdcl"}
    job = pair.await_end(pair.submit(clauses, parallel=2, **options))
    result, cubes = job["result"], job["result"]["stats"]["cubes"]
    assert (result["answer"], result["verified"]) == ("UNSAT", True)
    assert set(result["core"]) <= {251}
    assert cubes["refuted"] > 0 and 0 < cubes["share"] < 1 and cubes["answered_by"]
    parts = {engine["name"]: engine["parts"] for engine in result["engines"]}
    assert {name: set(kinds) for name, kinds in parts.items()} == {
        "cdcl": {"whole formula", "cubes"},
        "kissat": {"another solver"},
    }
    assert cubes["seeds"] == 0 and cubes["share"] == parts["cdcl"]["cubes"]
    pair.http.delete(f"/jobs/{job['id']}")
    eventually(lambda: not traces_of(pair, job["id"]), "the keys to go")


def test_a_model_is_checked_whoever_finds_it(pair):
    result = pair.await_end(pair.submit(WITH_MODEL, algorithm="cdcl", parallel=2))["result"]
    assert all(set(result["assignment"]).intersection(clause) for clause in WITH_MODEL)


def test_auto_cuts_cubes_after_symmetry_reduction_and_shows_their_share(pair):
    # Negating every variable is its only symmetry.
    mirrored = [[sign * x for x in (*clause, 300)] for clause in ENDLESS for sign in (1, -1)]
    job_id = pair.submit(mirrored, parallel=2)

    def stored_reduction():
        return json.loads(pair.redis.get(keys.reduction(job_id)) or "[]")

    assert len(eventually(stored_reduction, "the reduction")[0]) == 1
    eventually(lambda: pair.job(job_id)["progress"]["cubes"] is not None, "progress in cubes")
    result = cancel(pair, job_id)["result"]
    assert (result["answer"], result["stats"]["cubes"]["answered_by"]) == ("UNKNOWN", None)
    assert result["selection"] and result["stats"]["symmetry"]["fixed"] == 1


def test_a_timeout_covers_all_workers(pair):
    job = pair.await_end(pair.submit(pigeonhole(14), algorithm="cdcl", parallel=2, timeout=2))
    assert job["result"]["reason"] == "timeout" and job["result"]["stats"]["cdcl"]["conflicts"]


@pytest.mark.parametrize("victim", ["worker", "service"])
def test_a_kill_loses_no_refuted_cube(serve, victim):
    service = serve(workers=2).ready()
    job_id = service.submit(NO_MODEL, algorithm="cdcl", parallel=2)
    before = await_cubes(service, job_id)
    if victim == "worker":
        service.worker().kill()
    else:
        children = service.process.children(recursive=True)
        service.stop(signal.SIGKILL)
        eventually(lambda: all(map(is_gone, children)), "the data folder to be free")
        service = serve(workers=2).ready()
    result = service.await_end(job_id)["result"]
    assert result["answer"] == "UNSAT" and result["stats"]["cubes"]["explored"] >= before


def await_part(service, job_id, kind):
    def is_held():
        return any(kind.encode() in one for one in service.redis.hvals(keys.held(job_id)))

    eventually(is_held, f"a {kind}")


# Among 2-clauses, the second worker stays on its seed for some seconds.
WITH_A = {"seed": pigeonhole(14), "cube": uniform(500, 2200, 3, 1)}


def test_a_killed_worker_on_a_seed_is_replaced_and_the_answer_is_right(serve):
    service = serve(workers=2).ready()
    implications = [[-variable, variable + 1] for variable in range(300, 350)]
    job_id = service.submit(NO_MODEL + implications, algorithm="cdcl", parallel=2)
    await_part(service, job_id, "seed")
    for worker in re.findall(r"Worker (\d+) is ready", service.output):
        psutil.Process(int(worker)).children()[0].kill()
    job = service.await_end(job_id)
    assert (job["result"]["answer"], job["attempts"] > 1) == ("UNSAT", True)


@pytest.mark.parametrize("part", WITH_A)
@pytest.mark.parametrize("kind", ["subproblems", "held", "leases", "sums", "counts"])
def test_a_lost_key_never_gives_an_answer(pair, kind, part):
    job_id = pair.submit(WITH_A[part], algorithm="cdcl", parallel=2)

    def parts():
        return int(pair.redis.hget(keys.sums(job_id), "commits") or 0)

    await_part(pair, job_id, part)
    eventually(lambda: parts() > 2 and pair.redis.delete(f"satbound:{kind}:{job_id}"), "the key")
    if kind != "leases":
        eventually(lambda: pair.redis.hget(keys.record(job_id), "losses"), "the loss to be seen")
    before = parts()
    eventually(lambda: parts() > before + 1, "more parts")
    assert cancel(pair, job_id)["result"]["answer"] == "UNKNOWN"


def test_workers_go_from_seeds_to_subtrees_when_the_tree_makes_progress(pair):
    # The 2-clauses keep it from looking random.
    clauses = uniform(350, 1500, 3, 1) + uniform(350, 20, 2, 1)
    result = pair.await_end(pair.submit(clauses, parallel=2))["result"]
    parts = {engine["name"]: engine["parts"] for engine in result["engines"]}
    assert "another solver" in parts["kissat"] and "subtrees" in parts["clauses"]
    stats = result["stats"]
    assert (result["answer"], stats["nodes"]) == ("UNSAT", 2 * stats["leaves"] - 1)
