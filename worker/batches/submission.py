"""Storing a new batch."""

import hashlib
import json
import secrets
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import islice
from typing import Any

from redis import Redis, RedisError, ResponseError
from rq import Queue

from satbound.contract.asking import options_for
from satbound.contract.batch import Batch, BatchOptions, FileNote
from satbound.contract.formula import Formula
from satbound.contract.job import now
from worker.batches.records import to_hash
from worker.storage import keys, scripts
from worker.storage.arrays import PIECE_BYTES, UPLOAD_SECONDS, discard_upload, pack_formula
from worker.storage.queue import collected_tasks, new_task_id
from worker.storage.submission import Policy, QueueFull, check_outcome, check_room, claim_key

MOST_UNFINISHED = 100
# So few runs are queued all at once, like the jobs that they stand for.
_FEW_RUNS = 12
_MOST_WARNINGS = 1000
# A run's job with its result, and its row. Its model is counted apart, and its tree if it fits.
_RUN_BYTES = scripts.RECORD_BYTES + scripts.ANSWER_BYTES + scripts.ROW_BYTES
_FIELDS_AT_ONCE = 2000
# So many options existed when batches were first stored, and their digests must still match.
_FIRST_OPTIONS = 12


@dataclass(frozen=True)
class BatchSubmission:
    name: str
    options: BatchOptions
    formulas: dict[str, Formula]
    refused: list[FileNote] = field(default_factory=list)

    def as_batch(self) -> Batch:
        warnings = (
            FileNote(file=name, detail=warning)
            for name, formula in self.formulas.items()
            for warning in formula.warnings
        )
        return Batch(
            id=secrets.token_hex(16),
            status="queued",
            name=self.name,
            options=self.options,
            files=len(self.formulas),
            total=len(self.formulas) * len(self.options.runs()),
            refused=self.refused,
            warnings=list(islice(warnings, _MOST_WARNINGS)),
            created_at=datetime.now(UTC),
        )

    def inputs(self) -> Iterator[tuple[str, bytes]]:
        """The fields that `inputs_of` in `rows.lua` and `Attempt.load_formula` read."""
        runs = self.options.runs()
        for number, run in enumerate(runs):
            yield f"options:{number}", run.as_json(_FIRST_OPTIONS).encode()
        for file, (name, formula) in enumerate(self.formulas.items()):
            yield f"{file}:name", name.encode()
            yield f"{file}:formula", formula.measures().model_dump_json().encode()
            yield f"{file}:warnings", json.dumps(formula.warnings).encode()
            for number, run in enumerate(runs if formula.assumptions else ()):
                yield (
                    f"{file}:options:{number}",
                    options_for(formula, run).as_json(_FIRST_OPTIONS).encode(),
                )
            for number, piece in enumerate(pack_formula(formula)):
                yield keys.formula_piece(file, number), piece


def store_batch(
    queue: Queue, submission: BatchSubmission, policy: Policy, owner: str, key: str | None
) -> Batch:
    """Return the batch. After a repeated idempotency `key`, it has the first one's id."""
    batch, redis, formulas = submission.as_batch(), queue.connection, submission.formulas.values()
    record = to_hash(batch)
    kept_bytes = scripts.RECORD_BYTES + len(str(record["fixed"]))
    run_bytes = _bytes_per_run(submission)
    formula_bytes = [4 * (len(formula.literals) + len(formula.starts)) for formula in formulas]
    size = kept_bytes + batch.total * run_bytes
    if key is None:
        check_room(redis, "batch", size + sum(formula_bytes), policy)
    fields, input_bytes, fingerprint = _upload(redis, keys.batch_inputs(batch.id), submission)

    is_small = batch.total <= _FEW_RUNS
    # A larger batch begins with one task, and is fed as its runs end.
    tasks = [new_task_id(batch.id) for _ in range(batch.total if is_small else 1)]
    commands: Any = collected_tasks(queue, tasks)
    private = {"owner": owner, "retention": policy.retention_seconds}
    room = {"kept_bytes": kept_bytes, "run_bytes": run_bytes}
    commands.hset(keys.batch(batch.id), mapping={**record, **private, **room})
    reply = scripts.BATCH_SUBMIT(
        redis,
        batch.id,
        *scripts.commands_in(commands),
        tasks=" ".join(tasks),
        owner=owner,
        now=now(),
        inputs=fields,
        bytes=size + input_bytes,
        express_bytes=max(formula_bytes) if is_small else "",
        claim="" if key is None else claim_key(f"{owner}/batches", key),
        fingerprint=fingerprint,
        most_batches=MOST_UNFINISHED,
        most_bytes=policy.max_storage,
        most_own_bytes=policy.storage_share,
    )
    outcome, batch_id = (word.decode() for word in reply)
    if outcome == "full":
        raise QueueFull(f"This key has {MOST_UNFINISHED} unfinished batches, which is the limit.")
    if outcome == "evicted":
        raise RedisError("it has lost a part of the upload; is it set to evict keys?")
    check_outcome(outcome, "batch", size + input_bytes, policy)
    return batch.model_copy(update={"id": batch_id})


def _bytes_per_run(submission: BatchSubmission) -> int:
    """The room to set aside for a run on an average file."""
    formulas = submission.formulas
    model_bytes = sum(formula.variables // 8 for formula in formulas.values()) // len(formulas)
    # A run repeats its options, its file's name and that file's warnings. Twice leaves a margin.
    option_bytes = len(submission.options.model_dump_json())
    bytes_about_files = sum(
        len(name + repr((formula.warnings, formula.assumptions)))
        for name, formula in formulas.items()
    )
    return _RUN_BYTES + model_bytes + 2 * option_bytes + 2 * bytes_about_files // len(formulas)


def _upload(redis: Redis, key: str, submission: BatchSubmission) -> tuple[int, int, str]:
    """Fill a hash that expires unless a script keeps it. Returns its fields, bytes and digest."""
    count, size, digest = 0, 0, hashlib.sha256(submission.name.encode())
    try:
        for group in _in_groups(submission.inputs()):
            with redis.pipeline() as transaction:
                transaction.hset(key, mapping=group)
                transaction.expire(key, UPLOAD_SECONDS)
                transaction.execute()
            for name, value in group.items():
                count, size = count + 1, size + len(name) + len(value)
                digest.update(name.encode() + value)
    except ResponseError:
        discard_upload(redis, key)
        raise
    return count, size, digest.hexdigest()


def _in_groups(fields: Iterator[tuple[str, bytes]]) -> Iterator[dict[Any, Any]]:
    group: dict[str, bytes] = {}
    size = 0
    for name, value in fields:
        group[name], size = value, size + len(value)
        if size >= PIECE_BYTES or len(group) == _FIELDS_AT_ONCE:
            yield group
            group, size = {}, 0
    if group:
        yield group
