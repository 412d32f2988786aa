"""The numbers that an outside solver has for a formula's variables."""

import numpy as np
from numpy.typing import NDArray


def shuffled(names: NDArray[np.int32], seed: int) -> NDArray[np.int32]:
    """The variables in the order that the seed gives. Seed 0 keeps the file's order.

    A solver's own seed changes little; the order of the variables changes the whole search.
    """
    return np.random.default_rng(seed).permutation(names) if seed else names


class Numbering:
    """The solver numbers a variable by its place in `names`, from 1."""

    def __init__(self, names: NDArray[np.int32]) -> None:
        self.names = names
        self._numbers = np.zeros(names.max(initial=0) + 1, np.int32)
        self._numbers[names] = np.arange(1, len(names) + 1)

    def in_the_solver(self, literals: NDArray[np.int32]) -> NDArray[np.int32]:
        numbered: NDArray[np.int32] = np.sign(literals) * self._numbers[np.abs(literals)]
        return numbered

    def in_the_formula(self, literals: NDArray[np.int32]) -> NDArray[np.int32]:
        named: NDArray[np.int32] = np.sign(literals) * self.names[np.abs(literals) - 1]
        return named
