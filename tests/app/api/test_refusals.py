"""Bad requests get a problem document that names the cause."""

import gzip

import pytest
from redis import Redis

from tests.support.formulas import ONE_MODEL, ONE_MODEL_DIMACS

JSON = {"Content-Type": "application/json"}
CURL = {"Content-Type": "application/x-www-form-urlencoded"}


def problem(reply, status):
    assert reply.status_code == status, reply.text
    assert reply.headers["Content-Type"] == "application/problem+json"
    assert reply.json()["status"] == status
    return reply.json()


def test_a_bad_file_is_refused_with_its_line(http):
    assert problem(http.post("/solve", content="p cnf 2 2\n1 2 0\n1 x 0\n"), 422)["line"] == 3


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({"content": "{", "headers": JSON}, "not valid JSON"),
        ({"content": "[" * 5000, "headers": JSON}, "not valid JSON"),
        ({"content": '{"clauses": [], "\\ud800": 1}', "headers": JSON}, "is not an option"),
        ({"content": '{"clauses": [], "name": "\\ud800"}', "headers": JSON}, "name"),
        ({"json": 1}, "either `dimacs` or `clauses`"),
        ({"json": {"dimacs": "", "clauses": []}}, "either `dimacs` or `clauses`"),
        ({"json": {"dimacs": 1}}, "must be a string"),
        ({"json": {"clauses": "1 0"}}, "list of lists"),
        ({"json": {"clauses": [[1], [2, 0]]}}, "clause 2"),
        ({"json": {"clauses": [[True]]}}, "not a literal"),
        ({"files": {"formula": ONE_MODEL_DIMACS.encode()}}, "`file`"),
        ({"content": "x", "headers": {"Content-Type": "multipart/form-data"}}, "form"),
        ({"content": "x", "headers": {"Content-Type": "multipart/form-data; boundary=b"}}, "form"),
        ({"content": '{"clauses": [[1]]', "headers": CURL}, "not valid JSON"),
        ({"content": "c a commentp cnf 1 11 0", "headers": CURL}, "--data-binary"),
    ],
)
def test_a_bad_body(http, body, cause):
    assert cause in problem(http.post("/solve", **body), 422)["detail"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"algorithm": "magic"}, "'clauses'"),
        ({"mode": "slow"}, "'fast' or 'paper'"),
        ({"timeout": 0}, "timeout"),
        ({"timeout": "nan"}, "timeout"),
        ({"timeout": 1e9}, "at most 86400 seconds"),
        ({"max_nodes": 1.5}, "max_nodes"),
        ({"wait": 61}, "60"),
        ({"time_out": 1}, "mode, timeout, max_nodes, algorithm"),
    ],
)
def test_a_bad_option_in_the_query_or_the_body(http, options, cause):
    in_query = http.post("/solve", params=options, content=ONE_MODEL_DIMACS)
    in_body = http.post("/solve", json={"clauses": ONE_MODEL} | options)
    assert cause in problem(in_query, 422)["detail"]
    assert cause in problem(in_body, 422)["detail"]


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/jobs/none", 404),
        ("/jobs/none/solution", 404),
        ("/jobs/none?wait=soon", 422),
        ("/nowhere", 404),
        ("/solve", 405),
    ],
)
def test_other_errors_are_problems_too(http, path, status):
    assert problem(http.get(path), status)["detail"]


def test_limits_refuse_before_anything_is_queued(serve):
    service = serve("--max-bytes", 1000, "--max-variables", 5, "--max-timeout", 9, workers=0)
    http = service.http
    at_the_limit = "c".ljust(999 - len(ONE_MODEL_DIMACS)) + "\n" + ONE_MODEL_DIMACS
    too_long = (at_the_limit + "\n").encode()
    for body in (
        {"content": too_long},
        {"content": gzip.compress(too_long)},
        {"content": too_long * 70},
        {"content": iter([too_long] * 70)},
        {"files": {"file": too_long}},
        {"json": {"clauses": [[6]]}},
        {"content": "p cnf 6 1\n6 0\n"},
    ):
        assert "limit" in problem(http.post("/solve", **body), 413)["detail"]
    with Redis.from_url(service.redis_url) as redis:
        assert set(redis.keys("satbound:*")) <= {b"satbound:watch"} and not redis.keys("rq:job:*")

    accepted = http.post("/solve", files={"file": at_the_limit.encode()})
    assert (accepted.status_code, accepted.json()["options"]["timeout"]) == (202, 9)


def test_a_service_without_workers_says_so(serve):
    http = serve(workers=0).http
    assert "No worker" in problem(http.get("/healthz"), 503)["detail"]
    reply = http.post("/solve", params={"wait": 0.1}, content=ONE_MODEL_DIMACS)
    assert reply.status_code == 202
    assert "queued" in problem(http.get(reply.headers["Location"] + "/solution"), 409)["detail"]
