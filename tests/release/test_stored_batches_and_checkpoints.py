"""An upgrade: today's service starts on the data that fef6fe5 left when it was killed."""

import json

import pytest

from satbound import Client
from tests.release import released, snapshot
from tests.release.released import check_holds

DATA = released.FOLDER / "format-1-extended"
STORED = json.loads((DATA / "jobs.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def upgraded(tmp_path_factory):
    yield from snapshot.service_on(DATA, tmp_path_factory.mktemp("upgrade"), workers=1)


def test_ended_jobs_and_batches_read_the_same(upgraded):
    for path, then in STORED["replies"].items():
        check_holds(upgraded.http.get(path).json(), then, path)


def test_idempotency_keys_still_name_their_job_and_their_batch(upgraded):
    for route, first in STORED["repeatable"].items():
        assert upgraded.http.post(route, **first["request"]).json()["id"] == first["id"]
        other = first["request"] | {"params": {"max_nodes": 7}}
        assert upgraded.http.post(route, **other).status_code == 409


def test_unfinished_jobs_run_to_their_answers(upgraded):
    results = {}
    for name, then in STORED["unfinished"].items():
        job = upgraded.await_end(then["job"]["id"])
        check_holds(job, released.fields(then["job"], "name options formula created_at"))
        released.check_result(job["result"], then["answer"])
        results[name] = job["result"] | {"id": job["id"]}
    ended = {job["name"]: job for job in STORED["replies"].values() if "attempts" in job}
    assert sorted(results["queued-core"]["core"]) == sorted(ended["core"]["result"]["core"])
    solutions = ended["solutions"]["result"]["solutions"]
    assert sorted(results["queued-solutions"]["solutions"]) == sorted(solutions)
    assert upgraded.http.get(f"/jobs/{results['queued-trace']['id']}/trace").json()["events"]


def test_a_running_batch_keeps_its_rows_and_gets_the_others(upgraded):
    then, client = STORED["running_batch"], Client(upgraded.url)
    assert client.wait_batch(then["id"], timeout=300).status == "finished"
    rows = upgraded.http.get(f"/batches/{then['id']}/results").json()
    check_holds(rows[: len(then["rows"])], then["rows"])
    assert [row["answer"] for row in rows] == then["answers"]
