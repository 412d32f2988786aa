"""The base at which leaves grow with the measure, where the runs support one."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from satbound.contract.batch import Row

# The line must explain this part of the variance.
_LEAST_EXPLAINED = 0.6
# By the number of points, the square of Student's t beyond which a slope is no chance (p < 0.001).
_LEAST_T_SQUARED = {3: 405_000, 4: 1000, 5: 167, 6: 74, 7: 47, 8: 36, 9: 29}
_FOR_MORE_POINTS = 25


class Fit(NamedTuple):
    base: float
    sizes: NDArray[np.float64]  # the two ends of its line
    log10_leaves: NDArray[np.float64]
    runs: str


def points(rows: Sequence[Row]) -> tuple[list[float], list[float]]:
    return [row.size or 0 for row in rows], [math.log10(row.leaves or 1) for row in rows]


def fitted_base(rows: Sequence[Row]) -> Fit | None:
    return fit if isinstance(fit := fit_or_cause(rows), Fit) else None


def fit_or_cause(rows: Sequence[Row]) -> Fit | str:
    """Least squares of log10 leaves on the measure.

    Only a refutation searches its whole tree, so those are used if they come in several sizes.
    """
    for answers, which in ((("UNSAT",), "UNSAT"), (("UNSAT", "SAT"), "answered")):
        used = [row for row in rows if row.answer in answers]
        sizes, leaves = points(used)
        # Over a narrower range the slope would be noise.
        if len(set(sizes)) >= 3 and max(sizes) > 1.05 * min(sizes):
            if not _rise_along_a_line(sizes, leaves):
                return f"the {which} runs do not rise along one line"
            slope, intercept = np.polyfit(sizes, leaves, 1)
            ends = np.array([min(sizes), max(sizes)])
            runs = f"{len(sizes):,} {which} runs"
            return Fit(10 ** min(slope, 99), ends, intercept + slope * ends, runs)
    return "that needs answers at three sizes"


def _rise_along_a_line(sizes: list[float], leaves: list[float]) -> bool:
    explained = _explained(sizes, leaves)
    least = _LEAST_T_SQUARED.get(len(sizes), _FOR_MORE_POINTS)
    if explained < _LEAST_EXPLAINED or explained * (len(sizes) - 2) < least * (1 - explained):
        return False
    # One far point makes a line with any cloud of others.
    far = sizes.index(max(sizes))
    others = sizes[:far] + sizes[far + 1 :], leaves[:far] + leaves[far + 1 :]
    return _explained(*others) >= _LEAST_EXPLAINED / 2


def _explained(sizes: list[float], leaves: list[float]) -> float:
    """The part of the variance that a rising line explains."""
    return max(float(np.corrcoef(sizes, leaves)[0, 1]), 0) ** 2 if len(set(leaves)) > 1 else 0
