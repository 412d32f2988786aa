"""Counting occurrences. NumPy's `bincount` would first copy the literals, twice."""

import numpy as np
from numpy.typing import NDArray

from solver.core.cache import entry


@entry
def count_degrees(literals: NDArray[np.int32]) -> NDArray[np.int32]:
    largest = 0
    for literal in literals:
        largest = max(largest, abs(literal))
    degrees = np.zeros(largest + 1, np.int32)
    for literal in literals:
        degrees[abs(literal)] += 1
    return degrees
