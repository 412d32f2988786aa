"""Cube and conquer: the lookahead cuts a formula into cubes, and CaDiCaL solves each in turn.

A cube is only ever split into itself with a literal and itself with that literal's negation. So the
open cubes and the refuted ones cover the formula, whatever the lookahead chooses.
"""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self, cast

import numpy as np
from numpy.typing import NDArray

from satbound.contract.formula import Formula
from satbound.contract.result import Answer, Result

from ..clock import MILLISECOND
from ..engine import Engine, Request
from ..engines.cdcl import Cdcl
from ..portfolio import Portfolio
from ..portfolio.catalogue import prepared
from ..tree.search import TreeSearch

# A cube is split untried down to this depth.
_FIRST_TRIED_DEPTH = 6
# There it is split once it has had this work.
_BUDGET = 250 * MILLISECOND
# Each further literal multiplies the budget by this, so that cubes which do not help stay few.
_GROWTH = 1.15
# The budget stops growing after so many literals.
_MOST_GROWTHS = 20
# These steps work on the whole formula, and do little for the cube in hand.
_FOR_CUBES = {"lucky": 0, "inprobing": 0, "walk": 0, "elim": 0, "factor": 0}


@dataclass(frozen=True)
class Cube:
    literals: tuple[int, ...] = ()
    kind = "cubes"

    @property
    def portion(self) -> float:
        return 0.5 ** len(self.literals)

    def dump(self) -> str:
        return json.dumps({"cube": self.literals})

    def enter(self, portfolio: Portfolio) -> None:
        conqueror_in(portfolio).take(self)


def conqueror_in(portfolio: Portfolio) -> "Conqueror":
    """The portfolio for a cube has no other engine."""
    return cast(Conqueror, portfolio.first)


def refuted_beside(open_cubes: Iterable[Cube]) -> list[Cube]:
    """The largest cubes that contain none of these, of which there is at least one."""
    paths = {cube.literals[:end] for cube in open_cubes for end in range(len(cube.literals) + 1)}
    siblings = {(*path[:-1], -path[-1]) for path in paths if path}
    return [Cube(path) for path in sorted(siblings - paths)]


class Conqueror(Engine):
    """One worker's CaDiCaL, which keeps what it learns from cube to cube.

    Its answer is for the cube that it took last: UNSAT once nothing of that is `open`.
    """

    answer: Answer = "UNKNOWN"

    @classmethod
    def for_request(cls, request: Request) -> Self:
        return cls(request.formula, request.options.seed)

    def __init__(self, formula: Formula, seed: int) -> None:
        self._formula, self._cdcl = formula, Cdcl(formula, None, seed, options=_FOR_CUBES)
        self.open: list[Cube] = []
        self.refuted: list[Cube] = []
        # While other workers have no cube, a caller sets this to have one split sooner.
        self.most_work_per_cube = float("inf")
        self._lookahead: TreeSearch | None = None
        self._lookahead_work = 0
        # The cube in hand, and CaDiCaL's work when it began on that one.
        self._tried, self._work_before = Cube(), 0

    def take(self, cube: Cube) -> None:
        self.open, self.refuted, self.answer = [cube], [], "UNKNOWN"

    @property
    def work(self) -> int:
        return self._cdcl.work + self._lookahead_work

    @property
    def nodes(self) -> int:
        return self._cdcl.nodes

    @property
    def explored(self) -> float:
        return sum(cube.portion for cube in self.refuted)

    @property
    def is_splitting(self) -> bool:
        """Is a lookahead half done? Its work is lost if the next cube is another."""
        return self._lookahead is not None

    def advance(self, work: int, nodes: int) -> None:
        """Work on the last open cube: CaDiCaL tries it, until the lookahead is to split it."""
        cube = self.open[-1]
        if cube != self._tried:
            self._tried, self._work_before = cube, self._cdcl.work
            self._drop_lookahead()
        if self._is_due_for_splitting(cube):
            self._look_ahead(cube, work)
            return
        self._cdcl.solve(work, cube.literals)
        if self._cdcl.answer == "UNSAT":
            self.refuted.append(self.open.pop())
        if self._cdcl.answer == "SAT" or not self.open:
            self.answer = self._cdcl.answer

    def _is_due_for_splitting(self, cube: Cube) -> bool:
        """A short cube is split at once, and a longer one when CaDiCaL has used up its budget."""
        has_every_variable = len(cube.literals) == np.count_nonzero(self._formula.degrees)
        if has_every_variable:
            return False
        if len(cube.literals) < _FIRST_TRIED_DEPTH:
            return True
        growths = min(len(cube.literals) - _FIRST_TRIED_DEPTH, _MOST_GROWTHS)
        budget = min(_BUDGET * _GROWTH**growths, self.most_work_per_cube)
        return self._cdcl.work - self._work_before >= budget

    def _look_ahead(self, cube: Cube, work: int) -> None:
        """Split the cube by the first branching of `clauses`, if this slice reaches that."""
        if self._lookahead is None:
            formula = self._formula.with_units(list(cube.literals))
            self._lookahead = prepared("clauses")(formula, "fast")
        tree = self._lookahead
        before = tree.work
        tree.advance(work, 1)
        self._lookahead_work += tree.work - before
        if not tree.is_inside_a_node:
            variable = self._branching_variable(tree, cube)
            self.open[-1:] = [Cube((*cube.literals, literal)) for literal in (variable, -variable)]
            self._drop_lookahead()

    def _branching_variable(self, tree: TreeSearch, cube: Cube) -> int:
        """The tree's, or the most frequent one if its root has not branched."""
        degrees, decisions = self._formula.degrees.copy(), tree.search.decisions.array()
        if tree.answer == "UNKNOWN" and tree.names is not None and len(decisions):
            degrees[tree.names[decisions[0] >> 1]] = degrees.max() + 1
        degrees[np.abs(np.array(cube.literals, np.int32))] = 0
        return int(degrees.argmax())

    def _drop_lookahead(self) -> None:
        tree, self._lookahead = self._lookahead, None
        if tree:
            tree.release()

    def summable_counters(self) -> dict[str, int]:
        return self._cdcl.summable_counters()

    def halt(self) -> None:
        self._cdcl.halt()
        if tree := self._lookahead:
            tree.halt()

    def release(self) -> None:
        self._cdcl.release()
        self._drop_lookahead()

    def assignment(self) -> NDArray[np.int32]:
        return self._cdcl.assignment()

    def result(self, seconds: float) -> Result:
        return self._cdcl.result(seconds)
