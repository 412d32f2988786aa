"""Between the text and the binary form of a proof, and the lines of `search.proof`."""

import numpy as np
from numpy.typing import NDArray

from ..core.search.proof import DELETE, END
from ..native.cache import entry

_SPACE, _MINUS, _ZERO, _NEWLINE, _D, _A = b" -0\nda"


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
def tidied(lines: NDArray[np.int32], in_line: NDArray[np.bool_]) -> NDArray[np.int32]:
    """Without tautologies and repeated literals, which engines quote from the formula to delete it.

    dsr-trim has dropped a tautology already, and in DSR a repeated literal can start a witness.
    `in_line` is false for every literal, before and after.
    """
    kept, count, start = np.empty(len(lines), np.int32), 0, 0
    is_tautology = False
    for item in lines:
        if item != END and item != DELETE:
            if in_line[item]:
                continue
            in_line[item] = True
            is_tautology |= in_line[item ^ 1]
        kept[count], count = item, count + 1
        if item == END:
            for at in range(start, count - 1):
                if kept[at] != DELETE:
                    in_line[kept[at]] = False
            start = count = start if is_tautology else count
            is_tautology = False
    return kept[:count]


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


@entry
def as_binary(text: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Of whole lines. In the binary form of LRAT, a deletion has no id of its own."""
    data, count, start = np.empty(2 * len(text), np.uint8), 0, 0
    number, is_negative, starts_line = -1, False, True
    for byte in text:
        if starts_line:
            data[count], start, count, starts_line = _A, count, count + 1, False
        if byte >= _ZERO and byte != _D:
            number = 10 * max(number, 0) + byte - _ZERO
        elif byte == _D:
            data[start], count = _D, start + 1
        elif byte == _MINUS:
            is_negative = True
        elif number >= 0:
            rest = 2 * number + is_negative
            while rest > 127:
                data[count], count, rest = rest & 127 | 128, count + 1, rest >> 7
            data[count], count = rest, count + 1
            number, is_negative, starts_line = -1, False, byte == _NEWLINE
    return data[:count]
