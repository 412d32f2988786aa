"""A model as bytes, for storing it."""

import numpy as np


def pack_assignment(assignment: list[int]) -> bytes:
    """One bit per variable."""
    return np.packbits(np.array(assignment, np.int32) > 0).tobytes()


def unpack_assignment(stored: bytes, variables: int, skipped: int = 0) -> list[int]:
    """The literals up to `variables`, after the first `skipped`, which is a multiple of 8."""
    is_true = np.unpackbits(
        np.frombuffer(stored, np.uint8)[skipped // 8 :], count=variables - skipped
    )
    numbers = np.arange(skipped + 1, variables + 1)
    assignment: list[int] = np.where(is_true, numbers, -numbers).tolist()
    return assignment
