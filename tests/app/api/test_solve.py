"""Submitting formulas and reading results over HTTP."""

import gzip
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import pytest

from tests.support.formulas import (
    ENDLESS,
    NO_MODEL_DIMACS,
    ONE_MODEL,
    ONE_MODEL_DIMACS,
    THE_MODEL,
)

WAIT = {"wait": 60}

FORMS = {
    "raw": {"content": ONE_MODEL_DIMACS},
    "raw as curl labels it": {
        "content": ONE_MODEL_DIMACS,
        "headers": {"Content-Type": "application/x-www-form-urlencoded"},
    },
    "raw gzip": {"content": gzip.compress(ONE_MODEL_DIMACS.encode(), mtime=0)},
    "form file": {"files": {"file": ("f.cnf", ONE_MODEL_DIMACS)}},
    "form text": {"files": {"file": (None, ONE_MODEL_DIMACS)}},
    "json dimacs": {"json": {"dimacs": ONE_MODEL_DIMACS}},
    "json clauses": {"json": {"clauses": ONE_MODEL}},
    "json with a byte order mark": {
        "content": f'\ufeff{{"clauses": {ONE_MODEL}}}',
        "headers": {"Content-Type": "Application/JSON; charset=utf-8"},
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_a_checked_model(http, form):
    reply = http.post("/solve", params=WAIT, **FORMS[form])
    job = reply.json()
    assert (reply.status_code, job["status"], job["attempts"]) == (200, "finished", 1)
    assert job["formula"] == {
        "variables": 3,
        "clauses": 3,
        "length": 4,
        "max_width": 2,
        "max_degree": 2,
    }
    assert (job["result"]["assignment"], job["result"]["verified"]) == (THE_MODEL, True)
    assert job["result"]["algorithm"] != "auto"


def test_a_job_is_accepted_then_polled(http):
    reply = http.post("/solve", content=NO_MODEL_DIMACS)
    # The worker may take the job, or even end it, before the reply is made.
    ends = {"queued": 202, "running": 202, "finished": 200}
    assert reply.status_code == ends[reply.json()["status"]]
    job = http.get(reply.headers["Location"], params=WAIT).json()
    assert (job["result"]["answer"], job["result"]["assignment"]) == ("UNSAT", None)
    assert job["result"]["stats"]["bound"]["violations"] == 0
    times = [datetime.fromisoformat(job[f"{e}_at"]) for e in ("created", "started", "finished")]
    assert times == sorted(times)
    assert "\ns UNSATISFIABLE\n" in http.get(f"/jobs/{job['id']}/solution").text


@pytest.mark.parametrize(
    "body",
    [
        {"json": {"clauses": ONE_MODEL, "algorithm": "CLAUSES", "mode": "paper", "max_nodes": 9}},
        {
            "files": {"file": ONE_MODEL_DIMACS.encode()},
            "data": {"algorithm": "Clauses", "mode": "paper", "max_nodes": "9", "name": ""},
        },
    ],
)
def test_options_in_the_body_join_and_override_the_query(http, body):
    job = http.post("/solve", params=WAIT | {"timeout": 7, "mode": "fast"}, **body).json()
    expected = {"algorithm": "clauses", "mode": "paper", "timeout": 7, "max_nodes": 9}
    assert job["options"].items() >= expected.items()
    assert job["result"]["mode"] == "paper"


@pytest.mark.parametrize(("reason", "limit"), [("timeout", 0.2), ("max_nodes", 5)])
def test_a_limit_ends_the_job_as_unknown(service, reason, limit):
    job = service.await_end(service.submit(ENDLESS, **{reason: limit}))
    result = job["result"]
    assert (job["status"], result["answer"], result["reason"]) == ("finished", "UNKNOWN", reason)
    assert result["stats"]["nodes"] > 0
    assert "\ns UNKNOWN\n" in service.http.get(f"/jobs/{job['id']}/solution").text


@pytest.mark.parametrize(
    ("clauses", "answer", "assignment"), [([], "SAT", []), ([[]], "UNSAT", None)]
)
def test_empty_formula_and_empty_clause(service, clauses, answer, assignment):
    result = service.await_end(service.submit(clauses))["result"]
    assert (result["answer"], result["assignment"]) == (answer, assignment)


def test_a_long_model_survives_storage_and_line_wrapping(service):
    model = [v if v % 3 else -v for v in range(1, 1004)]
    job = service.await_end(service.submit([[literal] for literal in model]))
    lines = service.http.get(f"/jobs/{job['id']}/solution").text.splitlines()
    values = [line for line in lines if line.startswith("v ")]
    assert job["result"]["assignment"] == model
    assert [int(word) for line in values for word in line.split()[1:]] == [*model, 0]
    assert max(map(len, values)) <= 78


def test_the_readers_warnings_reach_the_job(http):
    job = http.post("/solve", params=WAIT, content="p cnf 1 2\n1 0\n").json()
    assert len(job["warnings"]) == 1
    assert f"c warning: {job['warnings'][0]}" in http.get(f"/jobs/{job['id']}/solution").text


def test_a_file_name_is_kept(http):
    files = {"file": ("größe <1>.cnf", ONE_MODEL_DIMACS)}
    assert http.post("/solve", params=WAIT, files=files).json()["name"] == "größe <1>.cnf"


def test_a_name_cannot_add_lines_to_the_solution(service):
    name = "a\ns UNSATISFIABLE\r\u2028\x1b[2J"
    job = service.await_end(service.submit(ONE_MODEL, name=name))
    text = service.http.get(f"/jobs/{job['id']}/solution").text
    assert job["name"] == name
    assert [line for line in text.splitlines() if line[0] != "c"] == ["s SATISFIABLE", "v 1 2 -3 0"]
    assert "\x1b" not in text


def test_clients_waiting_together_each_get_their_own_answer(http):
    def solve(variable):
        reply = http.post("/solve", params=WAIT, json={"clauses": [[variable]]})
        return reply.json()["result"]["assignment"][-1]

    with ThreadPoolExecutor(20) as clients:
        assert list(clients.map(solve, range(1, 21))) == list(range(1, 21))
