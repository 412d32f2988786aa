"""Wrote `format-1-extended/`: what the service of commit fef6fe5 had stored when it was killed.

Copy this folder into a checkout of that commit, and run from its root:

    python -m tests.release.write_format_1_extended
"""

import signal
import tempfile
from contextlib import ExitStack
from pathlib import Path

from benchmarks.disruptions import family_of, signal_all
from benchmarks.generators import pigeonhole, to_dimacs, uniform
from tests.release import snapshot
from tests.support.service import Command, Service, eventually, is_gone

DATA = Path(__file__).parent / "format-1-extended"

SAT, UNSAT = uniform(12, 40, 3, 1), pigeonhole(3)
ENDED = {
    "trace": (UNSAT, {"algorithm": "clauses", "mode": "paper", "trace": True}),
    "solutions": (SAT, {"solutions": "all", "project": [1, 2, 3, 4]}),
    "core": ([[-1, -2], [3, 4]], {"assumptions": [3, 1, 2]}),
    "verified": (UNSAT, {"verify": True, "proof": True, "seed": 3}),
}
QUEUED = {
    "queued-trace": (*ENDED["trace"], "UNSAT"),
    "queued-solutions": (*ENDED["solutions"], "SAT"),
    "queued-core": (*ENDED["core"], "UNSAT"),
}
# A few seconds: time for a checkpoint, and little left for the tests to wait for.
LONG = (330, 1485, 3, 2)
REPEATABLE = {
    "/solve": {"json": {"clauses": SAT, "assumptions": [1], "seed": 5}},
    "/batches": {"content": to_dimacs(SAT), "params": {"algorithms": "clauses,cdcl", "seed": 5}},
}


def post_batch(service: Service, formulas: list, **options) -> str:
    files = [("file", (f"{at}.cnf", to_dimacs(clauses))) for at, clauses in enumerate(formulas)]
    files.append(("file", ("bad.cnf", "1 x 0")))
    return service.http.post("/batches", files=files, data=options).json()["id"]


def record(service: Service, workers: Command) -> tuple[dict, dict]:
    http, redis, paths = service.http, service.redis, []
    for name, (clauses, options) in ENDED.items():
        job_id = service.await_end(service.submit(clauses, name=name, **options))["id"]
        paths += [f"/jobs/{job_id}", *[f"/jobs/{job_id}/trace"] * (name == "trace")]
    batch = post_batch(service, [SAT, UNSAT], algorithms="length,cdcl", modes="fast,paper", wait=60)
    paths += [f"/batches/{batch}", f"/batches/{batch}/results", f"/jobs/{batch}_3/tree"]
    repeatable = {}
    for route, request in REPEATABLE.items():
        request = request | {"headers": {"Idempotency-Key": "first-request"}}
        reply = http.post(route, **request)
        assert http.get(reply.headers["Location"], params={"wait": 60}).json()["finished_at"]
        repeatable[route] = {"id": reply.json()["id"], "request": request}
    replies = {path: http.get(path).json() for path in paths}

    # One worker is held by the job, and the other by the batch's third run.
    resumable = service.submit(uniform(*LONG), algorithm="clauses", name="checkpoint")
    formulas = [SAT, UNSAT, pigeonhole(14), *[SAT, UNSAT] * 6]
    running = post_batch(service, formulas, algorithms="clauses", max_nodes=10**9, timeout=4)
    eventually(lambda: redis.exists(f"satbound:place:{resumable}"), "a checkpoint")
    family = family_of(workers.process)
    signal_all(family, signal.SIGSTOP)
    signal_all(family, signal.SIGKILL)
    eventually(lambda: all(map(is_gone, family)), "the kill")

    unfinished = {"checkpoint": {"job": service.job(resumable), "answer": "UNSAT"}}
    for name, (clauses, options, answer) in QUEUED.items():
        job = service.job(service.submit(clauses, name=name, **options))
        unfinished[name] = {"job": job, "answer": answer}
    rows = http.get(f"/batches/{running}/results").json()
    assert len(rows) == 2 and unfinished["checkpoint"]["job"]["status"] == "running"
    # rq notes the socket's path there, which belongs to this machine.
    for worker in redis.smembers("rq:workers"):
        redis.hset(worker, "ip_address", "unknown")
    answers = ["SAT", "UNSAT", "UNKNOWN", *["SAT", "UNSAT"] * 6]
    return snapshot.dump(redis), {
        "replies": replies,
        "repeatable": repeatable,
        "unfinished": unfinished,
        "running_batch": {"id": running, "rows": rows, "answers": answers},
    }


def main() -> None:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        service = Service(folder / "log", folder / "data", "--workers", 0)
        stack.callback(service.stop)
        workers = Command(folder / "w", "worker", "--redis-url", service.redis_url, "--workers", 2)
        stack.callback(workers.stop)
        eventually(lambda: service.http.get("/healthz").json().get("workers") == 2, "workers")
        keys, jobs = record(service, workers)
    DATA.mkdir(exist_ok=True)
    (DATA / "redis.json").write_text(snapshot.as_lines(keys, 2) + "\n")
    (DATA / "jobs.json").write_text(snapshot.as_lines(jobs, 2) + "\n")


if __name__ == "__main__":
    main()
