"""Keys, other origins, and what Redis is not trusted with."""

import os
import pickle
import zlib

import pytest

from tests.support.formulas import ONE_MODEL, THE_MODEL
from tests.support.service import run_satbound
from worker.storage.queue import task_queue

ALICE, BOB = ({"Authorization": f"Bearer {key}"} for key in ("first-secret", "second-secret"))
FORMULA = {"json": {"clauses": ONE_MODEL, "wait": 60}}


def guarded_routes(service, job_id):
    """Every operation in the OpenAPI document, but for the few that are open to all."""
    paths = service.http.get("/openapi.json").json()["paths"]
    return [
        (method, path.replace("{id}", job_id))
        for path in paths.keys() - {"/", "/docs", "/algorithms", "/healthz", "/livez", "/metrics"}
        for method in paths[path]
    ]


def test_a_key_is_needed_and_sees_only_its_own_jobs(serve):
    service = serve("--api-keys", "first-secret, second-secret").ready()
    http, reused = service.http, {"Idempotency-Key": "k"}
    job = http.post("/solve", headers=ALICE | reused, **FORMULA).json()
    for method, path in guarded_routes(service, job["id"]):
        for offered in (None, "Bearer first-secre", "Bearer", "Basic first-secret", b"Bearer \xff"):
            reply = http.request(
                method, path, headers={"Authorization": offered} if offered else {}
            )
            assert (reply.status_code, reply.headers["WWW-Authenticate"]) == (401, "Bearer"), path
        if job["id"] in path:
            assert http.request(method, path, headers=BOB).status_code == 404, path
    assert http.get("/jobs", headers=BOB).json()["jobs"] == []
    assert http.post("/solve", headers=BOB | reused, **FORMULA).json()["id"] != job["id"]
    assert http.get(f"/jobs/{job['id']}", headers=ALICE).json() == job
    assert [own["id"] for own in http.get("/jobs", headers=ALICE).json()["jobs"]] == [job["id"]]
    stored = b"".join(path.read_bytes() for path in service.data_dir.rglob("*.aof"))
    assert job["id"].encode() in stored
    assert b"secret" not in stored + service.output.encode()


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://elsewhere.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "no-cors"},
        {"Host": "rebound.example", "Origin": "http://rebound.example"},
    ],
    ids=str,
)
def test_without_keys_another_origin_can_neither_submit_nor_read(service, headers):
    job_id = service.await_end(service.submit(ONE_MODEL))["id"]
    for method, path in guarded_routes(service, job_id):
        reply = service.http.request(method, path, headers=headers, **FORMULA)
        assert reply.status_code == 403, path
        assert "access-control-allow-origin" not in reply.headers


def test_our_own_origin_and_named_hosts_are_allowed(serve):
    http = serve("--allowed-hosts", "sat.example", workers=0).http
    for host in (http.base_url.netloc.decode(), "localhost:9", "[::1]:9", "SAT.example"):
        assert http.get("/jobs", headers={"Host": host, "Origin": f"http://{host}"}).is_success


@pytest.mark.parametrize(
    ("flags", "cause"),
    [(["--host", "0.0.0.0"], "--allow-unauthenticated"), (["--api-keys", " , "], "holds no key")],
)
def test_an_open_server_needs_to_be_asked_for(tmp_path, flags, cause):
    run = run_satbound("serve", "--port", 0, "--data-dir", tmp_path, *flags)
    assert run.returncode == 1
    assert cause in run.stderr


class MakesAFolder:
    def __init__(self, path):
        self.path = str(path)

    def __reduce__(self):
        return os.mkdir, (self.path,)


def test_a_pickle_in_redis_is_never_loaded(serve, start_worker, tmp_path):
    service, evidence = serve(workers=0), tmp_path / "unpickled"
    job_id = service.submit(ONE_MODEL)
    (task,) = task_queue(service.redis).jobs
    planted = pickle.dumps(MakesAFolder(evidence))
    service.redis.hset(task.key, mapping={"data": zlib.compress(planted), "meta": planted})
    start_worker("--data-dir", service.data_dir)
    assert service.await_end(job_id)["result"]["assignment"] == THE_MODEL
    assert not evidence.exists()
