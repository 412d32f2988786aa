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


@entry
def as_lrat(numbers: NDArray[np.int32], starts: NDArray[np.int32], most: int) -> NDArray[np.uint8]:
    """The records at `starts`, which have `most` numbers in all."""
    text, at = np.empty(12 * most + 16 * len(starts), np.uint8), 0
    for start in starts:
        index, zeros = start, 0
        while zeros < 2:
            at = _write(text, at, numbers[index])
            zeros, index = zeros + (numbers[index] == 0), index + 1
        text[at - 1] = _NEWLINE
        if numbers[index]:
            at = _write(text, at, numbers[start])
            text[at], text[at + 1], at = _D, _SPACE, at + 2
            while numbers[index]:
                at, index = _write(text, at, numbers[index]), index + 1
            text[at], text[at + 1], at = _ZERO, _NEWLINE, at + 2
    return text[:at]
