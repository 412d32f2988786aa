"""Other versions on the same Redis, and a Redis that cannot work."""

import shutil
import subprocess
import tempfile
from pathlib import Path
from socket import create_server

import pytest
from redis import Redis

from satbound import Client
from tests.support.formulas import ONE_MODEL, THE_MODEL
from tests.support.redis_server import redis_server
from tests.support.service import eventually, run_satbound
from tests.support.tools import TOOLS, with_tools
from worker.storage import keys


def test_a_job_of_a_later_format_is_left_for_a_worker_that_can_read_it(serve, start_worker):
    service = serve(workers=0)
    job_id = service.submit(ONE_MODEL)
    service.redis.hset(keys.record(job_id), "format", 4)
    before = service.redis.hgetall(keys.record(job_id))
    worker = start_worker("--data-dir", service.data_dir)
    assert service.await_end(service.submit(ONE_MODEL))["status"] == "finished"
    eventually(lambda: "stored in format 4" in service.http.get("/healthz").text, "the warning")
    assert "waits for a worker of a later version" in worker.output + service.output
    assert service.redis.hgetall(keys.record(job_id)) == before
    service.redis.hset(keys.record(job_id), "format", 3)
    assert service.await_end(job_id)["result"]["assignment"] == THE_MODEL


def test_new_jobs_are_in_no_list_that_a_released_worker_reads(serve):
    service = serve(workers=0)
    job_id, batch = service.submit(ONE_MODEL), Client(service.url).submit_batch([ONE_MODEL])
    records = keys.record(job_id), keys.batch(batch.id), keys.record(f"{batch.id}_0")
    assert {service.redis.hget(record, "format") for record in records} == {b"3"}
    lists = ("queued", "unfinished", "untried", "unfinished-batches")
    for suffix in ("", "-2"):
        earlier = (f"satbound:{name}{suffix}" for name in lists)
        assert not service.redis.exists(f"rq:queue:satbound{suffix}", *earlier)
    Client(service.url).cancel(job_id)
    assert not service.redis.exists("satbound:storage", "satbound:expiry")

    service.redis.hset("rq:worker:released", "queues", "satbound")
    service.redis.sadd("rq:workers:satbound", "rq:worker:released")
    assert "Workers of an earlier version" in service.http.get("/healthz").json()["detail"]


@pytest.mark.parametrize("rule", ["resetchannels", "-@scripting", "-zadd", "resetkeys ~satbound:*"])
def test_a_user_that_may_do_too_little_is_named_at_the_start(external_redis, rule):
    with Redis.from_url(external_redis) as redis:
        redis.execute_command("ACL", "SETUSER", "default", *rule.split())
    done = run_satbound("worker", "--redis-url", external_redis)
    assert (done.returncode, "Redis refuses its user" in done.stderr) == (1, True), done.stderr


def test_a_user_that_loses_its_channels_leaves_no_half_record(external_redis, serve):
    service = serve("--redis-url", external_redis, workers=0)
    service.http.get("/healthz")
    with Redis.from_url(external_redis) as redis:
        redis.execute_command("ACL", "SETUSER", "default", "resetchannels")
        assert "Redis refuses its user" in service.http.get("/healthz").json()["detail"]
        assert service.http.post("/solve", content="1 0").status_code == 503
        assert redis.keys(keys.record("*")) == []


@pytest.mark.skipif(not shutil.which("redis-server"), reason="redis-server is not installed")
def test_cluster_mode_is_named_at_the_start():
    with tempfile.TemporaryDirectory() as folder:
        socket, settings = Path(folder, "s"), ["--cluster-enabled", "yes", "--bind", "127.0.0.1"]
        with create_server(("127.0.0.1", 0)) as one, create_server(("127.0.0.1", 0)) as other:
            ports = ["--port", one.getsockname()[1], "--cluster-port", other.getsockname()[1]]
        command = ["redis-server", "--unixsocket", socket, *settings, *map(str, ports)]
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as server:
            try:
                eventually(socket.exists, "redis-server")
                done = run_satbound("serve", "--port", 0, "--redis-url", f"unix://{socket}")
            finally:
                server.kill()
    assert (done.returncode, "cluster mode" in done.stderr) == (1, True)


@with_tools
@pytest.mark.parametrize("command", [["worker"], ["serve", "--port", 0]])
def test_redis_6_is_named_at_the_start(command):
    with redis_server(TOOLS / "redis-server") as socket:
        done = run_satbound(*command, "--redis-url", f"unix://{socket}")
    assert (done.returncode, "older than version 7" in done.stderr) == (1, True), done.stderr
