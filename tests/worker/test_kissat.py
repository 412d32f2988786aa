"""Kissat as the second worker of a parallel job. The first one idles here, so Kissat answers."""

import re
import sys

import pytest

from benchmarks.generators import pigeonhole
from tests.support.formulas import ENDLESS
from tests.support.jobs import cancel
from tests.support.products import VARIABLES, assumptions_for, choices, with_units
from tests.support.proofs import accepts, lrat_refutes
from tests.support.service import Service, eventually, is_gone
from tests.support.solving import oracle
from worker.storage import keys

PROGRAM = [sys.executable, "-m", "tests.support.idle_cadical"]
PARALLEL = {"algorithm": "cdcl", "parallel": 2}


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kissat")
    arguments = ("--workers", 2, "--api-keys", "first,second")
    service = Service(folder / "log", folder / "data", *arguments, program=PROGRAM)
    try:
        yield service
    finally:
        service.stop()


@pytest.fixture
def service(running):
    running.http.headers["Authorization"] = "Bearer first"
    eventually(lambda: running.http.get("/healthz").json().get("workers") == 2, "both workers")
    return running


def engines_of(result):
    return {engine["name"]: engine for engine in result["engines"]}


@pytest.mark.parametrize("proof_format", ["drat", "dsr", "lrat"])
def test_its_answers_cores_and_proofs_agree_with_the_oracle(service, proof_format):
    answers = set()
    for seed in range(8):
        clauses, assumed = choices(seed), assumptions_for(seed)
        asked = {"proof": True, "proof_format": proof_format, "verify": True, "clause_core": True}
        job_id = service.submit(clauses, assumptions=assumed, seed=seed, **asked, **PARALLEL)
        result, whole = service.await_end(job_id)["result"], with_units(clauses, assumed)
        assert (result["answer"], result["verified"]) == (oracle(whole), True), seed
        assert engines_of(result)["kissat"]["answered"] and result["algorithm"] == "cdcl"
        answers.add(result["answer"])
        if result["answer"] == "SAT":
            assert len(result["assignment"]) == VARIABLES
            assert all(set(clause) & set(result["assignment"]) for clause in whole)
            continue
        proof = service.http.get(f"/jobs/{job_id}/proof").text
        assert (lrat_refutes if proof_format == "lrat" else accepts)(whole, proof)
        assert oracle(with_units(clauses, result["core"])) == "UNSAT"
        assert oracle(with_units(result["core_clauses"], assumed)) == "UNSAT"
    assert answers == {"SAT", "UNSAT"}


def test_a_search_of_many_slices_is_named_and_counted(service):
    job = service.await_end(service.submit(pigeonhole(8), **PARALLEL))
    kissat = engines_of(job["result"])["kissat"]
    assert (job["result"]["answer"], kissat["unit"]) == ("UNSAT", "milliseconds")
    assert kissat["count"] > 0 and list(kissat["parts"]) == ["another solver"]
    assert "c answered by: Kissat\n" in service.http.get(f"/jobs/{job['id']}/solution").text


def solver_processes(service):
    """The children of the workers' solving processes."""
    pids = {int(pid) for pid in re.findall(r"Worker (\d+) is ready", service.output)}
    workers = [child for child in service.process.children() if child.pid in pids]
    return [one for worker in workers for horse in worker.children() for one in horse.children()]


def await_kissat(service, job_id):
    def process():
        held = service.redis.hvals(keys.held(job_id))
        return b'{"seed": 0}' in held and solver_processes(service)

    return eventually(process, "Kissat")[0]


def preempt(service, job_id, kissat):
    service.http.headers["Authorization"] = "Bearer second"
    other = service.submit(ENDLESS, algorithm="clauses")
    service.await_running(other)
    assert is_gone(kissat)
    cancel(service, other)
    service.http.headers["Authorization"] = "Bearer first"


# Each ends Kissat's process. After the last three the job goes on.
ENDINGS = {
    "cancel": lambda service, job_id, kissat: cancel(service, job_id),
    "timeout": lambda service, job_id, kissat: service.await_end(job_id),
    "preemption": preempt,
    "killed solving process": lambda service, job_id, kissat: kissat.parent().kill(),
    "killed worker": lambda service, job_id, kissat: kissat.parent().parent().kill(),
}


@pytest.mark.parametrize("ending", ENDINGS)
def test_no_process_stays_behind_and_a_job_that_goes_on_gets_another(service, ending):
    job_id = service.submit(ENDLESS, timeout=3 if ending == "timeout" else 300, **PARALLEL)
    kissat = await_kissat(service, job_id)
    ENDINGS[ending](service, job_id, kissat)
    eventually(lambda: is_gone(kissat), "Kissat to end")
    if ending not in ("cancel", "timeout"):
        assert await_kissat(service, job_id) != kissat
        cancel(service, job_id)
    eventually(lambda: not solver_processes(service), "every solver's process to end")


def test_a_third_worker_gets_a_seed_of_cadical(serve):
    service = serve(workers=3).ready()
    job_id = service.submit(ENDLESS, algorithm="cdcl", parallel=3)

    def parts():
        return set(map(bytes.decode, service.redis.hvals(keys.held(job_id))))

    eventually(lambda: {'{"seed": 0}', '{"seed": 1}'} <= parts(), "Kissat and a seed")
    cancel(service, job_id)
