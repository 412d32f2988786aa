"""The stored forms of a batch and of a row."""

import json
from collections.abc import Mapping

from satbound.contract.batch import Batch, Row
from satbound.contract.job import FORMAT, check_format
from satbound.contract.options import Options
from worker.storage import keys

# What never changes is one JSON value. Scripts keep the rest in fields of their own.
_FIXED = {"id", "name", "options", "files", "total", "refused", "warnings", "created_at"}


def to_hash(batch: Batch) -> dict[str, str | int]:
    return {
        "format": FORMAT,
        "fixed": batch.model_dump_json(include=_FIXED),
        "status": batch.status,
        "total": batch.total,
        "per_file": batch.total // batch.files,
        "fed": 0,
        "ended": 0,
    }


def from_hash(stored: Mapping[bytes, bytes]) -> Batch:
    fields = {key.decode(): value.decode() for key, value in stored.items()}
    check_format(fields.get("format"), "batch")
    changing = {name: fields.get(name) for name in ("status", "ended", "finished_at")}
    return Batch.model_validate(json.loads(fields["fixed"]) | changing)


def read_row(stored: bytes, batch_id: str, runs: list[Options]) -> tuple[int, Row]:
    """The run's number and its row, from what `add_row` in `batches.lua` wrote."""
    number, file, measures, outcome = json.loads(stored)
    run = runs[number % len(runs)]
    return number, Row(
        file=file,
        algorithm=run.algorithm,
        mode=run.mode,
        timeout=run.timeout,
        max_nodes=run.max_nodes,
        seed=run.seed,
        job=keys.run_id(batch_id, number),
        **measures,
        **outcome,
    )
