"""The released functions of CaDiCaL's process, which take python-sat's wrapper."""

from multiprocessing.connection import Connection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satbound.contract.formula import Formula
from solver.engines.numbering import Numbering


def numbered(literals: NDArray[np.int32], names: NDArray[np.int32]) -> NDArray[np.int32]:
    return Numbering(names).in_the_solver(literals)


def load(cadical: Any, line: Connection, formula: Formula, names: NDArray[np.int32]) -> None:
    own = Formula(len(names), numbered(formula.literals, names), formula.starts)
    cadical.append_formula(own.clauses())
