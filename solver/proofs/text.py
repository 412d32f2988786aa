"""Between DRAT's two file formats and the lines of `search.proof`."""

import numpy as np
from numpy.typing import NDArray

from ..core.search.proof import DELETE, END
from ..native.cache import entry

_SPACE, _MINUS, _ZERO, _NEWLINE, _D = b" -0\nd"


@entry
def as_text(lines: NDArray[np.int32], names: NDArray[np.int32]) -> NDArray[np.uint8]:
    text, at = np.empty(12 * len(lines), np.uint8), 0
    for item in lines:
        if item == END:
            text[at], text[at + 1] = _ZERO, _NEWLINE
            at += 2
            continue
        if item == DELETE:
            text[at] = _D
            at += 1
        else:
            text[at] = _MINUS
            at += item & 1
            number, rest = names[item >> 1], names[item >> 1]
            while rest:
                at, rest = at + 1, rest // 10
            place = at
            while number:
                place -= 1
                text[place], number = _ZERO + number % 10, number // 10
        text[at] = _SPACE
        at += 1
    return text[:at]


@entry
def from_binary(data: NDArray[np.uint8]) -> NDArray[np.int32]:
    """Binary DRAT has `a` or `d`, then 2 * variable + sign in 7-bit groups, then 0."""
    lines, count = np.empty(len(data), np.int32), 0
    number = shift = 0
    starts_line = True
    for byte in data:
        if starts_line:
            lines[count] = DELETE
            count += byte == _D
            starts_line = False
            continue
        number, shift = number | (byte & 127) << shift, shift + 7
        if byte < 128:
            starts_line = number == 0
            lines[count] = END if starts_line else number - 2
            count += 1
            number = shift = 0
    return lines[:count]
