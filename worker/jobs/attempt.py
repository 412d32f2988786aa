"""A worker's side of a job's life."""

import json
import logging
import secrets
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import count
from typing import Any, Literal

from redis import Redis
from redis.exceptions import OutOfMemoryError

from satbound.contract.batch import outcome_of
from satbound.contract.formula import Formula
from satbound.contract.job import Job, now
from satbound.contract.result import Progress, Reason, Result
from solver.driver.checkpoint import Checkpoint
from solver.driver.follow_ups import without_follow_ups
from worker.jobs.memory import oom_kills
from worker.jobs.outputs import Outputs
from worker.storage import keys, scripts
from worker.storage.arrays import unpack_formula, upload
from worker.storage.fitness import cause_of_loss
from worker.storage.queue import MAX_LOST_ATTEMPTS

log = logging.getLogger("satbound")

# What a check-in can tell a search. It is "superseded" when another attempt has taken its work.
# To "yield" is to make way for a waiting job, and "if free" means only where no work is lost.
Order = Literal["cancelled", "superseded", "yield", "yield if free"]

# After so many seconds on a worker, a job makes way for a tenant that runs two jobs fewer.
_SHORT_STAY = 1.0
# After so many, it also makes way for a tenant that runs none.
_LONG_STAY = 10.0
# Pieces of a formula in one reply of Redis, which serves nobody else meanwhile.
_PIECES_AT_ONCE = 4
_PROOF_REFUSALS = {
    b"redis full": "it did not fit in Redis's maxmemory",
    b"proof evicted": "Redis evicted part of it",
}
_NO_ROOM = b"no room"


class JobGone(LookupError):
    """The job was deleted, or has ended, under an attempt."""


def new_attempt_name() -> str:
    return secrets.token_hex(8)


def length_of_stay(seconds: float) -> str:
    """How long the job has had its worker, as the word that `making_way.lua` reads."""
    if seconds >= _LONG_STAY:
        return "long"
    return "short" if seconds >= _SHORT_STAY else ""


