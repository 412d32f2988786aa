"""The released functions of CaDiCaL's process, which take python-sat's wrapper."""

from multiprocessing.connection import Connection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satbound.contract.formula import Formula


def numbered(literals: NDArray[np.int32], names: NDArray[np.int32]) -> NDArray[np.int32]:
    numbers = np.zeros(names.max(initial=0) + 1, np.int32)
    numbers[names] = np.arange(1, len(names) + 1)
    own: NDArray[np.int32] = np.sign(literals) * numbers[np.abs(literals)]
    return own


def load(cadical: Any, line: Connection, formula: Formula, names: NDArray[np.int32]) -> None:
    own = Formula(len(names), numbered(formula.literals, names), formula.starts)
    cadical.append_formula(own.clauses())
