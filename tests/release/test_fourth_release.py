"""A program written against 38badd8, and an upgrade from the data that its service left."""

import json

import pytest

from satbound import Client, solve
from satbound.generators import to_dimacs
from tests.release import released, snapshot
from tests.release.released import NO_MODEL, check_holds
from tests.support.service import run_satbound

DATA = released.FOLDER / "format-2-extended"
NAMES = json.loads((DATA / "names.json").read_text())
STORED = json.loads((DATA / "jobs.json").read_text())


@pytest.mark.parametrize("path", NAMES)
def test_a_public_name_keeps_its_arguments_and_fields(path):
    released.check_public_names(path, NAMES[path])


def test_the_library():
    seen = []

    def watch(progress):
        seen.append(progress)
        return bool(progress.engines)

    result = solve(released.ENDLESS, watch=watch)
    assert (result.reason, result.answered_by) == ("cancelled", [])
    released.fields(seen[-1], "engines seconds_left advice")
    released.fields(seen[-1].engines[0], "name share answered count unit parts reduced")
    assert solve(NO_MODEL, algorithm="cdcl").answered_by == ["cdcl"]


def test_the_routes_and_the_command(service):
    repeated = [("assumptions", "-1"), ("assumptions", "-3"), ("wait", "60")]
    job = service.http.post("/solve", params=repeated, content="1 2 3 0\n").json()
    assert (job["options"]["assumptions"], job["result"]["assignment"]) == ([-1, -3], [-1, 2, -3])
    flags = ("-v", "--assume", "1", "--assume", "2", "--no-factor", "--url", service.url)
    assert run_satbound("solve", *flags, stdin=to_dimacs(NO_MODEL)).returncode == 20


@pytest.fixture(scope="module")
def upgraded(tmp_path_factory):
    yield from snapshot.service_on(DATA, tmp_path_factory.mktemp("upgrade"), workers=2)


def test_ended_jobs_read_the_same(upgraded):
    for path, then in STORED["replies"].items():
        check_holds(upgraded.http.get(path).json(), then, path)


def test_unfinished_jobs_run_to_their_answers(upgraded):
    for then in STORED["unfinished"]:
        job = upgraded.await_end(then["id"])
        check_holds(job, released.fields(then, "name options formula created_at"))
        released.check_result(job["result"], "UNSAT")


def test_a_running_batch_keeps_its_rows_and_gets_the_others(upgraded):
    then = STORED["running_batch"]
    assert Client(upgraded.url).wait_batch(then["id"], timeout=300).status == "finished"
    rows = upgraded.http.get(f"/batches/{then['id']}/results").json()
    by_job = {row["job"]: row for row in rows}
    check_holds([by_job[row["job"]] for row in then["rows"]], then["rows"])
    assert [row["answer"] for row in rows] == then["answers"]
