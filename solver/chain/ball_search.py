"""Sets up the ball search for a set of chains, and computes the bound that its codes give."""

import math
from collections.abc import Sequence

import numpy as np

from satbound.contract.formula import Formula
from satbound.contract.options import Mode
from satbound.contract.result import ChainStats, Promise

from ..core.store import Halted
from ..tree.search import TreeSearch
from ..tree.tally import Tally
from . import balls, codes, keys
from .info import INFO


class BallSearch(TreeSearch):
    info = INFO
    reduction_keys, branching_keys = keys.REDUCTIONS, keys.BRANCHINGS
    state_type, run = balls.State, balls.run
    base = 2.0
    cursors = balls.CURSORS

    @classmethod
    def prepare(cls) -> None:
        search = cls(Formula.from_clauses([[1, 2, 3]]), "paper", [(1, 2, 3)])
        search.advance(work=1, nodes=1)

    def __init__(self, formula: Formula, mode: Mode, chains: Sequence[codes.Clause]) -> None:
        """`chains` are clauses of `formula`, chain by chain; no clause of it is wider."""
        super().__init__(formula, mode)
        self.chains = chains
        self.k = max(3, int(np.diff(formula.starts).max()))
        self._growth, self._constant = float(self.k), 1.0
        if self.k == 3:
            code = codes.ball_code()
            balls.set_ball_code(self.state, np.ravel(code))
            progress = codes.BALL_CLAUSES - 2 * codes.BALL_MISSES
            self._growth = max(2.0, len(code) ** (1 / progress))
            self._constant = (1.5**3 - 1) ** (codes.BALL_CLAUSES - 1)
        self.state.log_growth = math.log(self._growth)
        self.state.log_constant = math.log(self._constant)
        self._largest_radius, self._log10_price = 0, 0.0

    def load(self) -> None:
        super().load()
        assert self.names is not None
        for block in codes.blocks(self.chains, self.names.tolist()):
            if self.search.store.halt:
                raise Halted
            code = codes.block_code(block.shape, len(block.literals), self.k)
            signed = np.array(block.literals, self.names.dtype)
            literals = 2 * np.searchsorted(self.names, np.abs(signed)) + (signed < 0)
            balls.add_block(self.state, literals, np.ravel(code))
            self._largest_radius += max(radius for _, radius in code)
            self._log10_price += math.log10(codes.price(code, self._growth))

    def promise(self) -> Promise:
        # A plain ball has at most k^r leaves. For searchball-fast only the nodes are bounded.
        factor = (self._largest_radius + 2) * self._constant if self.k == 3 else 1
        log10_leaves = math.log10(factor) + self._log10_price
        return Promise(
            measure="n", size=self.formula.variables, base=self.base, log10_leaves=log10_leaves
        )

    def tally(self) -> Tally:
        tally = super().tally()
        base = 10 ** (self._log10_price / int(np.count_nonzero(self.formula.degrees)))
        tally.chain = ChainStats(
            k=self.k,
            chains={},
            max_weight=0,
            stage="local-search",
            balls=self.state.balls,
            local_search_base=round(base, 4) if self._log10_price else None,
        )
        return tally
