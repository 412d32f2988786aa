"""The Python client, against the real service."""

import pytest

from satbound.client import ApiError, Client
from solver import parse_dimacs, read_dimacs, solve
from tests.support.formulas import ENDLESS, EXAMPLES, ONE_MODEL, ONE_MODEL_DIMACS, THE_MODEL
from tests.support.service import eventually


@pytest.fixture
def client(service):
    with Client(service.url) as client:
        yield client


def test_every_kind_of_formula_is_taken(client, tmp_path):
    path = tmp_path / "one.cnf"
    path.write_text(ONE_MODEL_DIMACS)
    for formula in (path, str(path), path.read_bytes(), read_dimacs(path), iter(ONE_MODEL)):
        assert client.solve(formula, algorithm="length").assignment == THE_MODEL
    assert client.submit(path).name == "one.cnf"
    assert len(client.solve(parse_dimacs("p cnf 5 1\n1 0\n")).assignment) == 5
    assert client.solve([[]]).answer == "UNSAT"
    assert client.analyze(path).bounds["clauses"].size == 3


def test_results_and_outputs(client, tmp_path):
    file = EXAMPLES / "small-unsat.cnf"
    job = client.wait(client.submit(file, proof=True, max_nodes=None).id)
    local = solve(read_dimacs(file), proof=True)
    assert (job.status, job.result.stats.nodes) == ("finished", local.stats.nodes)
    assert client.tree(job) == local.tree
    assert client.solution(job).endswith("s UNSATISFIABLE\n")
    client.save_proof(job, tmp_path / "proof")
    assert (tmp_path / "proof").read_bytes() == b"".join(local.proof.log.text_pieces())


def test_a_listed_job_still_gives_its_assignment(client):
    job = client.wait(client.submit(ONE_MODEL))
    listed = next(client.jobs("finished"))
    assert (listed.id, listed.result.assignment) == (job.id, None)
    assert client.result(listed).assignment == THE_MODEL


def test_waiting_times_out_and_a_watcher_cancels(client):
    job = client.submit(ENDLESS, algorithm="clauses")
    with pytest.raises(TimeoutError):
        client.wait(job, timeout=0.1)
    ended = client.wait(job, watch=lambda job: job.progress and job.progress.nodes > 0)
    assert (ended.status, ended.result.reason) == ("cancelled", "cancelled")
    client.delete(job)
    with pytest.raises(ApiError) as gone:
        client.job(job)
    assert gone.value.status == 404


def test_a_refusal_has_its_cause_and_line(client):
    with pytest.raises(ApiError, match="unexpected token") as refusal:
        client.submit(b"p cnf 1 1\n1 oops 0\n")
    assert (refusal.value.status, refusal.value.line) == (422, 2)


def test_a_url_with_a_stray_path_is_named(service):
    with pytest.raises(ApiError, match=f"no satbound API at {service.url}/docs"):
        Client(f"{service.url}/docs").submit(ONE_MODEL)


def test_jobs_are_listed_across_pages(serve):
    client = Client(serve(workers=0).url)
    ids = [client.submit(ONE_MODEL, idempotency_key=str(number % 52)).id for number in range(54)]
    assert [job.id for job in client.jobs()] == ids[51::-1]


def test_waiting_outlasts_a_restart_of_the_api(serve):
    service = serve().ready()
    client, api = Client(service.url), service.newest("API")
    job = client.submit(ENDLESS, algorithm="clauses")

    def kill_the_api_and_then_cancel(_job):
        if service.newest("API") != api:
            return True
        api.kill()
        eventually(lambda: not api.is_running(), "the API to die")
        return False

    assert client.wait(job, watch=kill_the_api_and_then_cancel).status == "cancelled"


@pytest.mark.parametrize("user", ["me:secret", "me", ":secret"])
def test_a_user_in_the_url_does_not_replace_the_key(service, user):
    url = service.url.replace("://", f"://{user}@")
    with pytest.raises(ValueError, match="either an API key or a user") as refusal:
        Client(url, key="first")
    assert "secret" not in str(refusal.value)
    with Client(url) as client:
        assert client.analyze(ONE_MODEL).formula.clauses == len(ONE_MODEL)