class Attempt(ABC):
    """One attempt at a job. The first to finish or fail it wins; later ones change nothing."""

    def __init__(self, redis: Redis, job_id: str, name: str | None = None) -> None:
        self._redis = redis
        self._job_id = job_id
        self.name = name or new_attempt_name()
        self._proof_key = keys.proof_upload(job_id, self.name)

    @abstractmethod
    def work(self) -> bool:
        """True if the worker's stop interrupted it, so that the task must run again."""

    @abstractmethod
    def check_in(self, redis: Redis, progress: Progress | None) -> Order | None:
        """Store any progress through the given client, and learn whether to stop."""

    def read(self) -> Job:
        """Raises JobGone once the job is deleted."""
        stored: Any = self._redis.hgetall(keys.record(self._job_id))
        if not stored:
            raise JobGone
        return Job.from_hash(stored)

    def load_formula(self, job: Job) -> Formula:
        in_batch = keys.batch_and_run(job.id)
        pieces = self._batch_pieces(*in_batch) if in_batch else self._pieces(keys.formula(job.id))
        try:
            return unpack_formula(pieces, job.formula)
        except LookupError as error:
            # A cancel or another attempt's result frees the formula too.
            if self.read().ended:
                raise JobGone from None
            raise LookupError(f"{error}. {cause_of_loss(self._redis)}") from None

    def known_answer(self, reason: Reason | None, fault: str | None = None) -> Result | None:
        """The result for a job that ends now, if an attempt has stored an answer."""
        stored: Any = self._redis.get(keys.checkpoint(self._job_id))
        with suppress(JobGone):
            if known := Checkpoint.unpack(stored).result():
                return without_follow_ups(known, self.read().options, reason, fault)
        return None

    def give_up(self, fault: str) -> None:
        """End the job after a fault, which fails it only if it has no answer yet."""
        if known := self.known_answer(None, fault):
            self.finish(known)
        else:
            self.fail(fault)

    def finish(self, result: Result, started_at: str = "") -> None:
        """Store the result, and give up outputs for as long as the store refuses them.

        `started_at` is for a job that was solved while it waited in the queue.
        """
        if result.answer == "UNKNOWN":
            result = self.known_answer(result.reason) or result
        outputs = Outputs(result)
        # A proof is too large to send before it is known to fit.
        refusal = _NO_ROOM if outputs.proof_bytes else self._store(outputs, started_at)
        while refusal:
            if refusal == _NO_ROOM:
                outputs.cut_to(scripts.ASK_ROOM(self._redis, self._job_id))
            else:
                result.drop("proof", _PROOF_REFUSALS[refusal])
            if refusal := self._store(outputs, started_at):
                self._redis.unlink(self._proof_key)
        outcome = result.model_dump(include={"answer", "reason", "algorithm"})
        log.info("The job ended.", extra=outcome | {"seconds": result.stats.seconds})

    def fail(self, error: str) -> None:
        nothing = dict.fromkeys(("nodes", "violations", "bounds_not_kept", "proof_bytes"), 0)
        self._end(
            status="failed",
            field="error",
            value=error,
            assignment="",
            tree="",
            trace="",
            solutions="",
            is_bare=1,
            outcome=json.dumps({"reason": "failed", "error": error}),
            started_at="",
            **nothing,
        )

    def note_death(self, how: str, oom_kills_before: int | None = None) -> None:
        """A process that solved this job has died. If memory ran out, a retry would die too."""
        if oom_kills_before is not None and oom_kills() > oom_kills_before:
            with suppress(JobGone):
                self.finish(Result.unsearched(self.read().options, "memory"))
        elif scripts.DIED(self._redis, self._job_id):
            self.fail_exhausted(how)

    def fail_exhausted(self, how: str = "the worker's log has the cause") -> None:
        self.give_up(f"The process solving this job died {MAX_LOST_ATTEMPTS} times; {how}.")

    def _store(self, outputs: Outputs, started_at: str) -> bytes | None:
        """Store the outputs and end the job. If one is refused, store nothing and return why."""
        result, bound = outputs.result, outputs.result.stats.bound
        try:
            if result.proof and result.proof.available:
                upload(self._redis, self._proof_key, result.proof.log.gzip_pieces())
        except OutOfMemoryError:
            return b"redis full"
        reply = self._end(
            status="cancelled" if result.reason == "cancelled" else "finished",
            field="result",
            value=outputs.result_json(),
            **outputs.stored_apart(),
            outcome=json.dumps(outcome_of(result)) if keys.batch_and_run(self._job_id) else "",
            nodes=result.stats.nodes,
            violations=bound.violations if bound else 0,
            bounds_not_kept=int(bool(bound and bound.kept is False)),
            started_at=started_at,
            proof_bytes=outputs.proof_bytes,
            is_bare=int(outputs.is_bare),
        )
        return reply if reply in (_NO_ROOM, *_PROOF_REFUSALS) else None

    def _pieces(self, key: str) -> Iterator[bytes]:
        for first in count(0, _PIECES_AT_ONCE):
            pieces: Any = self._redis.lrange(key, first, first + _PIECES_AT_ONCE - 1)
            yield from pieces
            if len(pieces) < _PIECES_AT_ONCE:
                return

    def _batch_pieces(self, batch_id: str, run: int) -> Iterator[bytes]:
        """The packed formula of a run, from its batch's hash. Nothing if the batch is gone."""
        per_file = _runs_per_file(self._redis, batch_id)
        if not per_file:
            return
        for first in count(0, _PIECES_AT_ONCE):
            numbers = range(first, first + _PIECES_AT_ONCE)
            fields = [keys.formula_piece(run // per_file, number) for number in numbers]
            pieces: Any = self._redis.hmget(keys.batch_inputs(batch_id), fields)
            yield from filter(None, pieces)
            if pieces[-1] is None:
                return

    def _end(self, **outcome: scripts.Argument) -> Any:
        return scripts.END(
            self._redis, self._job_id, now=now(), proof_upload=self._proof_key, **outcome
        )


@lru_cache(maxsize=16)
def _runs_per_file(redis: Redis, batch_id: str) -> int:
    """How many runs each file of the batch has, or 0 if the batch is gone."""
    stored: Any = redis.hget(keys.batch(batch_id), "per_file")
    return int(stored or 0)
