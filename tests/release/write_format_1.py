"""Wrote `format-1/`: what the service of commit 9ca8439 had stored when it was killed.

Copy this folder into a checkout of that commit, and run from its root:

    python -m tests.release.write_format_1

Data from any later commit would prove nothing. A new format gets a folder and a script of its own.
"""

import json
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil

from benchmarks.generators import pigeonhole, uniform
from tests.release import snapshot
from tests.service.harness import Command, Service, eventually, is_gone

DATA = Path(__file__).parent / "format-1"
API_KEY = "format-1-key"

SAT, UNSAT, ENDLESS = uniform(30, 100, 3, 1), pigeonhole(4), pigeonhole(16)
# About a second each: time for several turns, and little left for the tests to wait for.
LONG_SAT, LONG_UNSAT = uniform(260, 1108, 3, 1), uniform(260, 1108, 3, 6)

ENDED = {
    "sat": ("open", SAT, {}),
    "unsat-with-tree": ("open", UNSAT, {"algorithm": "length", "mode": "paper"}),
    "unsat-with-proof": ("open", UNSAT, {"algorithm": "clauses", "proof": True}),
    "unknown": ("open", ENDLESS, {"algorithm": "clauses", "max_nodes": 20}),
    "cdcl": ("open", UNSAT, {"algorithm": "cdcl", "proof": True}),
    "chain": ("open", uniform(20, 130, 3, 0), {"algorithm": "chain", "mode": "paper"}),
    "sparse": ("open", SAT, {"algorithm": "sparse"}),
    "parallel": ("open", uniform(300, 1650, 3, 0), {"algorithm": "clauses", "parallel": 2}),
    "keyed": ("keyed", SAT, {"algorithm": "clauses"}),
}
RUNNING = {
    "running-solo": ("open", pigeonhole(9), {"algorithm": "clauses"}, "UNSAT"),
    "running-parallel-unsat": (
        "open",
        LONG_UNSAT,
        {"algorithm": "clauses", "parallel": 2},
        "UNSAT",
    ),
    "running-parallel-sat": ("open", LONG_SAT, {"algorithm": "clauses", "parallel": 2}, "SAT"),
}
QUEUED = {
    "queued-solo": ("open", SAT, {}, "SAT"),
    "queued-with-proof": ("open", UNSAT, {"proof": True}, "UNSAT"),
    "queued-parallel": ("open", pigeonhole(7), {"algorithm": "length", "parallel": 2}, "UNSAT"),
    "queued-keyed": ("keyed", SAT, {"algorithm": "chain"}, "SAT"),
}
REPEATABLE = {
    "headers": {"Idempotency-Key": "first-request"},
    "json": {"dimacs": "p cnf 3 4\n1 -2 0\n2 0\n-3 0\n", "name": "repeatable", "timeout": 50},
}


def kill(command: Command) -> None:
    """Frozen first, so that no process can tidy up after another."""
    family = [command.process, *command.process.children(recursive=True)]
    for step in (psutil.Process.suspend, psutil.Process.kill):
        for process in family:
            with suppress(psutil.NoSuchProcess):
                step(process)
    eventually(lambda: all(map(is_gone, family)), "the kill")


def replies(services: dict[str, Service], owner: str, job_id: str) -> dict:
    service = services[owner]
    stored = {"service": owner, "job": service.await_end(job_id)}
    for part in ("solution", "tree", "proof"):
        reply = service.http.get(f"/jobs/{job_id}/{part}")
        assert reply.status_code in (200, 409), reply.text
        text = reply.text if reply.is_success else None
        stored[part] = json.loads(text) if text and part == "tree" else text
    return stored


