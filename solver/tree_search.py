"""The Python side of a compiled search: set it up, run it in slices, read what it found."""

import math
from collections import Counter
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from solver.core import control
from solver.core.counters import VECTOR_SCALE
from solver.core.keys import Keys
from solver.core.search import REFUTED, SATISFIED, Search
from solver.core.store import STEADY_DEGREE, WEIGHT_UNIT
from solver.formula import Formula
from solver.options import Mode
from solver.result import AlgorithmInfo, Answer
from solver.tally import Promise, Tally

_ANSWERS: dict[int, Answer] = {SATISFIED: "SAT", REFUTED: "UNSAT"}


class TreeSearch:
    """One algorithm at work on one formula. Each algorithm fills in the class attributes."""

    info: ClassVar[AlgorithmInfo]
    reduction_keys: ClassVar[Keys]
    branching_keys: ClassVar[Keys]
    state_type: ClassVar[type[Any]]
    run: ClassVar[Callable[[Any], None]]
    base: ClassVar[float]
    cursors: ClassVar[int] = 0
    clause_weight: ClassVar[int] = 0

    @staticmethod
    def variable_weight(degrees: NDArray[np.intp]) -> NDArray[Any]:
        """What variables of these degrees add to the measure."""
        return np.zeros_like(degrees)

    @classmethod
    def promise_for(cls, formula: Formula) -> Promise:
        """The guarantee for a formula, without solving it."""
        raise NotImplementedError

    @classmethod
    def prepare(cls) -> None:
        """Compile or load the kernels, so that no search pays for it."""
        cls(Formula.from_clauses([]), "paper").advance(work=1, nodes=1)

    def __init__(self, formula: Formula, mode: Mode) -> None:
        self.formula, self.mode = formula, mode
        self.state = self.state_type()
        self.search: Search = self.state.search
        self.search.fast = mode == "fast"
        self.search.log_base = math.log(self.base)
        self.search.store.clause_weight = self.clause_weight * WEIGHT_UNIT
        weights = np.rint(self.variable_weight(np.arange(STEADY_DEGREE + 1)) * WEIGHT_UNIT)
        control.configure(
            self.search,
            np.diff(weights, prepend=0).astype(np.int64),
            self.cursors,
            len(self.reduction_keys.entries),
            len(self.branching_keys.entries),
        )
        # The store numbers only the variables that occur; these are their numbers in `formula`.
        self.names: NDArray[np.int32] | None = None

    def load(self) -> None:
        variables = np.abs(self.formula.literals)
        occurs = np.zeros(variables.max(initial=0) + 1, np.bool_)
        occurs[variables] = True
        self.names = np.flatnonzero(occurs).astype(np.int32)
        literals = (2 * np.cumsum(occurs, dtype=np.int32) - 2)[variables]
        literals += self.formula.literals < 0
        del variables, occurs
        control.load(self.search, len(self.names), literals, self.formula.starts.astype(np.int64))

    @property
    def answer(self) -> Answer:
        return _ANSWERS.get(self.search.status, "UNKNOWN")

    @property
    def nodes(self) -> int:
        return self.search.counters.nodes

    @property
    def explored(self) -> float:
        return min(self.search.explored, 1.0)

    def advance(self, work: int, nodes: int) -> None:
        """Search until about `work` more is spent, `nodes` more are entered, or the end."""
        if self.names is None:
            self.load()
        self.search.work_limit = self.search.store.work + work
        self.search.node_limit = self.search.counters.nodes + nodes
        type(self).run(self.state)

    def halt(self) -> None:
        """From any thread: make a running `advance` raise `Halted` at once."""
        self.search.store.halt = 1

    def assignment(self) -> NDArray[np.int32]:
        """After SAT, one signed literal for each variable; those that never occur are false."""
        assert self.names is not None
        assignment = -np.arange(1, self.formula.variables + 1, dtype=np.int32)
        is_true = self.search.model.array()[: len(self.names)] % 2 == 0
        assignment[self.names[is_true] - 1] *= -1
        return assignment

    def promise(self) -> Promise:
        return self.promise_for(self.formula)

    def tally(self) -> Tally:
        counters = self.search.counters
        tally = Tally(
            leaves=counters.leaves,
            nodes_by_depth=counters.nodes_by_depth.array().tolist(),
            vectors=_vectors(counters.vectors.array()),
            worst_factor=math.exp(counters.worst_log_factor),
            violations=counters.violations,
        )
        reductions = counters.reductions.array().tolist()
        for rule in counters.reductions_in_order.array():
            if name := self.reduction_keys.name(rule):
                tally.reductions[name] += reductions[rule]
        for step, times in enumerate(counters.branchings.array().tolist()):
            if times:
                tally.branchings[self.branching_keys.name(step)] += times
        return tally


def _vectors(table: NDArray[Any]) -> Counter[tuple[float, ...]]:
    frequent = table[np.argsort(-table["times"], kind="stable")[:256]]
    return Counter(
        {
            tuple((key - 1) / VECTOR_SCALE for key in keys if key): times
            for *keys, times in frequent.tolist()
            if times
        }
    )
