"""Requests as people type them, and the questions after yes or no, over HTTP and the client."""

import json
from urllib.parse import quote_plus

import pytest

from benchmarks.generators import pigeonhole
from satbound import Client, parse_dimacs
from tests.support.formulas import ONE_MODEL, ONE_MODEL_DIMACS, THE_MODEL

LONG = "c " + "é%" * 30_000 + "\n" + ONE_MODEL_DIMACS


@pytest.mark.parametrize(
    ("method", "path", "body"),
    [
        ("PUT", "/solve", ONE_MODEL_DIMACS),
        ("PUT", "/solve/f.cnf", ONE_MODEL_DIMACS),
        ("POST", "/solve/", ONE_MODEL_DIMACS),
        ("POST", "/solve", f"mode=paper&dimacs={quote_plus(LONG)}&seed=1"),
        ("POST", "/solve", json.dumps(ONE_MODEL)),
        ("POST", "/solve", json.dumps({"clauses": ONE_MODEL})),
    ],
    ids=lambda value: value[:12],
)
def test_a_request_as_curl_sends_it(service, method, path, body):
    headers = {"Content-Type": "application/x-www-form-urlencoded"}
    job = service.http.request(method, path, content=body, headers=headers).json()
    assert service.await_end(job["id"])["result"]["assignment"] == THE_MODEL
    assert job["name"] == ("f.cnf" if "f.cnf" in path else None)


def test_a_post_to_the_wrong_path_says_where_to_go(http):
    for path in ("/", "/jobs"):
        assert "Send a formula to /solve" in http.post(path, content="1 0").json()["detail"]


def test_each_question_through_the_client(service):
    with Client(service.url) as client:
        for assumed in ([-1, 3, -2], [-1, -2] * 2000):
            assert client.solve([[1, 2], [3, 1]], assumptions=assumed).core == [-1, -2]
        asking = parse_dimacs("c p show 1 2 0\n1 2 0\n3 4 1 0\na 1 0")
        assert sorted(client.solve(asking, solutions="all").solutions) == [[1, -2], [1, 2]]
        assert not any(job.result and job.result.solutions for job in client.jobs("finished"))
        assert client.solve(pigeonhole(5), verify=True).verified


def test_a_question_that_does_not_fit_the_file_is_a_422(http):
    for query, cause in (
        ("assumptions=9", "no variable 9"),
        ("project=1", "which is not given"),
    ):
        reply = http.post(f"/solve?{query}", content="1 2 0\na 1 0\n")
        assert (reply.status_code, cause in reply.text) == (422, True)
