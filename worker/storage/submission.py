"""Storing a new job."""

import hashlib
from dataclasses import dataclass
from typing import Any

from redis import Redis
from rq import Queue

from satbound.contract.formula import Formula, FormulaTooLarge
from satbound.contract.job import Job
from satbound.contract.options import Options
from worker.storage import keys, scripts
from worker.storage.arrays import PIECE_BYTES, pack_formula, upload
from worker.storage.queue import collected_tasks, new_task_id

# So many options existed when jobs were first stored, and their digests must still match.
_FIRST_OPTIONS = 6


class QueueFull(Exception):
    """No more jobs may wait."""


class StorageFull(Exception):
    """The job would take more room than is left."""


class KeyReused(Exception):
    """An idempotency key came again with another request."""


@dataclass(frozen=True)
class Submission:
    formula: Formula
    options: Options
    name: str | None
    owner: str
    idempotency_key: str | None = None

    def fingerprint(self) -> str:
        digest = hashlib.sha256(self.options.as_json(_FIRST_OPTIONS).encode())
        digest.update(ascii((self.name, self.formula.variables)).encode())
        for piece in pack_formula(self.formula):
            digest.update(piece)
        return digest.hexdigest()


@dataclass(frozen=True)
class Policy:
    max_queue: int
    retention_seconds: float
    max_storage: int = 2**53
    owners: int = 1

    @property
    def queue_share(self) -> int:
        """So many jobs of one owner may wait even when the others have filled the queue."""
        return max(self.max_queue // self.owners, 1)

    @property
    def storage_share(self) -> int:
        """One owner may take half of the room and an equal part of the rest."""
        return self.max_storage * (self.owners + 1) // (2 * self.owners)


def store_job(queue: Queue, submission: Submission, policy: Policy) -> Job:
    """Return the job. After a repeated idempotency key, it has the first one's id."""
    job = Job.new(submission.formula, submission.options, submission.name)
    redis, formula_key = queue.connection, keys.formula(job.id)
    task = new_task_id(job.id)
    commands: Any = collected_tasks(queue, [task])
    record, formula_bytes = job.to_hash(), 4 * (job.formula.length + job.formula.clauses + 1)
    # The answer must always be kept, so its room is set aside now: a model, or at most a core.
    answer_bytes = scripts.ANSWER_BYTES + job.formula.variables // 8 + len(record["options"])
    size = scripts.RECORD_BYTES + sum(map(len, record.values())) + formula_bytes + answer_bytes
    if formula_bytes > PIECE_BYTES:
        if submission.idempotency_key is None:
            check_room(redis, "formula", size, policy)
        upload(redis, formula_key, pack_formula(submission.formula))
    else:
        commands.rpush(formula_key, *pack_formula(submission.formula))
    private = {"owner": submission.owner, "retention": policy.retention_seconds, "task": task}
    commands.hset(keys.record(job.id), mapping=record | private)

    claim = fingerprint = ""
    if submission.idempotency_key is not None:
        claim = claim_key(submission.owner, submission.idempotency_key)
        fingerprint = submission.fingerprint()
    reply = scripts.SUBMIT(
        redis,
        job.id,
        *scripts.commands_in(commands),
        owner=submission.owner,
        bytes=size,
        formula_bytes=formula_bytes,
        claim=claim,
        fingerprint=fingerprint,
        longest_queue=policy.max_queue,
        queue_share=policy.queue_share,
        most_bytes=policy.max_storage,
        most_own_bytes=policy.storage_share,
    )
    outcome, job_id = (word.decode() for word in reply)
    if outcome == "full":
        raise QueueFull(f"The queue is full: {policy.max_queue:,} jobs are waiting.")
    check_outcome(outcome, "formula", size, policy)
    return job.model_copy(update={"id": job_id})


def claim_key(owner: str, idempotency_key: str) -> str:
    return keys.idempotency(owner, hashlib.sha256(idempotency_key.encode()).hexdigest())


def check_outcome(outcome: str, what: str, size: int, policy: Policy) -> None:
    """Raise the refusals that jobs and batches share."""
    if outcome == "conflict":
        raise KeyReused("This Idempotency-Key was first used with another formula or options.")
    if outcome.startswith("no room") and size > policy.storage_share:
        raise FormulaTooLarge(
            f"this {what} needs {size:,} bytes of storage, past the {policy.storage_share:,} that "
            "one key may ever use"
        )
    if outcome.startswith("no room"):
        limit = (
            f"the limit of {policy.max_storage:,}"
            if outcome == "no room"
            else f"this key's share of {policy.storage_share:,}"
        )
        raise StorageFull(
            f"The storage is full: this {what}'s {size:,} bytes would pass {limit}. "
            "Delete jobs, or wait for some to end."
        )


def check_room(redis: Redis, what: str, size: int, policy: Policy) -> None:
    """Spares an upload that is bound to be refused. The script decides, also on a repeated key."""
    total: Any = redis.hget(keys.STORAGE, "total")
    if int(total or 0) + size > policy.max_storage:
        check_outcome("no room", what, size, policy)
