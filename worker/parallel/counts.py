"""What a parallel job's workers have counted: sums for its progress, and all for its result."""

import hashlib
from collections import Counter
from dataclasses import replace
from typing import Any

from redis import Redis

from satbound.contract.engines import ENGINES, rows_of
from satbound.contract.options import Options
from satbound.contract.result import EngineShare, Progress, Reason, Result
from solver.driver.checkpoint import Checkpoint, tree_version
from solver.parallel.planning import Totals
from solver.parallel.results import result_of_counts
from solver.parallel.searcher import Outcome
from worker.storage import keys, scripts
from worker.storage.lease import Lease

# Counts of subproblems. Merging them more often would mostly merge the same recording again.
_MERGED_AT_ONCE = 16

Sums = dict[str, float]


def sums_of(counts: Checkpoint) -> Sums:
    """What one subproblem adds to its job's sums."""
    sums = Totals.of(counts)._asdict() | {"cubes": counts.parts["cubes"]}
    for name, work in counts.work.items():
        sums |= {f"work {name}": work, f"count {name}": counts.counters[name]}
    return sums


def read_sums(redis: Redis, job_id: str) -> Sums:
    stored: Any = redis.hgetall(keys.sums(job_id))
    return {name.decode(): float(amount) for name, amount in stored.items()}


def progress_of_all(sums: Sums, own: Progress, options: Options, has_cubes: bool) -> Progress:
    """Only a worker that is alone shows its unfinished counts, or progress would jump about."""
    if not sums:
        return own
    names = [name for name in ENGINES if f"work {name}" in sums]
    work = Counter({name: int(sums[f"work {name}"]) for name in names})
    counted = Counter({name: int(sums[f"count {name}"]) for name in names})
    # As for a job with one worker, the nodes are those of the first engine.
    unit = rows_of(options.algorithm)[0].counts
    of_all = {
        "nodes": sum(counted[name] for name in names if ENGINES[name].counts == unit),
        "explored": min(sums.get("explored", 0), 1),
        "cubes": int(sums.get("cubes", 0)) if has_cubes else None,
        "engines": EngineShare.of(work, counted),
        "seconds_left": None,
    }
    return own.model_copy(update=of_all)


def keep_few(redis: Redis, job_id: str) -> None:
    """Merge the counts now and then, so that a long job stores no more than a short one."""
    count: Any = redis.llen(keys.counts(job_id))
    # Only at a multiple, or every worker that passes meanwhile would do the same work.
    if count == 0 or count % _MERGED_AT_ONCE:
        return
    packed: Any = redis.lrange(keys.counts(job_id), 0, -1)
    if packed:
        merged = Checkpoint.summed(map(Checkpoint.unpack, packed)).pack()
        digest = hashlib.sha1(b"".join(packed), usedforsecurity=False).hexdigest()
        scripts.MERGE_COUNTS(redis, job_id, digest=digest, count=len(packed), merged=merged)


def result_so_far(
    lease: Lease, options: Options, reason: Reason | None, last: Outcome | None = None
) -> Result | None:
    """The job's result, with the `last` subproblem, which is not stored.

    None if counts are lost, or if nothing has ended the job yet.
    """
    named = {"tree_version": tree_version(), "token": lease.token}
    if not (stored := scripts.READ_COUNTS(lease.redis, lease.job_id, **named)):
        return None
    packed, seconds, is_refuted, is_held = stored
    if last and not is_held and last.counts.recording:
        # Others have searched its subtree again, so the two trees would overlap.
        return None
    all_counts = list(map(Checkpoint.unpack, packed))
    # A subproblem that was stopped just after the refutation must not take the credit for it.
    if last and not is_refuted:
        all_counts.append(last.counts)
        seconds = max(float(seconds), last.result.stats.seconds)
    counts = replace(Checkpoint.summed(all_counts), seconds=float(seconds))
    model = last.result.assignment if last else None
    is_refuted = bool(is_refuted or (last and last.refutes_all))
    if not (counts.reported and (reason or is_refuted or model is not None)):
        return None
    return result_of_counts(counts, options, reason, is_refuted=is_refuted, model=model)
