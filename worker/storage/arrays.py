"""Large values as bytes in Redis. Numbers are little-endian, so any host can read them."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np
from redis import Redis, RedisError, ResponseError

from satbound.contract.formula import Formula
from satbound.contract.result import Measures
from solver.assignments import unpack_assignment

# Redis serves nobody else while it takes in one value, so large ones go in pieces.
PIECE_BYTES = 2 * 2**20
# The pieces of an upload whose process has died expire after this time.
UPLOAD_SECONDS = 3600
_LITERALS_AT_ONCE = 2**14


def pack_formula(formula: Formula) -> Iterator[bytes]:
    """The clause starts and then the literals, as 32-bit numbers."""
    step = PIECE_BYTES // 4
    for numbers in (formula.starts, formula.literals):
        for start in range(0, len(numbers), step):
            yield numbers[start : start + step].astype("<i4").tobytes()


def pieces_of(size: Measures) -> int:
    """How many pieces `pack_formula` makes of a formula of this size."""
    return sum(math.ceil(4 * numbers / PIECE_BYTES) for numbers in (size.clauses + 1, size.length))


def unpack_formula(pieces: Iterable[bytes], size: Measures) -> Formula:
    """The reverse of `pack_formula`. There is a start for each clause, and one for the end."""
    numbers = np.empty(size.clauses + 1 + size.length, np.int32)
    filled = 0
    for piece in pieces:
        read = np.frombuffer(piece, "<i4")
        numbers[filled : filled + len(read)] = read
        filled += len(read)
    if filled != len(numbers):
        raise LookupError("the job's formula is no longer in Redis")
    starts, literals = np.split(numbers, [size.clauses + 1])
    return Formula(size.variables, literals, starts.astype(np.int64))


def assignment_pieces(stored: bytes, variables: int) -> Iterator[list[int]]:
    for skipped in range(0, variables, _LITERALS_AT_ONCE):
        yield unpack_assignment(stored, min(skipped + _LITERALS_AT_ONCE, variables), skipped)


def upload(redis: Redis, key: str, pieces: Iterable[bytes]) -> int:
    """Fill a list piece by piece; returns its bytes. It expires unless a script keeps it."""
    size = 0
    try:
        for number, piece in enumerate(pieces):
            with redis.pipeline() as transaction:
                # A client that lost the reply sends the piece again, and it must not count twice.
                if number:
                    transaction.ltrim(key, 0, number - 1)
                else:
                    transaction.unlink(key)
                transaction.rpush(key, piece)
                transaction.expire(key, UPLOAD_SECONDS)
                transaction.execute()
            size += len(piece)
    except ResponseError:
        discard_upload(redis, key)
        raise
    return size


def discard_upload(redis: Redis, key: str) -> None:
    """Free all that a refused upload has taken in Redis."""
    with suppress(RedisError):
        redis.unlink(key)
    # Redis keeps a buffer of a piece's size for the connection, which could keep it full.
    redis.connection_pool.disconnect(inuse_connections=False)
