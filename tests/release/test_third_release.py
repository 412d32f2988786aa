"""A program written against 377cfa8, and an upgrade from the data that its service left."""

import json
import pickle

import pytest

import satbound
from satbound import Client, Progress, parse_dimacs, solve
from satbound.drawing import draw
from satbound.generators import monotone, regular, to_dimacs, uniform
from tests.release import released, snapshot
from tests.release.released import NO_MODEL, check_holds
from tests.support.service import run_satbound

DATA = released.FOLDER / "format-2"
NAMES = json.loads((DATA / "names.json").read_text())
STORED = json.loads((DATA / "jobs.json").read_text())


@pytest.mark.parametrize("path", NAMES)
def test_a_public_name_keeps_its_arguments_and_fields(path):
    released.check_public_names(path, NAMES[path])


def test_the_library(tmp_path):
    options = {"proof": True, "verify": True, "clause_core": True, "timeout": None}
    result = pickle.loads(pickle.dumps(solve([[90, 91], *NO_MODEL], **options)))
    assert (result.satisfiable, result.verified, result.proof.format) == (False, True, "drat")
    assert result.clause_core == list(range(2, len(NO_MODEL) + 2))
    assert result.core_clauses == NO_MODEL
    assert [engine.name for engine in result.engines if engine.answered] == [result.proof.engine]
    assert sum(engine.share for engine in result.engines) == pytest.approx(1, abs=1e-4)
    result.proof.log.save(tmp_path / "proof")
    released.check_proof([[90, 91], *NO_MODEL], (tmp_path / "proof").read_text())
    assert draw(result.tree, "svg").startswith("<svg")

    assert solve([1, -2, 0, 2, 0]).assignment == [1, 2]
    assert parse_dimacs(b"c 1 Oven\n1 0\n").names == {1: "Oven"}
    assert "proof_format" in satbound.algorithms()[0].supports.options
    assert Progress(nodes=1, explored=0, seconds=0).stage is None
    formulas = uniform(9, 5, 3, 1), regular(9, [(2, 1)], [3], 1), monotone(12, 2, 3, 1)
    for clauses in formulas:
        assert list(parse_dimacs(to_dimacs(clauses).encode()).clauses()) == clauses


def test_the_client_and_the_command(service, tmp_path):
    with Client(service.url) as client:
        job = client.submit(NO_MODEL, proof=True, proof_format="lrat", clause_core=True)
        assert client.result(job).proof.format == "lrat"
        client.save_proof(job, tmp_path / "served.lrat")
    (file := tmp_path / "f.cnf").write_text("c 1 Oven\n" + to_dimacs(NO_MODEL))
    done = run_satbound(file, tmp_path / "own.lrat", "--clause-core", "--names", "--time=100")
    assert (done.returncode, "Oven" in done.stdout) == (20, True)
    assert (tmp_path / "own.lrat").read_text() == (tmp_path / "served.lrat").read_text()


@pytest.fixture(scope="module")
def upgraded(tmp_path_factory):
    yield from snapshot.service_on(DATA, tmp_path_factory.mktemp("upgrade"), workers=2)


def test_ended_jobs_and_their_proofs_read_the_same(upgraded):
    for path, then in STORED["replies"].items():
        check_holds(upgraded.http.get(path).json(), then, path)
    for job_id, then in STORED["proofs"].items():
        assert upgraded.http.get(f"/jobs/{job_id}/proof").text == then


def test_a_job_in_its_proof_stage_keeps_its_answer(serve, tmp_path):
    snapshot.fill(tmp_path / "data", DATA / "redis.json")
    job_id = STORED["unfinished"]["proof stage"]["id"]
    job = serve(workers=0).http.post(f"/jobs/{job_id}/cancel").json()
    assert (job["status"], job["result"]["answer"]) == ("cancelled", "UNSAT")


def test_a_job_with_cubes_runs_to_its_answer(upgraded):
    upgraded.http.post(f"/jobs/{STORED['unfinished']['proof stage']['id']}/cancel")
    then = STORED["unfinished"]["cubes"]
    job = upgraded.await_end(then["id"])
    check_holds(job, released.fields(then, "name options formula created_at"))
    released.check_result(job["result"], "UNSAT")
