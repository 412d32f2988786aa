"""An upgrade: today's service starts on the data that 9ca8439 left when it was killed."""

import json

import pytest

from tests.release import released, snapshot
from tests.release.released import answer_lines, check_holds
from tests.support.service import Service

DATA = released.FOLDER / "format-1"
STORED = json.loads((DATA / "jobs.json").read_text(encoding="utf-8"))
ENDED, UNFINISHED, REPEATABLE = STORED["ended"], STORED["unfinished"], STORED["repeatable"]
KEY = {"Authorization": f"Bearer {STORED['api_key']}"}


@pytest.fixture(scope="module")
def services(tmp_path_factory):
    """One without keys and one with, on the same data, since each sees only its own jobs."""
    folder, started = tmp_path_factory.mktemp("upgrade"), {}
    snapshot.fill(folder / "data", DATA / "redis.json")
    try:
        started["open"] = Service(folder / "open.log", folder / "data", "--workers", 1)
        flags = ["--redis-url", started["open"].redis_url, "--api-keys", STORED["api_key"]]
        started["keyed"] = Service(folder / "keyed.log", folder / "none", "--workers", 0, *flags)
        started["keyed"].http.headers.update(KEY)
        yield started
    finally:
        for service in reversed(started.values()):
            service.stop()
            print(service.output)


@pytest.mark.parametrize("name", ENDED)
def test_an_ended_job_reads_the_same(services, name):
    then = ENDED[name]
    http, path = services[then["service"]].http, f"/jobs/{then['job']['id']}"
    check_holds(http.get(path).json(), then["job"])
    solution, tree, proof = (http.get(f"{path}/{part}") for part in ("solution", "tree", "proof"))
    for reply, stored in ((solution, "solution"), (tree, "tree"), (proof, "proof")):
        assert reply.status_code == (409 if then[stored] is None else 200), reply.text
    if then["solution"] is not None:
        assert answer_lines(solution.text) == answer_lines(then["solution"])
    if then["tree"] is not None:
        check_holds(tree.json(), then["tree"])
    if then["proof"] is not None:
        assert proof.text == then["proof"]


@pytest.mark.parametrize("owner", ["open", "keyed"])
def test_each_owner_lists_its_own_jobs_in_the_same_order(services, owner):
    listed = services[owner].http.get("/jobs").json()["jobs"]
    assert [job["id"] for job in listed] == STORED["listed"][owner]


def test_an_idempotency_key_still_names_its_job(services):
    http, request = services["open"].http, REPEATABLE["request"]
    assert http.post("/solve", **request).json()["id"] == REPEATABLE["id"]
    for change in ({"dimacs": "p cnf 1 1\n1 0\n"}, {"mode": "paper"}, {"name": "another"}):
        other = request | {"json": request["json"] | change}
        assert http.post("/solve", **other).status_code == 409


@pytest.mark.parametrize("name", UNFINISHED)
def test_an_unfinished_job_runs_to_its_answer(services, name):
    then = UNFINISHED[name]
    service, job_id = services[then["service"]], then["job"]["id"]
    assert service.http.get(f"/jobs/{job_id}").status_code == 200
    job = service.await_end(job_id)
    released.check_job(job, "finished")
    check_holds(job, released.fields(then["job"], "name options formula warnings created_at"))
    released.check_result(result := job["result"], then["answer"])
    if then["answer"] == "SAT":
        model = set(result["assignment"])
        assert sorted(map(abs, model)) == list(range(1, job["formula"]["variables"] + 1))
        assert all(model.intersection(clause) for clause in then["clauses"])
    if result["algorithm"] != "cdcl":
        released.check_tree(service.http.get(f"/jobs/{job_id}/tree").json(), result)
    if job["options"]["proof"]:
        released.check_proof(then["clauses"], service.http.get(f"/jobs/{job_id}/proof").text)
