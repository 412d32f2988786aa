"""Storing a new job."""

import hashlib
from dataclasses import dataclass
from functools import partial

from pydantic_core import to_json
from redis import RedisError
from rq import Queue

from satbound.contract.formula import Formula, FormulaTooLarge
from satbound.contract.job import Job
from satbound.contract.options import Options
from worker.storage import keys, scripts
from worker.storage.arrays import pack_formula
from worker.storage.formulas import PackedFormula
from worker.storage.queue import wake_workers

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

    @property
    def storage_limits(self) -> dict[str, int]:
        """As the arguments of a script."""
        return {"most_bytes": self.max_storage, "most_own_bytes": self.storage_share}


def store_job(queue: Queue, submission: Submission, policy: Policy) -> Job:
    """Return the job. After a repeated idempotency key, it has the first one's id."""
    job = Job.new(submission.formula, submission.options, submission.name)
    redis, owner = queue.connection, submission.owner
    formula, record = PackedFormula(submission.formula, owner), job.to_hash()
    # The answer must always be kept, so its room is set aside now: a model, or at most a core.
    answer_bytes = scripts.ANSWER_BYTES + job.formula.variables // 8 + len(record["options"])
    size = scripts.RECORD_BYTES + sum(map(len, record.values())) + answer_bytes
    record |= {"owner": owner, "retention": str(policy.retention_seconds), "digest": formula.digest}
    claim = fingerprint = ""
    if submission.idempotency_key is not None:
        claim, fingerprint = claim_key(owner, submission.idempotency_key), submission.fingerprint()
    submit = partial(
        scripts.SUBMIT,
        redis,
        job.id,
        *formula.small_pieces,
        **formula.arguments(job.id),
        **policy.storage_limits,
        record=to_json(record),
        bytes=size,
        formula_bytes=formula.clause_bytes,
        claim=claim,
        fingerprint=fingerprint,
        longest_queue=policy.max_queue,
        queue_share=policy.queue_share,
    )
    reply = submit()
    # A large formula is sent only once it is known to be needed, and to fit.
    if reply[0] == b"upload":
        formula.send_ahead(redis, job.id)
        reply = submit()
    outcome, job_id = reply[0].decode(), reply[1].decode()
    if outcome == "full":
        raise QueueFull(f"The queue is full: {policy.max_queue:,} jobs are waiting.")
    check_outcome(outcome, "formula", size + formula.size, policy)
    if outcome == "accepted":
        wake_workers(queue, reply[2])
    return job.model_copy(update={"id": job_id})


def claim_key(owner: str, idempotency_key: str) -> str:
    return keys.idempotency(owner, hashlib.sha256(idempotency_key.encode()).hexdigest())


def check_outcome(outcome: str, what: str, size: int, policy: Policy) -> None:
    """Raise the refusals that jobs and batches share."""
    if outcome == "upload":
        raise RedisError("it has lost a part of the upload; is it set to evict keys?")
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
