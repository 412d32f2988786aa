"""`docker compose up`, as a new user and then as an operator."""

import json
import time

import httpx
import pytest
from playwright.sync_api import expect

from tests.containers.images import docker, run
from tests.containers.releases import PREVIOUS_RELEASE, RELEASE_OF_FORMAT_1, has_history
from tests.containers.stack import log_of
from tests.containers.workload import under_way
from tests.support.browsing import press
from tests.support.formulas import ENDLESS, EXAMPLES, ONE_MODEL, THE_MODEL, large_dimacs
from tests.support.service import PATIENCE_SECONDS, eventually

CUT_OFF_SECONDS = 60
with_history = pytest.mark.skipif(not has_history(), reason="this clone lacks the earlier releases")


def runs_cadical(container):
    """Its process is a fork of the solving process, below the worker, the supervisor and init."""
    parents = dict(map(str.split, docker("top", container, "-o", "pid,ppid").splitlines()[1:]))

    def depth(pid):
        return 1 + depth(parents[pid]) if pid in parents else 0

    return max(map(depth, parents)) >= 5


def test_a_new_user_has_the_page_curl_and_the_client(stack, visit):
    stack.await_health_checks()
    file = EXAMPLES / "small-sat.cnf"
    reply = run("curl", "-s", f"{stack.url}/solve?wait=60", "--data-binary", f"@{file}")
    assert json.loads(reply)["result"]["verified"]
    assert stack.client.solve(ONE_MODEL).assignment == THE_MODEL
    page = visit(stack)
    page.get_by_label("DIMACS file").set_input_files(file)
    press(page, "Solve")
    expect(page.locator(".verdict")).to_contain_text("Satisfiable")
    assert stack.health() == {"status": "ok", "workers": 2, "queued": 0}
    for container in stack.containers("worker"):
        assert log_of(container).count("Compiling") == 1
        assert docker("exec", container, "id", "-u") == "10001\n"


def test_a_worker_and_the_api_are_cut_off_from_redis_for_a_minute(stack):
    client, network, (api,) = stack.client, f"{stack.name}_default", stack.containers("api")
    held = client.submit(ENDLESS, algorithm="cdcl")

    def running_cadical():
        return [one for one in stack.containers("worker") if runs_cadical(one)]

    (holder,) = eventually(running_cadical, "the job to start")
    with under_way(stack, cancelled=1):
        docker("network", "disconnect", network, holder)
        back_at = time.monotonic() + CUT_OFF_SECONDS
        eventually(lambda: client.job(held).attempts == 2, "another worker to take the job")
        eventually(lambda: len(running_cadical()) == 2, "both to work on it")

        docker("network", "disconnect", network, api)
        ask = "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000); "
        ask += "c.request('GET', '/healthz'); print(c.getresponse().status)"
        assert docker("exec", api, "python", "-c", ask) == "503\n"
        time.sleep(max(back_at - time.monotonic(), 0))
        for container in (api, holder):
            docker("network", "connect", network, container)

        stack.await_workers(2)
        assert not client.job(held).ended
        assert client.cancel(held).status == "cancelled"
    eventually(lambda: not running_cadical(), "both attempts to end")


def test_workers_are_added_killed_and_taken_away(stack):
    with under_way(stack):
        first = stack.containers("worker")
        docker("kill", first[0])
        stack.scale(4)
    stack.await_workers(4)
    with under_way(stack):
        stack.scale(1)
    stack.scale(2)
    stack.await_workers(2)


def test_redis_is_restarted(stack):
    with under_way(stack):
        docker("restart", *stack.containers("redis"))
    stack.await_workers(2)


def test_down_and_up_on_the_same_volumes(stack):
    earlier = stack.client.wait(stack.client.submit(ONE_MODEL))
    with under_way(stack):
        stack.compose("down")
        stack.compose("up", "-d")
    assert stack.client.job(earlier) == earlier
    stack.await_workers(2)


@pytest.mark.parametrize("limited", ["job", "container"])
def test_a_job_that_passes_its_memory_is_unknown(stack, limited):
    """A job gets half of its container. If that shrinks later, the system has to step in."""
    if limited == "job":
        stack.compose("up", "-d", "worker", SATBOUND_WORKER_MEMORY="800m")
        stack.await_workers(2)
    else:
        docker("update", "--memory=400m", "--memory-swap=400m", *stack.containers("worker"))
    job = stack.client.submit(large_dimacs(1_500_000).encode(), algorithm="cdcl")
    job = stack.client.wait(job, PATIENCE_SECONDS)
    assert (job.status, job.attempts) == ("finished", 1)
    assert (job.result.answer, job.result.reason) == ("UNKNOWN", "memory")
    assert stack.client.solve(ONE_MODEL).assignment == THE_MODEL
    stack.compose("up", "-d", "worker")
    stack.await_workers(2)


@with_history
def test_the_previous_release_is_replaced_one_container_at_a_time(stack, releases):
    stack.compose("stop", "api", "worker")
    previous = releases[PREVIOUS_RELEASE]
    api, workers = previous.start_api(), [previous.start_worker(), previous.start_worker()]
    eventually(stack.health, "the API")
    assert httpx.get(f"{stack.url}/openapi.json").json()["info"]["version"] == "0.4.0"
    stack.await_workers(2)
    with under_way(stack):
        docker("stop", workers[0])
        stack.scale(1)
    stack.await_workers(2)
    with under_way(stack):
        docker("stop", api)
        stack.compose("start", "api")
    with under_way(stack):
        docker("stop", workers[1])
        stack.scale(2)
    stack.await_workers(2)
    # The reapers of both versions have recounted their ledgers every 5 s.
    for container in (api, *workers, *stack.containers("api"), *stack.containers("worker")):
        assert "totals were off" not in log_of(container)


@with_history
def test_an_api_of_format_1_cancels_a_parallel_job(stack, releases):
    stack.compose("stop", "api")
    api = releases[RELEASE_OF_FORMAT_1].start_api()
    stack.await_workers(2)
    job = stack.client.submit(ENDLESS, algorithm="clauses", parallel=2)
    eventually(lambda: int(stack.redis("LLEN", f"satbound:counts:{job.id}")), "a stored part")
    # No worker is left to answer the cancel, so the API must end the job itself.
    stack.compose("stop", "worker")
    assert stack.client.cancel(job).status == "cancelled"
    docker("stop", api)
