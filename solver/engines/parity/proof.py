"""A DRAT proof that some parity constraints add up to 0 = 1.

Each constraint becomes a chain of new variables in one order of the formula's variables, each the
XOR of the one before and the next variable. Two chains merge into their sum with a few lines for
each variable, and the sums are taken in a balanced tree.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import product
from typing import NamedTuple

from .constraints import Constraint

Clause = list[int]


class _Chain(NamedTuple):
    links: dict[int, int]  # per variable, the XOR of those up to it
    parity: int


def refutation(constraints: list[Constraint], last_variable: int) -> Iterator[bytes]:
    """The text, in pieces. New variables come after `last_variable`."""
    writer, chains = _Writer(last_variable), deque[_Chain]()
    for variables, parity in constraints:
        chains.append(writer.chain_of(variables, parity))
        yield writer.take_text()
    while len(chains) > 1:
        chains.append(writer.sum_of(chains.popleft(), chains.popleft()))
        yield writer.take_text()
    yield b"0\n"


def _even(first: int, second: int, third: int) -> list[Clause]:
    """The clauses of first XOR second XOR third = 0. Some of the three may be the same."""
    all_four = (
        (-first, second, third),
        (-first, -second, -third),
        (first, -second, third),
        (first, second, -third),
    )
    # Where two are the same, repeated literals and tautologies are left out.
    clauses = (list(dict.fromkeys(clause)) for clause in all_four)
    return [clause for clause in clauses if not any(-literal in clause for literal in clause)]


class _Writer:
    def __init__(self, last_variable: int) -> None:
        """The proof's own variables follow the formula's `last_variable`."""
        # The first of them is made false, to stand for the sum of no variables.
        self._zero = self._last = last_variable + 1
        self._lines: list[str] = []
        self._add([[-self._zero]])

    def take_text(self) -> bytes:
        lines, self._lines = self._lines, []
        return "".join(lines).encode()

    def chain_of(self, variables: list[int], parity: int) -> _Chain:
        """Define the chain of a constraint, and derive that its last link equals `parity`."""
        links, end = {}, self._zero
        for variable in variables:
            links[variable] = end = self._define(end, variable)
        # The constraint's own clauses decide each case of all its variables but the last.
        cases = [
            [end if parity else -end, *signed]
            for depth in reversed(range(len(variables)))
            for signed in product(*((variable, -variable) for variable in variables[:depth]))
        ]
        self._add(cases)
        self._delete(cases[:-1])
        return _Chain(links, parity)

    def sum_of(self, one: _Chain, other: _Chain) -> _Chain:
        """At each variable, the new chain's link is shown to be the XOR of the two others'."""
        links, shown = {}, list[Clause]()
        left = right = end = self._zero
        for variable in sorted(one.links.keys() | other.links.keys()):
            # `shown` ties the three chains together so far. `spent` is deleted after this step.
            spent = list(shown)
            if variable in one.links:
                spent += _even(one.links[variable], left, variable)
                left = one.links[variable]
            if variable in other.links:
                spent += _even(other.links[variable], right, variable)
                right = other.links[variable]
            # A variable that is in both chains cancels out.
            if (variable in one.links) != (variable in other.links):
                links[variable] = end = self._define(end, variable)
            shown = _even(end, left, right)
            cases = [[*clause, variable] for clause in shown]
            self._add(cases + shown)
            self._delete(cases + spent)
        parity = one.parity ^ other.parity
        self._add([[end if parity else -end]])
        self._delete(shown)
        return _Chain(links, parity)

    def _define(self, before: int, variable: int) -> int:
        """Define a new variable as `before` XOR `variable`, and return it."""
        self._last += 1
        self._add(_even(self._last, before, variable))
        return self._last

    def _add(self, clauses: Iterable[Clause]) -> None:
        self._lines += [f"{' '.join(map(str, clause))} 0\n" for clause in clauses]

    def _delete(self, clauses: Iterable[Clause]) -> None:
        self._lines += [f"d {' '.join(map(str, clause))} 0\n" for clause in clauses]
