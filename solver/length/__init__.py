"""`length`: Peng and Xiao's algorithm, bounded in the length of the formula."""

from satbound.contract.formula import Formula
from satbound.contract.result import AlgorithmInfo

from ..chain import Chain
from ..sparse import Sparse
from ..tree.search import TreeSearch
from . import keys, reductions, search, state, weights


def _prefixed(info: AlgorithmInfo, meanings: dict[str, str]) -> dict[str, str]:
    return {f"{info.name}/{key}": meaning for key, meaning in meanings.items()}


class Length(TreeSearch):
    info = AlgorithmInfo(
        name="length",
        paper="Junqiang Peng and Mingyu Xiao, "
        '"Further Improvements for SAT in Terms of Formula Length"',
        measure="mu, a weighted count of literals that is at most the length L",
        bound="1.0638^mu <= 1.0638^L",
        guarantee="At most 1.0638^mu leaves in both modes, apart from those of Step 13. That calls "
        "`chain` with its late handover, whose own guarantee is added to `log10_leaves`; `kept` "
        "says whether the published bound held all the same. Step 16 calls `sparse`, not the "
        "algorithm that the paper calls. Step 12 has a tie-break of ours, without which it can "
        "miss its vector.",
        reductions=keys.REDUCTIONS.meanings()
        | _prefixed(Chain.info, Chain.info.reductions)
        | _prefixed(Sparse.info, Sparse.info.reductions),
        branchings=keys.BRANCHINGS.meanings()
        | _prefixed(Chain.info, Chain.info.branchings)
        | _prefixed(Sparse.info, Sparse.info.branchings),
    )
    reduction_keys, branching_keys = keys.REDUCTIONS, keys.BRANCHINGS
    state_type, run = state.State, search.run
    base = weights.BASE
    cursors = reductions.CURSORS
    variable_weight = staticmethod(weights.variable_weight)
    callees = (Chain, Sparse)

    def sub_search(self, formula: Formula) -> TreeSearch:
        if self.search.call.settles_node:
            return Sparse(formula, self.mode)
        # Step 13 counts on 1.3279^n, which the branching keeps and the ball search does not.
        return Chain(formula, self.mode, late=True)
