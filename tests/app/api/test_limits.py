"""Each limit at and past its edge, with the API's memory capped and every request timed out."""

import gzip
import resource
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.formulas import ONE_MODEL, THE_MODEL, large_dimacs

MEBIBYTE = 2**20
MAX_BYTES = 256 * MEBIBYTE


def cap_memory(service, mebibytes):
    api = service.newest("API")
    api.rlimit(resource.RLIMIT_DATA, (api.memory_info().data + mebibytes * MEBIBYTE,) * 2)
    return api


def padded(size):
    return b"p cnf 1 1\n1 0\nc".ljust(size)


@pytest.mark.parametrize("compressed", [False, True])
def test_the_default_size_limit(serve, compressed):
    service = serve(workers=0)
    api = cap_memory(service, 1200)
    for size, status in ((MAX_BYTES, 202), (MAX_BYTES + 1, 413)):
        body = gzip.compress(padded(size), 1) if compressed else padded(size)
        # In pieces, since httpx copies what is left of a body after each write.
        pieces = (body[at : at + MEBIBYTE] for at in range(0, len(body), MEBIBYTE))
        length = {"Content-Length": str(len(body))}
        reply = service.http.post("/solve", content=pieces, headers=length, timeout=60)
        assert reply.status_code == status, reply.text
    assert "268,435,456" in reply.json()["detail"]
    assert api.is_running()


def test_a_compression_bomb_and_an_endless_upload_are_cut_short(serve):
    service = serve("--max-bytes", 8 * MEBIBYTE, workers=0)
    cap_memory(service, 200)
    bomb = gzip.compress(b" " * MEBIBYTE) * 4000
    for body in (bomb, (b" " * MEBIBYTE for _ in range(400))):
        assert service.http.post("/solve", content=body, timeout=60).status_code == 413


def test_the_default_variable_limit(serve):
    service = serve(workers=0)
    cap_memory(service, 400)
    for body in ("p cnf {} 1\n1 0\n", "{} 0\n"):
        for variable, status in ((10**7, 202), (10**7 + 1, 413)):
            reply = service.http.post("/solve", content=body.format(variable), timeout=60)
            assert reply.status_code == status, reply.text


def test_the_queue_limit_holds_against_a_burst(serve):
    service = serve("--max-queue", 5, workers=0)

    def post(_):
        return service.http.post("/solve", json={"clauses": ONE_MODEL}, timeout=60)

    post(0)
    with ThreadPoolExecutor(12) as clients:
        replies = sorted(clients.map(post, range(12)), key=lambda reply: reply.status_code)
    assert [reply.status_code for reply in replies] == [202] * 4 + [429] * 8
    assert "5 jobs" in replies[-1].json()["detail"] and replies[-1].headers["Retry-After"]
    assert len(service.redis.keys("satbound:formula:*")) == 1
    service.http.post(f"/jobs/{replies[0].json()['id']}/cancel")
    assert post(0).status_code == 202


def test_the_timeout_limit(http):
    for timeout, status in ((86400, 200), (86400.5, 422)):
        reply = http.post("/solve", json={"clauses": ONE_MODEL, "timeout": timeout, "wait": 60})
        assert reply.status_code == status


def test_a_job_past_its_memory_limit_is_unknown_and_the_worker_lives_on(serve):
    service = serve("--job-memory-mb", 48).ready()
    worker = service.worker()
    for variables, answer, reason in ((200_000, "UNKNOWN", "memory"), (10_000, "SAT", None)):
        body = large_dimacs(variables)
        reply = service.http.post("/solve", params={"algorithm": "clauses"}, content=body)
        job = service.await_end(reply.json()["id"])
        assert (job["status"], job["attempts"]) == ("finished", 1)
        assert (job["result"]["answer"], job["result"]["reason"]) == (answer, reason)
    assert service.await_end(service.submit(ONE_MODEL))["result"]["assignment"] == THE_MODEL
    assert service.worker() == worker
