"""The model checker. It shares no code and no data structure with any search."""

import numpy as np
from numpy.typing import NDArray

from satbound.contract.formula import Formula


class WrongModel(RuntimeError):
    """A search claimed a model that is none. This is a bug, and is never reported as SAT."""


def check_model(formula: Formula, assignment: NDArray[np.int32]) -> None:
    """Raise unless `assignment`, one signed literal per variable, satisfies every clause."""
    if not np.array_equal(np.abs(assignment), np.arange(1, formula.variables + 1)):
        raise WrongModel("the model does not give each variable exactly one value")
    is_true = assignment[np.abs(formula.literals) - 1] == formula.literals
    true_before = np.zeros(len(is_true) + 1, np.uint32)
    np.cumsum(is_true, dtype=np.uint32, out=true_before[1:])
    falsified = np.flatnonzero(np.diff(true_before[formula.starts]) == 0)
    if len(falsified):
        raise WrongModel(f"the model falsifies clause {falsified[0] + 1}")
