"""Wrote `format-2/`: the public names of commit 377cfa8, and what its service had stored when it
was killed.

Copy this folder into a checkout of that commit, and run from its root:

    python -m tests.release.write_format_2
"""

import inspect
import signal
import tempfile
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path

import satbound
from benchmarks.disruptions import family_of, signal_all
from benchmarks.generators import parity_cycle, pigeonhole, uniform
from tests.release import snapshot
from tests.release.write_names import arguments
from tests.support.service import Command, Service, eventually, is_gone

DATA = Path(__file__).parent / "format-2"

PUBLIC = {
    "satbound": [name for name in satbound.__all__ if name != "__version__"],
    "satbound.drawing": ["draw"],
    "satbound.generators": ["uniform", "regular", "monotone", "to_dimacs"],
}
ENDED = {
    "drat": (pigeonhole(3), {"proof": True, "algorithm": "cdcl"}),
    "lrat": (pigeonhole(3), {"proof": True, "proof_format": "lrat", "verify": True}),
    "dsr": (pigeonhole(9), {"proof": True, "proof_format": "dsr"}),
    "parity": (parity_cycle(30), {"verify": True}),
    "clause-core": ([[5, 6], *pigeonhole(2)], {"clause_core": True}),
    "solutions": (uniform(12, 40, 3, 1), {"solutions": "all", "project": [1, 2, 3]}),
}
# CaDiCaL alone takes long enough on it for cubes to be cut.
WITH_CUBES = uniform(265, 1166, 3, 2)
# Symmetry reduction refutes it at once, and no search finds a DRAT proof.
IN_THE_PROOF_STAGE = pigeonhole(16)


def public_names() -> dict[str, dict[str, list[str]]]:
    """By module: each name and each of its public attributes, with its arguments or fields."""
    found = {path: {} for path in PUBLIC}
    for path, names in PUBLIC.items():
        for name in names:
            value = getattr(import_module(path), name)
            found[path][name] = list(getattr(value, "model_fields", None) or arguments(value))
            bases = inspect.getmro(value) if inspect.isclass(value) else ()
            for base in (base for base in bases if base.__module__.startswith("satbound")):
                for own in (own for own in vars(base) if not own.startswith(("_", "model_"))):
                    found[path][f"{name}.{own}"] = arguments(getattr(value, own))
    return found


def record(service: Service, workers: Command) -> tuple[dict, dict]:
    http, redis, replies, proofs = service.http, service.redis, {}, {}
    for name, (clauses, options) in ENDED.items():
        job = service.await_end(service.submit(clauses, name=name, **options))
        replies[f"/jobs/{job['id']}"] = job
        if options.get("proof"):
            assert job["result"]["proof"]["format"] == name
            proofs[job["id"]] = http.get(f"/jobs/{job['id']}/proof").text

    proving = service.submit(IN_THE_PROOF_STAGE, proof=True, name="proof stage")
    eventually(lambda: redis.exists(f"satbound:place:{proving}"), "a checkpoint")
    cubes = service.submit(WITH_CUBES, algorithm="cdcl", parallel=2, name="cubes")
    eventually(lambda: float(redis.hget(f"satbound:tally:{cubes}", "cubes") or 0), "a refuted cube")
    family = family_of(workers.process)
    signal_all(family, signal.SIGSTOP)
    signal_all(family, signal.SIGKILL)
    eventually(lambda: all(map(is_gone, family)), "the kill")

    unfinished = {"cubes": service.job(cubes), "proof stage": service.job(proving)}
    assert unfinished["cubes"]["progress"]["cubes"]
    assert unfinished["proof stage"]["progress"]["answer"] == "UNSAT"
    # rq notes the socket's path there, which belongs to this machine.
    for worker in redis.smembers("rq:workers"):
        redis.hset(worker, "ip_address", "unknown")
    return snapshot.dump(redis), {"replies": replies, "proofs": proofs, "unfinished": unfinished}


def main() -> None:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        service = Service(folder / "log", folder / "data", "--workers", 0)
        stack.callback(service.stop)
        workers = Command(folder / "w", "worker", "--redis-url", service.redis_url, "--workers", 3)
        stack.callback(workers.stop)
        eventually(lambda: service.http.get("/healthz").json().get("workers") == 3, "workers")
        keys, jobs = record(service, workers)
    DATA.mkdir(exist_ok=True)
    for name, content in (("redis", keys), ("jobs", jobs), ("names", public_names())):
        (DATA / f"{name}.json").write_text(snapshot.as_lines(content, 2) + "\n")


if __name__ == "__main__":
    main()
