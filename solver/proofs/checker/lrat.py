"""The text of the LRAT lines that a check has recorded."""

import numpy as np
from numpy.typing import NDArray

from ...native.cache import entry
from ...native.jit import inlined

_SPACE, _MINUS, _ZERO, _NEWLINE, _D = b" -0\nd"


@inlined
def _write(text: NDArray[np.uint8], at: int, number: int) -> int:
    text[at] = _MINUS
    at, rest = at + (number < 0) + 1, abs(number) // 10
    while rest:
        at, rest = at + 1, rest // 10
    digit, rest = at - 1, abs(number)
    text[digit], text[at] = _ZERO, _SPACE
    while rest:
        text[digit], digit, rest = _ZERO + rest % 10, digit - 1, rest // 10
    return at + 1


@inlined
def _write_ids(
    text: NDArray[np.uint8], at: int, numbers: NDArray[np.int32], index: int, ids: NDArray[np.int32]
) -> tuple[int, int]:
    """The list at `index`, which ends the line. Returns where the text and the numbers go on."""
    while numbers[index]:
        old = numbers[index]
        at, index = _write(text, at, ids[old] if old > 0 else -ids[-old]), index + 1
    text[at], text[at + 1] = _ZERO, _NEWLINE
    return at + 2, index + 1


@entry
def as_lrat(
    numbers: NDArray[np.int32], starts: NDArray[np.int32], ids: NDArray[np.int32], most: int
) -> NDArray[np.uint8]:
    """The records at `starts`, which have `most` numbers in all. Clause c is written `ids[c]`."""
    text, at = np.empty(12 * most + 16 * len(starts), np.uint8), 0
    for start in starts:
        at, index = _write(text, at, ids[numbers[start]]), start + 1
        while numbers[index]:
            at, index = _write(text, at, numbers[index]), index + 1
        at, index = _write_ids(text, _write(text, at, 0), numbers, index + 1, ids)
        if numbers[index]:
            at = _write(text, at, ids[numbers[start]])
            text[at], text[at + 1] = _D, _SPACE
            at, index = _write_ids(text, at + 2, numbers, index, ids)
    return text[:at]
