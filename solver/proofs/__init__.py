"""The evidence for an answer: the proof log, the proof checker and the model check."""

from functools import cache

import numpy as np

from . import checker
from .text import as_text, from_binary, tidied


@cache
def prepare() -> None:
    """Compile or load the kernels that write and check a proof."""
    lines = tidied(from_binary(np.empty(0, np.uint8)), np.empty(0, np.bool_))
    as_text(lines, np.empty(0, np.int32))
    checker.prepare()
