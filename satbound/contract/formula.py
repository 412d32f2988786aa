"""A CNF formula as two flat arrays, exactly as it was submitted."""

from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from io import IOBase
from numbers import Integral
from os import PathLike
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from satbound.contract.limits import MAX_VARIABLES
from satbound.contract.result import Measures

_COUNTED_AT_ONCE = 2**16


class FormulaError(ValueError):
    """The input is not a CNF formula. `line` is set where a file is at fault."""

    unpacked = 0  # bytes that had been decompressed before the fault showed

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause if line is None else f"line {line}: {cause}")
        self.line = line

    def detached(self) -> Self:
        """Without its traceback and causes, whose frames would keep the whole input in memory."""
        self.__context__ = self.__cause__ = None
        return self.with_traceback(None)


class FormulaTooLarge(FormulaError):
    """The input is past a size limit."""


@dataclass(frozen=True, eq=False)
class Formula:
    """Clause i is `literals[starts[i]:starts[i + 1]]`, in signed DIMACS numbers."""

    variables: int
    literals: NDArray[np.int32]
    starts: NDArray[np.int64]
    warnings: tuple[str, ...] = ()
    # From a file's closing `a` line, and from its `c ind` or `c p show` lines.
    assumptions: tuple[int, ...] = ()
    projection: tuple[int, ...] | None = None
    # By variable, from its `c 7 Name` or `c varname 7 Name` lines.
    names: dict[int, str] = field(default_factory=dict)

    @classmethod
    def from_clauses(
        cls, clauses: Iterable[Iterable[int]], max_variables: int = MAX_VARIABLES
    ) -> "Formula":
        """Check and flatten clauses such as `[[1, -2], [2]]`."""
        starts = [0]

        def flatten() -> Iterator[int]:
            for number, clause in enumerate(clauses, start=1):
                if not isinstance(clause, Iterable) or isinstance(clause, str | bytes | dict):
                    raise FormulaError(f"clause {number} is not a list of literals")
                end = starts[-1]
                for literal in clause:
                    yield _checked(literal, number, max_variables)
                    end += 1
                starts.append(end)

        literals = np.fromiter(flatten(), dtype=np.int32)
        return cls(int(np.abs(literals).max(initial=0)), literals, np.array(starts, np.int64))

    @property
    def clause_count(self) -> int:
        return len(self.starts) - 1

    def clauses(self) -> Iterator[list[int]]:
        for start, end in zip(self.starts[:-1], self.starts[1:], strict=True):
            yield self.literals[start:end].tolist()

    @cached_property
    def degrees(self) -> NDArray[np.int32]:
        """How often each variable occurs, indexed by its number."""
        return count_degrees(self.literals)

    def assignment(self, true_variables: NDArray[np.int32]) -> NDArray[np.int32]:
        """One signed literal for each variable, where all but these are false."""
        assignment = -np.arange(1, self.variables + 1, dtype=np.int32)
        assignment[true_variables - 1] *= -1
        return assignment

    def with_units(self, literals: list[int]) -> "Formula":
        ends = self.starts[-1] + np.arange(1, len(literals) + 1)
        units = np.array(literals, np.int32)
        return Formula(
            self.variables, np.append(self.literals, units), np.append(self.starts, ends)
        )

    def with_clauses(self, added: "Formula") -> "Formula":
        starts = np.append(self.starts, self.starts[-1] + added.starts[1:])
        return Formula(self.variables, np.append(self.literals, added.literals), starts)

    def measures(self) -> Measures:
        return Measures(
            variables=self.variables,
            clauses=self.clause_count,
            length=len(self.literals),
            max_width=int(np.diff(self.starts).max(initial=0)),
            max_degree=int(self.degrees.max(initial=0)),
        )


def count_degrees(literals: NDArray[np.int32]) -> NDArray[np.int32]:
    """In pieces, since NumPy's `bincount` would first copy all the literals, twice."""
    degrees = np.zeros(max(literals.max(initial=0), -literals.min(initial=0)) + 1, np.int32)
    for start in range(0, len(literals), _COUNTED_AT_ONCE):
        np.add.at(degrees, np.abs(literals[start : start + _COUNTED_AT_ONCE]), np.int32(1))
    return degrees


FormulaOrClauses = Formula | Iterable[Iterable[int]]


def as_formula(given: FormulaOrClauses) -> Formula:
    if isinstance(given, Formula):
        return given
    if isinstance(given, str | bytes | PathLike | IOBase):
        raise FormulaError(
            "expected a Formula or clauses such as [[1, -2], [2]]; read a file with "
            "read_dimacs(path), or its content with parse_dimacs(data)"
        )
    if isinstance(given, np.ndarray | array | list | tuple) and len(given):
        ends = given[0], given[-1]
        if all(isinstance(end, Integral) for end in ends) and ends[1] == 0:
            return _from_flat(
                np.asarray(given, dtype=None if isinstance(given, np.ndarray | array) else object)
            )
    return Formula.from_clauses(given)


def _from_flat(numbers: NDArray[Any]) -> Formula:
    """Clauses that each end in 0, as in DIMACS."""
    is_plain = numbers.dtype.kind in "iu" or all(
        type(x) is int or isinstance(x, np.integer) for x in numbers
    )
    if not is_plain:
        raise FormulaError("a flat array of clauses may hold only integers")
    if (largest := max(int(numbers.max()), -int(numbers.min()))) > MAX_VARIABLES:
        raise FormulaTooLarge(f"a variable number is past the limit of {MAX_VARIABLES:,}")
    zeros = np.flatnonzero(numbers == 0)
    starts = np.append(0, zeros - np.arange(len(zeros)))
    return Formula(largest, numbers[numbers != 0].astype(np.int32), starts)


def _checked(literal: int, clause: int, max_variables: int) -> int:
    is_integer = type(literal) is int or (
        isinstance(literal, Integral) and not isinstance(literal, bool)
    )
    if not is_integer or literal == 0:
        raise FormulaError(
            f"clause {clause}: {literal!r:.40} is not a literal; use non-zero integers, "
            "with no closing 0"
        )
    if abs(int(literal)) > max_variables:
        raise FormulaTooLarge(
            f"clause {clause}: a variable number is past the limit of {max_variables:,}"
        )
    return literal
