"""Storing a new batch."""

import hashlib
import json
import secrets
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import islice
from typing import Any, TypeVar

from pydantic_core import to_json
from redis import Redis, RedisError, ResponseError
from rq import Queue

from satbound.contract.asking import options_for
from satbound.contract.batch import Batch, BatchOptions, FileNote
from satbound.contract.formula import Formula
from worker.batches.records import to_hash
from worker.storage import keys, scripts
from worker.storage.arrays import PIECE_BYTES, UPLOAD_SECONDS, discard_upload, pack_formula
from worker.storage.formulas import PackedFormula, make_room
from worker.storage.queue import wake_workers
from worker.storage.submission import Policy, QueueFull, check_outcome, claim_key

MOST_UNFINISHED = 100
# So few runs are queued all at once, like the jobs that they stand for.
_FEW_RUNS = 12
_MOST_WARNINGS = 1000
# A run's job with its result, and its row. Its model is counted apart, and its tree if it fits.
_RUN_BYTES = scripts.RECORD_BYTES + scripts.ANSWER_BYTES + scripts.ROW_BYTES
# Fields or formulas in one request to Redis, which serves nobody else meanwhile.
_ITEMS_AT_ONCE = 200
# So many options existed when batches were first stored, and their digests must still match.
_FIRST_OPTIONS = 12

Item = TypeVar("Item")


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
        """The fields that `inputs_of` in `batches.lua` reads, and the formulas' pieces."""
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
    batch, redis = submission.as_batch(), queue.connection
    formulas = [PackedFormula(formula, owner) for formula in submission.formulas.values()]
    distinct = {formula.digest: formula for formula in formulas}.values()
    record, run_bytes = to_hash(batch), _bytes_per_run(submission)
    kept_bytes = scripts.RECORD_BYTES + len(str(record["fixed"]))
    private = {"owner": owner, "retention": policy.retention_seconds}
    fields = record | private | {"kept_bytes": kept_bytes, "run_bytes": run_bytes}
    inputs = {name: value for name, value in submission.inputs() if ":piece:" not in name}
    inputs |= {f"{file}:digest": formula.digest.encode() for file, formula in enumerate(formulas)}
    input_bytes = sum(len(name) + len(value) for name, value in inputs.items())
    size = kept_bytes + batch.total * run_bytes + input_bytes
    whole_size = size + sum(formula.size for formula in distinct)
    # What can never fit must not empty the cache on its way to a refusal.
    if whole_size > policy.storage_share:
        check_outcome("no room", "batch", whole_size, policy)
    # A larger batch begins with one run, and is fed as workers take them.
    is_small = batch.total <= _FEW_RUNS
    try:
        make_room(redis, size)
        _upload(redis, keys.batch_inputs(batch.id), inputs)
        refusal = _pin(redis, batch.id, distinct, policy)
        reply = scripts.BATCH_SUBMIT(
            redis,
            batch.id,
            **policy.storage_limits,
            record=to_json({name: str(value) for name, value in fields.items()}),
            owner=owner,
            refusal=refusal,
            inputs=len(inputs),
            formulas=len(distinct),
            bytes=size,
            first_runs=batch.total if is_small else 1,
            formula_bytes=max(own.clause_bytes for own in formulas) if is_small else "",
            claim="" if key is None else claim_key(f"{owner}/batches", key),
            fingerprint="" if key is None else _fingerprint(submission),
            most_batches=MOST_UNFINISHED,
        )
    except ResponseError:
        _discard(redis, batch.id)
        raise
    outcome, batch_id = reply[0].decode(), reply[1].decode()
    if outcome == "accepted":
        wake_workers(queue, reply[2])
    else:
        _discard(redis, batch.id)
    if outcome == "full":
        raise QueueFull(f"This key has {MOST_UNFINISHED} unfinished batches, which is the limit.")
    check_outcome(outcome, "batch", whole_size, policy)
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


def _fingerprint(submission: BatchSubmission) -> str:
    digest = hashlib.sha256(submission.name.encode())
    for name, value in submission.inputs():
        digest.update(name.encode() + value)
    return digest.hexdigest()


def _upload(redis: Redis, key: str, fields: Mapping[str, bytes]) -> None:
    """Fill a hash that expires unless a script keeps it."""
    for group in _in_groups(fields.items(), lambda field: len(field[1])):
        with redis.pipeline() as transaction:
            transaction.hset(key, mapping=dict(group))
            transaction.expire(key, UPLOAD_SECONDS)
            transaction.execute()


def _pin(redis: Redis, batch_id: str, formulas: Iterable[PackedFormula], policy: Policy) -> bytes:
    """Store those that are new, and pin them all. Returns the first refusal, if there is one."""

    def pin(client: Redis, formula: PackedFormula) -> Any:
        named = {**formula.arguments(batch_id), **policy.storage_limits}
        return scripts.BATCH_PIN(client, batch_id, *formula.small_pieces, **named)

    for group in _in_groups(formulas, lambda formula: formula.size):
        with redis.pipeline(transaction=False) as pins:
            for formula in group:
                pin(pins, formula)
            refusals = pins.execute()
        for formula, refusal in zip(group, refusals, strict=True):
            if refusal == b"upload":
                formula.send_ahead(redis, batch_id)
                refusal = pin(redis, formula)
            if refusal:
                return bytes(refusal)
    return b""


def _discard(redis: Redis, batch_id: str) -> None:
    """Free all that a refused batch has stored. The reaper sees to what this cannot."""
    with suppress(RedisError):
        while scripts.UNPIN(redis, batch_id):
            pass
    discard_upload(redis, keys.batch_inputs(batch_id))


def _in_groups(items: Iterable[Item], size_of: Callable[[Item], int]) -> Iterator[list[Item]]:
    group: list[Item] = []
    size = 0
    for item in items:
        group.append(item)
        size += size_of(item)
        if size >= PIECE_BYTES or len(group) == _ITEMS_AT_ONCE:
            yield group
            group, size = [], 0
    if group:
        yield group
