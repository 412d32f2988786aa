"""Starting, stopping and killing the service's real processes."""

import shlex
import shutil
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest
from redis import Redis

from benchmarks.generators import pigeonhole, uniform
from tests.support.formulas import ENDLESS, ONE_MODEL, THE_MODEL
from tests.support.service import eventually, is_gone, run_satbound
from worker.storage import keys
from worker.storage.queue import task_queue


def solving_process(service):
    return eventually(service.worker().children, "the worker to fork")[0]


def test_the_printed_curl_line_gives_a_model(service):
    _, url, _, header, _, body = shlex.split(service.await_output("curl .*")[0])
    reply = service.http.post(url, headers=[header.split(": ")], content=body)
    assert service.await_end(reply.json()["id"])["result"]["assignment"] == [1, 2]


def test_a_stop_answers_waiters_and_keeps_every_job(serve, tmp_path):
    # A space, and too long a path for a socket.
    data_dir = tmp_path / ("my data " + "x" * 100)
    first = serve(data_dir=data_dir).ready()
    done = first.await_end(first.submit(ONE_MODEL))
    interrupted = first.submit(ENDLESS)
    first.await_running(interrupted)
    processes = first.process.children(recursive=True)
    with ThreadPoolExecutor() as client:
        waiting = client.submit(first.http.post, "/solve", json={"clauses": ENDLESS, "wait": 60})
        eventually(lambda: first.http.get("/healthz").json()["queued"], "the second job")
        assert first.stop(signal.SIGINT) == 0
        assert waiting.result().status_code == 202
    assert all(map(is_gone, processes))
    assert "killing it" not in first.output and "Traceback" not in first.output

    second = serve(data_dir=data_dir)
    assert second.job(done["id"]) == done
    second.await_running(interrupted, attempt=2)
    with Redis.from_url(second.redis_url) as redis:
        assert not redis.exists(keys.deaths(interrupted))


def test_a_killed_service_leaves_no_orphan_and_loses_no_job(serve):
    first = serve().ready()
    job_id = first.submit(ENDLESS)
    first.await_running(job_id)
    processes = first.process.children(recursive=True)
    first.stop(signal.SIGKILL)
    eventually(lambda: all(map(is_gone, processes)), "the children to die")
    second = serve()
    second.await_running(job_id, attempt=2)
    assert second.job(job_id)["error"] is None


def test_a_killed_worker_is_replaced_and_its_job_restarted(serve):
    service = serve().ready()
    job_id = service.submit(ENDLESS)
    service.await_running(job_id)
    orphan = solving_process(service)
    service.worker().kill()
    service.await_running(job_id, attempt=2)
    assert is_gone(orphan)


def test_a_job_that_keeps_dying_fails_and_the_worker_lives_on(serve):
    service = serve().ready()
    job_id = service.submit(ENDLESS)
    for attempt in (1, 2, 3):
        service.await_running(job_id, attempt)
        solving_process(service).kill()
    job = service.await_end(job_id)
    assert (job["status"], job["attempts"]) == ("failed", 3)
    assert "died 3 times" in job["error"]
    assert service.await_end(service.submit(ONE_MODEL))["result"]["assignment"] == THE_MODEL


def test_the_embedded_server_is_restarted_under_a_running_job(serve):
    service = serve().ready()
    job_id = service.submit(ENDLESS, timeout=2)
    with Redis.from_url(service.redis_url) as redis:
        server = psutil.Process(redis.info()["process_id"])
    eventually(lambda: service.job(job_id)["attempts"], "the job to start")
    server.kill()
    job = service.await_end(job_id)
    assert (job["result"]["reason"], job["attempts"]) == ("timeout", 1)


@pytest.mark.parametrize("victim", ["solving process", "worker", "API", "Redis", "everything"])
def test_every_job_gets_its_answer_once_whatever_is_killed(serve, victim):
    service = serve().ready()
    slow = service.submit(pigeonhole(9), algorithm="clauses", mode="paper")
    waiting = [service.submit(ONE_MODEL) for _ in range(3)]
    service.await_running(slow)
    if victim == "everything":
        processes = [service.process, *service.process.children(recursive=True)]
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        eventually(lambda: all(map(is_gone, processes)), "every process to die")
        service = serve()
    else:
        {
            "solving process": lambda: solving_process(service),
            "worker": service.worker,
            "API": lambda: service.newest("API"),
            "Redis": lambda: psutil.Process(service.redis.info()["process_id"]),
        }[victim]().kill()
    job = service.await_end(slow)
    assert job["result"]["answer"] == "UNSAT"
    assert job["attempts"] == (1 if victim in ("API", "Redis") else 2)
    for job_id in waiting:
        assert service.await_end(job_id)["result"]["assignment"] == THE_MODEL
    assert service.redis.hget(keys.TOTALS, "finished") == b"4"


