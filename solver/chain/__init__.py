"""`chain`: Liu's deterministic algorithm for k-SAT, bounded in the number of variables."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satbound.contract.formula import Formula
from satbound.contract.options import Mode
from satbound.contract.result import ChainStats, Promise

from ..core.store import NONE
from ..proofs.log import ProofLog
from ..tree.search import TreeSearch
from ..tree.tally import Tally
from . import chains, keys, search, state
from .ball_search import BallSearch
from .bases import LOG_C3, log_base_and_threshold
from .entry_size import entry_size
from .info import INFO
from .values import LAMBDA

_TYPE_NUMBERS = {chain: number for number, chain in enumerate(chains.TYPES)}
WEIGHTS = {chain: chains.weight(chain, LAMBDA[chain]) for chain in chains.TYPES}
_POTENTIALS = chains.potentials(WEIGHTS)
_TYPE_TABLE: list[tuple[Any, ...]] = [
    (
        WEIGHTS[chain],
        chains.is_forced(chain),
        *(_TYPE_NUMBERS.get(f"{chain[:-1]}{overlap}*", NONE) for overlap in chains.OVERLAPS[1:]),
        _POTENTIALS[chain],
    )
    for chain in chains.TYPES
]


class Chain(TreeSearch):
    info = INFO
    reduction_keys, branching_keys = keys.REDUCTIONS, keys.BRANCHINGS
    state_type, run = state.State, search.run
    base = math.exp(LOG_C3)
    cursors = state.CURSORS

    @staticmethod
    def variable_weight(degrees: NDArray[np.integer]) -> NDArray[Any]:
        return np.where(degrees > 0, 1, 0)

    @classmethod
    def promise_for(cls, formula: Formula, mode: Mode) -> Promise:
        return _promise(*_size_of(formula), late=mode == "fast")

    @classmethod
    def prepare(cls) -> None:
        super().prepare()
        BallSearch.prepare()
        started = cls(Formula.from_clauses([[1, 2, 3], [-1, -2, -3]]), "paper")
        started.advance(work=1 << 20, nodes=1)
        started.recall((0, 3))
        _size_of(Formula.from_clauses([]))

    def __init__(
        self, formula: Formula, mode: Mode, proof: ProofLog | None = None, late: bool | None = None
    ) -> None:
        """The handover is `late` in `fast` mode, unless the caller says otherwise."""
        super().__init__(formula, mode, proof)
        self.state.handover_scale = 1
        self.state.is_late = mode == "fast" if late is None else late
        for row in _TYPE_TABLE:
            search.add_chain_type(self.state, *row)

    def sub_search(self, formula: Formula) -> TreeSearch:
        handed = self.state.handed.array()
        if len(handed) == 0 and self.state.handed_width > 3:
            # Too few wide clauses for the ball search: Algorithm 3's branching, after all.
            enumeration = Chain(formula, self.mode, late=False)
            enumeration.within_callers_bound = True
            return enumeration
        signed = ((handed >> 1) + 1) * (1 - 2 * (handed & 1))
        clauses = signed.reshape(-1, self.state.handed_width).tolist()
        return BallSearch(formula, self.mode, [*map(tuple, clauses)])

    def forget_counts(self) -> None:
        super().forget_counts()
        self.state.types.array()["found"] = 0

    def memory(self) -> tuple[int, ...]:
        """A late handover stays due once any node has made it so, also one off the path."""
        state = self.state
        if not (state.is_late and state.calls.size and state.calls.array()["handover_due"][0]):
            return ()
        return state.late_nodes, state.handed_width, *state.handed.array().tolist()

    def recall(self, memory: tuple[int, ...]) -> None:
        if memory:
            search.restore_late_handover(self.state, np.array(memory, np.int64))

    @cached_property
    def _size(self) -> tuple[int, int]:
        return _size_of(self.formula)

    def promise(self) -> Promise:
        return _promise(*self._size, late=self.state.is_late)

    def tally(self) -> Tally:
        found = zip(chains.TYPES, self.state.types.array()["found"].tolist(), strict=True)
        own = ChainStats(
            k=self._size[1],
            chains={chain: times for chain, times in found if times},
            max_weight=round(self.state.max_weight, 4),
            stage="late-handover" if self.state.late_nodes else "branching",
            balls=0,
        )
        tally = super().tally()
        tally.add(Tally(chain=own))
        return tally


def _size_of(formula: Formula) -> tuple[int, int]:
    return entry_size(formula.literals, formula.starts, len(formula.degrees) - 1)


def _promise(n: int, k: int, late: bool) -> Promise:
    return Promise.published("n", n, math.exp(log_base_and_threshold(k)[0]), 3 if late else 2)
