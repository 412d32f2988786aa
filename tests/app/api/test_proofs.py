"""Proofs and `cdcl` through the service and the command line."""

import pytest

from benchmarks.generators import pigeonhole, to_dimacs
from tests.support.formulas import ENDLESS, ONE_MODEL, large_dimacs
from tests.support.jobs import traces_of
from tests.support.proofs import accepts
from tests.support.service import eventually, is_gone, run_satbound


@pytest.mark.parametrize("algorithm", ["clauses", "cdcl"])
def test_a_proof_is_served_and_deleted_with_its_job(service, algorithm):
    job = service.await_end(service.submit(pigeonhole(5), algorithm=algorithm, proof=True))
    path = f"/jobs/{job['id']}"
    plain, packed = (
        service.http.get(f"{path}/proof", headers={"Accept-Encoding": encoding})
        for encoding in ("gzip;q=0", "gzip")
    )
    assert "content-encoding" not in plain.headers and packed.headers["content-encoding"] == "gzip"
    assert plain.text == packed.text and len(plain.text) == job["result"]["proof"]["size"]
    assert accepts(pigeonhole(5), plain.text)
    service.http.delete(path)
    eventually(lambda: not traces_of(service, job["id"]), "the proof to go")


def test_a_proof_in_many_pieces_arrives_whole(service):
    job = service.await_end(service.submit(pigeonhole(9), algorithm="clauses", proof=True))
    assert service.redis.llen(f"satbound:proof:{job['id']}") > 1
    text = service.http.get(f"/jobs/{job['id']}/proof", headers={"Accept-Encoding": ""}).text
    assert len(text) == job["result"]["proof"]["size"] and text.endswith("\n0\n")


def test_a_missing_proof_is_explained(serve):
    service = serve("--max-proof-bytes", 50).ready()
    for clauses, proof, cause in (
        (pigeonhole(5), True, "limit of 50 bytes"),
        (pigeonhole(5), False, "proof=true"),
        (ONE_MODEL, True, "The answer is SAT"),
    ):
        job = service.await_end(service.submit(clauses, proof=proof))
        reply = service.http.get(f"/jobs/{job['id']}/proof")
        assert (job["status"], reply.status_code) == ("finished", 409)
        assert cause in reply.json()["detail"]
    refusal = service.http.post("/solve?proof=true&solutions=2", content="1 0")
    assert refusal.status_code == 422 and "`solutions`" in refusal.json()["detail"]


def test_the_command_writes_a_proof(tmp_path):
    dimacs, path = to_dimacs(pigeonhole(4)), tmp_path / "proof.drat"
    assert run_satbound("solve", "-", "--proof", path, stdin=dimacs).returncode == 20
    assert accepts(pigeonhole(4), path.read_text())
    refused = run_satbound("solve", "-", "--proof", tmp_path / "no" / "folder", stdin=dimacs)
    assert refused.returncode == 1 and "cannot write" in refused.stderr


def test_cdcl_is_restarted_when_killed_and_dies_with_its_worker(serve):
    service = serve().ready()
    job_id = service.submit(ENDLESS, algorithm="cdcl")

    def cadical():
        return eventually(lambda: service.worker().children(recursive=True)[1:], "CaDiCaL")[0]

    cadical().kill()
    service.await_running(job_id, attempt=2)
    orphan = cadical()
    service.worker().kill()
    eventually(lambda: is_gone(orphan), "CaDiCaL to end")


def test_cdcl_past_the_memory_limit_is_unknown(serve):
    service = serve("--job-memory-mb", 48).ready()
    body = large_dimacs(200_000)
    job = service.http.post("/solve?algorithm=cdcl", content=body).json()
    assert service.await_end(job["id"])["result"]["reason"] == "memory"
