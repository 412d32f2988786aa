"""What browsers, proxies and probes expect of any HTTP server."""

import re

import httpx
import pytest
from redis import Redis

from tests.support.formulas import ENDLESS, ONE_MODEL, ONE_MODEL_DIMACS
from tests.support.service import PATIENCE_SECONDS, eventually


def test_head_gives_the_headers_of_every_get(service):
    job_id = service.await_end(service.submit([[1], [-1]], algorithm="clauses", proof=True))["id"]
    routes = service.http.get("/openapi.json").json()["paths"]
    paths = [path.format(id=job_id) for path, methods in routes.items() if "get" in methods]
    # On one connection, where a stray body would spoil the next reply.
    with httpx.Client(base_url=service.url, timeout=PATIENCE_SECONDS) as http:
        for path in (*paths, "/web/main.js", "/solve", "/nowhere"):
            head, get = http.head(path), http.get(path)
            assert (head.status_code, head.content) == (get.status_code, b""), path
            assert head.headers["content-type"] == get.headers["content-type"], path
        assert http.head("/").headers["content-length"] == str(len(http.get("/").content))
    assert "Traceback" not in service.output


def test_head_ends_a_stream_that_would_go_on(serve):
    service = serve(workers=0)
    path = f"/jobs/{service.submit(ENDLESS)}/events"
    with httpx.Client(base_url=service.url, timeout=PATIENCE_SECONDS) as http:
        assert [http.head(path).status_code for _ in range(2)] == [200, 200]
    assert "Traceback" not in service.output


@pytest.mark.parametrize("prefix", ["", "/sat"])
def test_allow_lists_every_method_of_the_path(serve, prefix):
    http = serve("--root-path", prefix, workers=0).http
    for path, allowed in {
        "/solve": "POST, PUT",
        "/solve/f.cnf": "PUT",
        "/jobs/x": "DELETE, GET, HEAD",
        "/batches": "GET, HEAD, POST",
        "/healthz": "GET, HEAD",
        "/web/jobs": "GET, HEAD",
    }.items():
        reply = http.patch(path)
        assert (reply.status_code, reply.headers["Allow"]) == (405, allowed), path


def test_a_repeated_put_makes_one_job_only_with_an_idempotency_key(http):
    def put(**headers):
        return http.put("/solve?wait=60", content=ONE_MODEL_DIMACS, headers=headers).json()["id"]

    key = {"Idempotency-Key": "a repeated PUT"}
    assert put(**key) == put(**key)
    assert put() != put()


def test_a_client_that_has_the_result_is_told_to_stop(service):
    path = f"/jobs/{service.await_end(service.submit(ONE_MODEL))['id']}/events"
    first = service.http.get(path)
    (last_id,) = re.findall("^id: (.*)\nevent: result\n", first.text, re.MULTILINE)
    again = service.http.get(path, headers={"Last-Event-ID": last_id})
    assert (again.status_code, again.content) == (204, b"")
    assert service.http.get(path, headers={"Last-Event-ID": "other"}).text == first.text


def test_a_silent_stream_gets_a_comment_and_a_deleted_job_an_error(serve):
    service = serve(workers=0)
    path = f"/jobs/{service.submit(ENDLESS)}"
    with service.http.stream("GET", f"{path}/events") as stream:
        assert stream.headers["X-Accel-Buffering"] == "no"
        lines = stream.iter_lines()
        assert ": ping" in lines
        service.http.delete(path)
        assert [*lines][1:3] == [
            "event: error",
            'data: {"detail": "There is no job with this id."}',
        ]


def test_liveness_needs_no_key_no_worker_and_no_redis(external_redis, serve):
    http = serve("--redis-url", external_redis, "--api-keys", "first", workers=0).http
    assert (http.get("/healthz").status_code, http.get("/livez").status_code) == (503, 200)
    with Redis.from_url(external_redis) as redis:
        redis.shutdown(nosave=True)
    eventually(lambda: "Redis is not available" in http.get("/healthz").text, "the outage")
    assert http.get("/livez").json() == {"status": "ok"}


def test_the_histogram_reaches_past_the_longest_wait(http):
    http.get("/livez")
    bounds = re.findall(r'response_seconds_bucket\{le="([\d.]+)"', http.get("/metrics").text)
    assert {"0.005", "10.0", "60.0", "75.0"} <= set(bounds)