def test_a_task_taken_but_never_started_is_replaced(serve, start_worker):
    service = serve(workers=0)
    job_id = service.submit(ENDLESS)
    with Redis.from_url(service.redis_url) as redis:
        queue = task_queue(redis)
        # What a worker does first, and all that is left if it dies then.
        redis.lmove(queue.key, queue.intermediate_queue_key)
        start_worker("--data-dir", service.data_dir)
        service.await_running(job_id)


def test_api_and_worker_apart_on_a_stock_redis(external_redis, serve, start_worker):
    service = serve("--redis-url", external_redis, workers=0)
    job_id = service.submit(ONE_MODEL)
    worker = start_worker("--redis-url", external_redis)
    assert service.await_end(job_id)["result"]["assignment"] == THE_MODEL
    assert worker.stop() == 0
    assert service.http.get("/healthz").status_code == 503
    assert not service.data_dir.exists()

    with Redis.from_url(external_redis) as redis:
        redis.shutdown(nosave=True)
    reply = service.http.post("/solve", json={"clauses": ONE_MODEL})
    assert (reply.status_code, reply.headers["Retry-After"]) == (503, "1")
    assert "satbound_redis_up 0.0" in service.http.get("/metrics").text


def test_a_second_service_on_one_folder_is_refused(service):
    second = run_satbound("serve", "--port", 0, "--data-dir", service.data_dir)
    assert second.returncode == 1
    assert "another satbound is using" in second.stderr
    assert service.await_end(service.submit(ONE_MODEL))["status"] == "finished"


def test_a_taken_port_is_refused(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        run = run_satbound("serve", "--port", taken.getsockname()[1], "--data-dir", tmp_path)
    assert run.returncode == 1
    assert "cannot listen on 127.0.0.1" in run.stderr


@pytest.mark.parametrize(
    ("scheme", "cause"), [("unix", "Redis is not available"), ("ftp", "must look like redis://")]
)
def test_a_useless_redis_url_is_refused_without_its_password(tmp_path, scheme, cause):
    run = run_satbound("worker", SATBOUND_REDIS_URL=f"{scheme}://:secret@{tmp_path}/none")
    assert run.returncode == 1
    assert cause in run.stderr
    assert "secret" not in run.stderr


def test_an_idle_solving_process_that_died_costs_the_next_job_nothing(serve):
    service = serve().ready()
    service.await_end(service.submit(ONE_MODEL))
    idle = solving_process(service)
    service.await_end(service.submit(ONE_MODEL))
    assert solving_process(service) == idle
    idle.kill()
    assert service.await_end(service.submit(ONE_MODEL))["attempts"] == 1


@pytest.mark.skipif(not shutil.which("redis-cli"), reason="redis-cli is not installed")
def test_a_snapshot_restores_ended_and_unfinished_jobs(serve, tmp_path):
    first, restored = serve().ready(), tmp_path / "restored"
    ended = first.await_end(first.submit(ONE_MODEL))
    running = first.submit(ENDLESS)
    first.await_running(running)
    restored.mkdir()
    address = first.redis_url.removeprefix("unix://")
    subprocess.run(["redis-cli", "-s", address, "--rdb", restored / "appendonly.aof"], check=True)
    first.stop()
    second = serve(data_dir=restored)
    assert second.job(ended["id"]) == ended
    second.await_running(running, attempt=2)


def test_the_backstop_ends_each_kind_of_part(serve):
    service = serve(workers=2, program=[sys.executable, "-m", "tests.support.deaf"]).ready()
    endless = uniform(500, 2200, 3, 1)
    for last, algorithm in ((1001, "cdcl"), (1002, "cdcl"), (1003, "clauses")):
        before = service.output.count("and was killed")
        job_id = service.submit([*endless, [last]], algorithm=algorithm, parallel=2, timeout=2)
        assert service.await_end(job_id)["result"]["reason"] == "timeout"
        eventually(lambda before=before: service.output.count("and was killed") > before, "a kill")
    assert service.await_end(service.submit([[1]], parallel=2))["result"]["answer"] == "SAT"


def test_a_search_that_will_not_stop_is_killed_and_its_job_ends(serve):
    service = serve(program=[sys.executable, "-m", "tests.support.deaf"]).ready()
    for options in ({}, {"parallel": 2}):
        job = service.await_end(service.submit([[13]], timeout=0.7, **options))
        assert (job["status"], job["result"]["reason"], job["attempts"]) == (
            "finished",
            "timeout",
            1,
        )
    cancelled = service.submit([[13]])
    service.await_running(cancelled)
    assert service.http.post(f"/jobs/{cancelled}/cancel").json()["status"] == "cancelled"
    service.await_running(service.submit(ENDLESS))
    assert service.output.count("and was killed") >= 3
