"""Workers that freeze, die or repeat themselves, as a user sees them."""

import re
import signal
import sys
import time

import psutil

from benchmarks.disruptions import family_of, signal_all
from benchmarks.generators import uniform
from solver import solve
from tests.support.formulas import ENDLESS, ONE_MODEL, THE_MODEL
from tests.support.jobs import await_progress, cancel
from tests.support.service import eventually
from worker.storage.queue import task_queue

REPEATING = [sys.executable, "-m", "tests.support.repeating"]
FROZEN_SECONDS = 12


def workers_of(service):
    return [
        psutil.Process(int(pid)) for pid in re.findall(r"Worker (\d+) is ready", service.output)
    ]


def await_engines(service, job_id, *names):
    def have_run():
        engines = (service.job(job_id)["progress"] or {}).get("engines", [])
        return set(names) <= {engine["name"] for engine in engines}

    eventually(have_run, " and ".join(names))


def test_a_frozen_worker_that_wakes_does_not_fight_for_its_subproblem(serve):
    # The third worker is idle, and takes the frozen one's place.
    service = serve(workers=3).ready()
    job_id = service.submit(ENDLESS, algorithm="cdcl", parallel=2)
    await_engines(service, job_id, "cdcl")
    # The first outside solver to start is that of the whole formula.
    solving = [one for one in workers_of(service) if len(one.children(recursive=True)) > 1]
    on_the_whole_formula = min(solving, key=lambda one: one.children(recursive=True)[-1].pid)
    await_engines(service, job_id, "kissat")
    frozen = family_of(on_the_whole_formula)
    signal_all(frozen, signal.SIGSTOP)
    time.sleep(FROZEN_SECONDS)
    signal_all(frozen, signal.SIGCONT)
    eventually(lambda: service.job(job_id)["attempts"] > 1, "the other worker to take its place")
    time.sleep(8)
    assert (service.job(job_id)["status"], service.job(job_id)["attempts"]) == ("running", 2)
    assert cancel(service, job_id)["result"]["answer"] == "UNKNOWN"


def test_scripts_that_are_sent_twice_count_once(serve):
    service = serve(workers=2, program=REPEATING).ready()
    job_id = service.submit(ENDLESS, algorithm="cdcl", parallel=2)
    await_engines(service, job_id, "cdcl", "kissat")
    cancel(service, job_id)

    clauses = uniform(280, 1260, 3, 2)
    stats = service.await_end(service.submit(clauses, algorithm="clauses", parallel=2))["result"][
        "stats"
    ]
    assert (
        stats["subtrees"] > 2 and stats["nodes"] == solve(clauses, algorithm="clauses").stats.nodes
    )

    job_id = service.submit(ENDLESS, algorithm="cdcl")
    for attempt in (1, 2, 3):
        service.await_running(job_id, attempt)
        await_progress(service, job_id)
        signal_all([one for own in workers_of(service) for one in own.children()], signal.SIGKILL)
    assert service.await_end(job_id)["attempts"] == 3


def test_a_job_that_kills_its_whole_worker_fails_and_says_why(serve):
    service = serve().ready()
    job_id = service.submit(ENDLESS)
    for attempt in (1, 2, 3):
        service.await_running(job_id, attempt)
        service.worker().kill()
    job = service.await_end(job_id)
    assert (job["status"], job["attempts"]) == ("failed", 3)
    assert "died 3 times in a row" in job["error"] and "whole worker" in job["error"]
    assert service.await_end(service.submit(ONE_MODEL))["result"]["assignment"] == THE_MODEL


def test_a_very_wide_job_leaves_no_more_tasks_than_there_are_workers(pair):
    queue = task_queue(pair.redis)
    job_id = pair.submit(ENDLESS, algorithm="cdcl", parallel=1024)
    await_engines(pair, job_id, "kissat")
    # Each of the two workers and the reaper may add its tasks at the same time.
    assert queue.count <= 6
    cancel(pair, job_id)
    eventually(queue.is_empty, "the spare tasks to end")


def test_a_lease_outlasts_a_start_that_is_longer_than_it(serve):
    service = serve(program=[sys.executable, "-m", "tests.support.slow_start"]).ready()
    job = service.await_end(service.submit(ENDLESS, algorithm="clauses", timeout=1))
    assert (job["result"]["reason"], job["attempts"]) == ("timeout", 1)
    assert "lease has expired" not in service.output
