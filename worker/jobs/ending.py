"""The ways in which an attempt ends: with a result, with a fault, or by giving the job back."""

import json
import logging
from contextlib import suppress
from typing import Any

from redis.exceptions import OutOfMemoryError

from satbound.contract.batch import outcome_of
from satbound.contract.result import Reason, Result
from solver.driver.follow_ups import without_follow_ups
from worker.jobs.loading import JobGone, load_checkpoint, read_job
from worker.jobs.memory import oom_kills
from worker.jobs.outputs import Outputs
from worker.storage import keys, scripts
from worker.storage.arrays import upload
from worker.storage.formulas import make_room
from worker.storage.lease import Lease, Order, Taken

log = logging.getLogger("satbound")

_PROOF_REFUSALS = {
    "redis full": "it did not fit in Redis's maxmemory",
    "proof evicted": "Redis evicted part of it",
}
_NO_ROOM = "no room"
_FAULTS = {
    "deaths": f"The process solving this job died {scripts.MAX_DEATHS} times in a row; {{}}.",
    "outages": f"This job lost its worker {scripts.MAX_LOST_ATTEMPTS} times in a row, mostly "
    "together with Redis; {}.",
    "lost keys": "Redis keeps losing this job's keys. Set its maxmemory-policy to noeviction.",
}


def known_answer(lease: Lease, reason: Reason | None, fault: str | None = None) -> Result | None:
    """The result for a job that ends now, if an attempt has stored an answer."""
    with suppress(JobGone):
        if known := load_checkpoint(lease.redis, lease.job_id).result():
            options = read_job(lease.redis, lease.job_id).options
            return without_follow_ups(known, options, reason, fault)
    return None


def finish(lease: Lease, result: Result, started_at: str = "") -> None:
    """Store the result, and give up outputs for as long as the store refuses them.

    `started_at` is for a job that was solved while it waited in the queue.
    """
    # Only a search that has run to its end speaks for a job whose lease it has lost.
    is_answer = result.answer != "UNKNOWN" and result.reason is None
    if result.answer == "UNKNOWN":
        result = known_answer(lease, result.reason) or result
    outputs = Outputs(result)
    named: dict[str, scripts.Argument] = {"started_at": started_at, "is_answer": int(is_answer)}
    # A proof is too large to send before it is known to fit.
    reply = {"refusal": _NO_ROOM} if outputs.proof_bytes else _store(lease, outputs, named)
    while refusal := reply.get("refusal"):
        if refusal == _NO_ROOM:
            outputs.cut_to(scripts.ASK_ROOM(lease.redis, lease.job_id))
        else:
            result.drop("proof", _PROOF_REFUSALS[refusal])
        if "refusal" in (reply := _store(lease, outputs, named)):
            lease.redis.unlink(lease.proof_upload)
    if not reply.get("is_stale"):
        outcome = result.model_dump(include={"answer", "reason", "algorithm"})
        log.info("The job ended.", extra=outcome | {"seconds": result.stats.seconds})


def _store(lease: Lease, outputs: Outputs, named: dict[str, scripts.Argument]) -> dict[str, Any]:
    result, bound = outputs.result, outputs.result.stats.bound
    try:
        if result.proof and result.proof.available:
            make_room(lease.redis, outputs.proof_bytes)
            upload(lease.redis, lease.proof_upload, result.proof.log.gzip_pieces())
    except OutOfMemoryError:
        return {"refusal": "redis full"}
    return lease.finish(
        status="cancelled" if result.reason == "cancelled" else "finished",
        field="result",
        value=outputs.result_json(),
        **outputs.stored_apart(),
        row=json.dumps(outcome_of(result)) if keys.batch_and_run(lease.job_id) else "",
        nodes=result.stats.nodes,
        violations=bound.violations if bound else 0,
        bounds_not_kept=int(bool(bound and bound.kept is False)),
        proof_bytes=outputs.proof_bytes,
        is_bare=int(outputs.is_bare),
        **named,
    )


def fail(lease: Lease, error: str) -> None:
    lease.finish(
        status="failed",
        field="error",
        value=error,
        row=json.dumps({"reason": "failed", "error": error}),
        is_bare=1,
        is_answer=0,
        **dict.fromkeys(("assignment", "tree", "trace", "solutions", "started_at"), ""),
        **dict.fromkeys(("nodes", "violations", "bounds_not_kept", "proof_bytes"), 0),
    )


def give_up(lease: Lease, fault: str) -> None:
    """End the job after a fault, which fails it only if it has no answer yet."""
    if known := known_answer(lease, None, fault):
        finish(lease, known)
    else:
        fail(lease, fault)


def end_if_hopeless(lease: Lease, taken: Taken) -> bool:
    """End a job that has lost too many workers or keys. Returns whether it has."""
    if taken.fault:
        give_up(lease, _FAULTS[taken.fault].format(taken.last_death))
    return taken.fault is not None


def note_death(lease: Lease, cause: str, oom_kills_before: int) -> None:
    """A process that solved this job has died. If memory ran out, a retry would die too."""
    if oom_kills() <= oom_kills_before:
        lease.release("died", cause=cause)
        return
    with suppress(JobGone):
        finish(lease, Result.unsearched(read_job(lease.redis, lease.job_id).options, "memory"))


def give_back(lease: Lease, order: Order) -> None:
    """Release the lease, after a preemption or because the worker stops."""
    loses_work = order == "preempted"
    if not order.startswith("preempted"):
        if lease.release("stopped"):
            log.info("The job goes back to the queue.")
    elif lease.release("preempted", loses_work=loses_work):
        log.info("The job is preempted for a waiting one.", extra={"lost_work": loses_work})
