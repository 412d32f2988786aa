"""A formula is stored once for each owner, under its digest. `formulas.lua` counts its use."""

import hashlib
from collections.abc import Iterator
from itertools import chain, count
from typing import Any

from pydantic_core import to_json
from redis import Redis

from satbound.contract.formula import Formula
from satbound.contract.job import Job
from worker.storage import keys, scripts
from worker.storage.arrays import PIECE_BYTES, pack_formula, pieces_of, unpack_formula, upload

# About what a stored formula takes besides its pieces.
_OVERHEAD_BYTES = 512
# Pieces of a formula in one reply of Redis, which serves nobody else meanwhile.
_PIECES_AT_ONCE = 4


class PackedFormula:
    """The pieces of its clauses, and then those of a JSON object with all else that it has."""

    def __init__(self, formula: Formula, owner: str) -> None:
        self._formula, self._owner = formula, owner
        described = ("variables", "assumptions", "projection", "names")
        self._rest = to_json({name: getattr(formula, name) for name in described})
        self.clause_bytes = 4 * (len(formula.starts) + len(formula.literals))
        self.size = self.clause_bytes + len(self._rest) + _OVERHEAD_BYTES
        digest, self._pieces = hashlib.sha256(str(formula.clause_count).encode()), 0
        for piece in self._in_pieces():
            digest.update(piece)
            self._pieces += 1
        self.digest = digest.hexdigest()
        self.name = f"{owner}:{self.digest}"

    @property
    def is_small(self) -> bool:
        return self.size <= PIECE_BYTES

    @property
    def small_pieces(self) -> list[bytes]:
        """The unnamed arguments of a script that pins it. A large formula has none."""
        return list(self._in_pieces()) if self.is_small else []

    def arguments(self, holder: str) -> dict[str, scripts.Argument]:
        """The named arguments of a script that pins it for a job or a batch."""
        return {
            "formula": self.name,
            "owner": self._owner,
            "size": self.size,
            "pieces": self._pieces,
            "upload": keys.formula(holder),
        }

    def send_ahead(self, redis: Redis, holder: str) -> None:
        make_room(redis, self.size)
        upload(redis, keys.formula(holder), self._in_pieces())

    def _in_pieces(self) -> Iterator[bytes]:
        rest = self._rest
        of_the_rest = (rest[at : at + PIECE_BYTES] for at in range(0, len(rest), PIECE_BYTES))
        return chain(pack_formula(self._formula), of_the_rest)


def make_room(redis: Redis, wanted_bytes: int) -> None:
    """Evict cached formulas, a few at a time, until so many more bytes are within the limit."""
    while scripts.EVICT(redis, "", bytes=wanted_bytes):
        pass


def read_clauses(redis: Redis, job: Job) -> Formula:
    """The job's formula, without what its options have taken in. LookupError if it is gone."""
    if job._formula_name:
        key = keys.stored_formula(job._formula_name)
    elif in_batch := keys.batch_and_run(job.id):
        return unpack_formula(_pieces_in_an_earlier_batch(redis, *in_batch), job.formula)
    else:
        key = keys.formula(job.id)
    return unpack_formula(_pieces(redis, key, pieces_of(job.formula)), job.formula)


def _pieces(redis: Redis, key: str, wanted: int) -> Iterator[bytes]:
    for first in range(0, wanted, _PIECES_AT_ONCE):
        pieces: Any = redis.lrange(key, first, min(first + _PIECES_AT_ONCE, wanted) - 1)
        yield from pieces


def _pieces_in_an_earlier_batch(redis: Redis, batch_id: str, run: int) -> Iterator[bytes]:
    per_file: Any = redis.hget(keys.batch(batch_id), "per_file")
    for number in count() if per_file else ():
        field = keys.formula_piece(run // int(per_file), number)
        piece: Any = redis.hget(keys.batch_inputs(batch_id), field)
        if piece is None:
            return
        yield piece
