"""Formulas and assignments as bytes, little-endian so that hosts of any kind can share them."""

from collections.abc import Mapping

import numpy as np

from solver import Formula, FormulaTooLarge

# Redis refuses a value past 512 MB, and a transaction past 1 GB.
_MAX_ARRAY_ENTRIES = 125_000_000


def pack_formula(formula: Formula) -> dict[str, bytes]:
    if max(len(formula.literals), len(formula.starts)) > _MAX_ARRAY_ENTRIES:
        raise FormulaTooLarge(
            f"the service stores at most {_MAX_ARRAY_ENTRIES:,} literals or clauses per formula"
        )
    return {
        "literals": formula.literals.astype("<i4", copy=False).tobytes(),
        "starts": formula.starts.astype("<u4").tobytes(),
    }


def unpack_formula(stored: Mapping[bytes, bytes], variables: int) -> Formula:
    # astype copies. Numba types a read-only view differently, and would compile again for it.
    return Formula(
        variables,
        np.frombuffer(stored[b"literals"], "<i4").astype(np.int32),
        np.frombuffer(stored[b"starts"], "<u4").astype(np.int64),
    )


def pack_assignment(assignment: list[int]) -> bytes:
    """One bit per variable."""
    return np.packbits(np.array(assignment, np.int32) > 0).tobytes()


def unpack_assignment(stored: bytes, variables: int) -> list[int]:
    is_true = np.unpackbits(np.frombuffer(stored, np.uint8), count=variables)
    numbers = np.arange(1, variables + 1)
    assignment: list[int] = np.where(is_true, numbers, -numbers).tolist()
    return assignment