def end_jobs(services: dict[str, Service]) -> dict:
    service, ended = services["open"], {}
    for name, (owner, clauses, options) in ENDED.items():
        ended[name] = replies(
            services, owner, services[owner].submit(clauses, name=name, **options)
        )
    assert ended["sat"]["job"]["result"]["answer"] == "SAT"
    assert ended["parallel"]["job"]["result"]["stats"]["subtrees"] > 1
    job_id = service.http.post("/solve", **REPEATABLE).json()["id"]
    ended["repeatable"] = replies(services, "open", job_id)
    # Its few nodes keep the recorded tree small.
    job_id = service.submit(uniform(2000, 8600, 3, 0), algorithm="clauses", name="cancelled")
    service.await_running(job_id)
    eventually(lambda: service.job(job_id)["progress"]["nodes"], "progress")
    service.http.post(f"/jobs/{job_id}/cancel")
    return ended | {"cancelled": replies(services, "open", job_id)}


def submit(services: dict[str, Service], jobs: dict) -> dict[str, str]:
    return {
        name: services[owner].submit(clauses, name=name, **options)
        for name, (owner, clauses, options, _) in jobs.items()
    }


def record(services: dict[str, Service], workers: Command) -> tuple[dict, dict]:
    service, redis = services["open"], services["open"].redis
    ended = end_jobs(services)
    running = submit(services, RUNNING)

    def are_midway() -> bool:
        unfinished = redis.smismember("satbound:unfinished", list(running.values()))
        assert all(unfinished), "a job ended early; run again"
        return all(
            redis.llen(f"satbound:tree-parts:{job_id}") >= 3
            and redis.exists(*(f"satbound:{kind}:{job_id}" for kind in ("open", "taken"))) == 2
            for name, job_id in running.items()
            if "parallel" in name
        )

    eventually(are_midway, "several turns")
    kill(workers)
    ids = running | submit(services, QUEUED)
    job_id = service.submit(SAT, name="cancelled-in-queue")
    service.http.post(f"/jobs/{job_id}/cancel")
    ended["cancelled-in-queue"] = replies(services, "open", job_id)
    # rq notes the socket's path there, which belongs to this machine.
    for worker in redis.smembers("rq:workers"):
        redis.hset(worker, "ip_address", "unknown")
    # The reaper changes nothing until the dead workers' heartbeats lapse.
    keys = snapshot.dump(redis)
    assert are_midway()

    unfinished = {}
    for name, (owner, clauses, options, answer) in (RUNNING | QUEUED).items():
        job = services[owner].job(ids[name])
        assert name.startswith(job["status"]), job
        unfinished[name] = {"service": owner, "job": job, "answer": answer}
        if answer == "SAT" or "proof" in options:
            unfinished[name]["clauses"] = clauses
    return keys, {
        "api_key": API_KEY,
        "repeatable": {"id": ended["repeatable"]["job"]["id"], "request": REPEATABLE},
        "listed": {
            owner: [job["id"] for job in each.http.get("/jobs").json()["jobs"]]
            for owner, each in services.items()
        },
        "ended": ended,
        "unfinished": unfinished,
    }


def main() -> None:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        service = Service(folder / "open.log", folder / "data", "--workers", 0)
        stack.callback(service.stop)
        shared = ["--redis-url", service.redis_url, "--workers"]
        keyed = Service(folder / "keyed.log", folder / "none", *shared, 0, "--api-keys", API_KEY)
        stack.callback(keyed.stop)
        # One for each lane of the running jobs.
        workers = Command(folder / "workers.log", "worker", *shared, 5)
        stack.callback(workers.stop)
        keyed.http.headers["Authorization"] = f"Bearer {API_KEY}"
        eventually(lambda: service.http.get("/healthz").json().get("workers") == 5, "workers")
        keys, jobs = record({"open": service, "keyed": keyed}, workers)
    DATA.mkdir(exist_ok=True)
    (DATA / "redis.json").write_text(snapshot.as_lines(keys, 2) + "\n")
    (DATA / "jobs.json").write_text(snapshot.as_lines(jobs, 3) + "\n")


if __name__ == "__main__":
    main()
