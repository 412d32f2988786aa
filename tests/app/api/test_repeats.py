"""Nothing that a request gives is dropped: lists are joined, and anything else is refused."""

import pytest

from tests.support.solving import FAULTS

# It has a model with -1 and one with -3, but none with both.
DIMACS = (FAULTS / "repeated-query.cnf").read_text()
CLAUSES, FILE = "[[1, -2], [2, 3]]", ("file", ("f.cnf", DIMACS))
ENCODED = DIMACS.replace("\n", "%0A").replace(" ", "+")


@pytest.mark.parametrize(
    ("query", "body"),
    [
        ("assumptions=-1&assumptions=-3", {"content": DIMACS}),
        ("assumptions=-1&assumptions=&assumptions=[-3]", {"content": DIMACS}),
        ("", {"files": [FILE], "data": {"assumptions": ["-1", "-3"]}}),
        ("assumptions=-1", {"files": [FILE], "data": {"assumptions": "-3"}}),
        ("assumptions=-1", {"json": {"dimacs": DIMACS, "assumptions": [-3]}}),
        ("", {"content": f'{{"assumptions": [-1], "clauses": {CLAUSES}, "assumptions": "-3"}}'}),
        ("", {"content": f"assumptions=-1&dimacs={ENCODED}&assumptions=-3"}),
        ("", {"content": f"{'seed=0&' * 40}assumptions=-1&assumptions=-3&dimacs={ENCODED}"}),
    ],
)
def test_repeated_assumptions_are_joined(http, query, body):
    job = http.post(f"/solve?wait=60&{query}", **body).json()
    assert (job["options"]["assumptions"], job["result"]["answer"]) == ([-1, -3], "UNSAT")


def test_a_repeated_projection_is_joined(http):
    job = http.post("/solve?wait=60&solutions=all&project=1&project=2", content=DIMACS).json()
    assert sorted(job["result"]["solutions"]) == [[-1, -2], [1, -2], [1, 2]]


def test_the_lists_of_a_batch_are_joined(http):
    query = "wait=60&assumptions=-1&algorithms=cdcl"
    form = {"assumptions": "-3", "algorithms": ["chain", "cdcl"]}
    batch = http.post(f"/batches?{query}", files=[FILE], data=form).json()
    rows = http.get(f"/batches/{batch['id']}/results").json()
    assert [(row["algorithm"], row["answer"]) for row in rows] == [
        ("cdcl", "UNSAT"),
        ("chain", "UNSAT"),
    ]


def test_one_value_may_come_twice_in_different_spellings(http):
    query = "wait=60&wait=60.0&algorithm=CDCL&algorithm=cdcl&proof=1&proof=true"
    reply = http.post(f"/solve?{query}", content=DIMACS)
    assert reply.json()["result"]["algorithm"] == "cdcl"


@pytest.mark.parametrize(
    ("request_line", "body", "named"),
    [
        ("POST /solve?timeout=1&timeout=2", {"content": DIMACS}, "timeout: it is given with two"),
        (
            "POST /solve",
            {"content": '{"seed": 1, "dimacs": "1 0", "seed": 2}'},
            "seed: it is given",
        ),
        ("POST /solve?seed=x&seed=1", {"content": DIMACS}, "seed: Input should be"),
        ("POST /analyze?mode=fast&mode=paper", {"content": DIMACS}, "mode: it is given"),
        ("POST /batches", {"files": [FILE], "data": {"seed": ["1", "2"]}}, "seed: it is given"),
        ("POST /solve", {"content": '{"clauses": [[1]], "clauses": [[-1]]}'}, "one field named"),
        ("POST /solve", {"content": '{"dimacs": "1 0", "dimacs": "-1 0"}'}, "one field named"),
        ("POST /solve", {"content": '{"clauses": [{}]}'}, "list of lists"),
        ("POST /solve", {"content": "dimacs=1+0&dimacs=-1+0"}, "one field named"),
        ("POST /solve", {"files": [FILE, FILE]}, "Too many files"),
        ("POST /solve", {"files": [FILE], "data": {"file": "1 0"}}, "one field named"),
        ("POST /solve?solutions=10001", {"content": DIMACS}, "from 1 to 10,000"),
        ("GET /jobs?status=failed&status=queued", {}, "status: it is given"),
        ("GET /jobs?stauts=failed", {}, "'stauts' is not an option"),
        ("POST /jobs/x/cancel?force=1", {}, "This route has none"),
        ("GET /batches/x/plot?format=png", {}, "'format' is not an option"),
        (
            "POST /solve",
            {"content": DIMACS, "headers": [("Idempotency-Key", "a"), ("Idempotency-Key", "b")]},
            "Idempotency-Key: it is given",
        ),
    ],
)
def test_what_would_be_dropped_is_refused_by_name(http, request_line, body, named):
    reply = http.request(*request_line.split(), **body)
    assert (reply.status_code, named in reply.json()["detail"]) == (422, True), reply.text


def test_a_server_lists_no_more_literals_than_its_limit(service):
    result = service.await_end(service.submit([[1, 2000]], solutions=1000))["result"]
    assert (len(result["solutions"]), result["complete"]) == (500, False)
