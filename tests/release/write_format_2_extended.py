"""Wrote `format-2-extended/`: the public names of commit 38badd8, and what its service had stored
when it was killed.

Copy this folder into a checkout of that commit, and run from its root:

    python -m tests.release.write_format_2_extended
"""

import json
import signal
import tempfile
from contextlib import ExitStack
from pathlib import Path

from benchmarks.disruptions import family_of, signal_all
from benchmarks.generators import pigeonhole, uniform
from tests.release import snapshot
from tests.release.write_format_1_extended import SAT, UNSAT, post_batch
from tests.release.write_format_2 import public_names
from tests.support.service import Command, Service, eventually, is_gone

DATA = Path(__file__).parent / "format-2-extended"
WORKERS = 4

# Among 2-clauses a second worker stays on its seed, and CaDiCaL takes seconds on this.
WITH_SEEDS = uniform(250, 1100, 3, 2) + [[-variable, variable + 1] for variable in range(300, 350)]
ENDED = {
    "seeds": (pigeonhole(8), {"algorithm": "cdcl", "parallel": 2}),
    "symmetry": (pigeonhole(9), {"verify": True}),
    "model": (SAT, {"seed": 4, "assumptions": [1]}),
    "stopped": (pigeonhole(9), {"algorithm": "clauses", "max_nodes": 50}),
}
# A few seconds: time for a checkpoint, and little left for the tests to wait for.
LONG = uniform(365, 1620, 3, 2)


def holds_a_seed(service: Service, job_id: str) -> bool:
    held = service.redis.hvals(f"satbound:taken:{job_id}")
    return any("seed" in json.loads(one)["part"] for one in held)


def record(service: Service, workers: Command) -> tuple[dict, dict]:
    http, redis, replies = service.http, service.redis, {}
    for name, (clauses, options) in ENDED.items():
        job = service.await_end(service.submit(clauses, name=name, **options))
        replies[f"/jobs/{job['id']}"] = job
    assert next(iter(replies.values()))["result"]["stats"]["cubes"]["seeds"] == 1

    # One worker has the plain job, one the batch's third run, and two the parallel job.
    plain = service.submit(LONG, algorithm="clauses", name="checkpoint")
    eventually(lambda: redis.exists(f"satbound:place:{plain}"), "a checkpoint")
    formulas = [SAT, UNSAT, pigeonhole(14), *[SAT, UNSAT] * 3]
    batch = post_batch(service, formulas, algorithms="clauses", timeout=5)
    eventually(lambda: len(http.get(f"/batches/{batch}/results").json()) >= 2, "two rows")
    seeds = service.submit(WITH_SEEDS, algorithm="cdcl", parallel=2, name="seeds")
    eventually(lambda: holds_a_seed(service, seeds), "a seed")
    family = family_of(workers.process)
    signal_all(family, signal.SIGSTOP)
    signal_all(family, signal.SIGKILL)
    eventually(lambda: all(map(is_gone, family)), "the kill")

    queued = service.submit(UNSAT, parallel=2, verify=True, name="queued")
    unfinished = [service.job(job_id) for job_id in (seeds, plain, queued)]
    assert [job["status"] for job in unfinished] == ["running", "running", "queued"]
    assert holds_a_seed(service, seeds)
    rows = http.get(f"/batches/{batch}/results").json()
    assert len(rows) < len(formulas)
    # rq notes the socket's path there, which belongs to this machine.
    for worker in redis.smembers("rq:workers"):
        redis.hset(worker, "ip_address", "unknown")
    answers = ["SAT", "UNSAT", "UNKNOWN", *["SAT", "UNSAT"] * 3]
    running_batch = {"id": batch, "rows": rows, "answers": answers}
    jobs = {"replies": replies, "unfinished": unfinished, "running_batch": running_batch}
    return snapshot.dump(redis), jobs


def main() -> None:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        service = Service(folder / "log", folder / "data", "--workers", 0)
        stack.callback(service.stop)
        flags = ("--redis-url", service.redis_url, "--workers", WORKERS)
        workers = Command(folder / "w", "worker", *flags)
        stack.callback(workers.stop)
        eventually(lambda: service.http.get("/healthz").json().get("workers") == WORKERS, "workers")
        keys, jobs = record(service, workers)
    DATA.mkdir(exist_ok=True)
    for name, content in (("redis", keys), ("jobs", jobs), ("names", public_names())):
        (DATA / f"{name}.json").write_text(snapshot.as_lines(content, 2) + "\n")


if __name__ == "__main__":
    main()
