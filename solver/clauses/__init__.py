"""`clauses`: Chu, Xiao and Zhang's algorithm, bounded in the number of clauses."""

from satbound.contract.formula import Formula
from satbound.contract.options import Mode
from satbound.contract.result import AlgorithmInfo, Promise

from ..tree.search import TreeSearch
from . import keys, reductions, search


class Clauses(TreeSearch):
    info = AlgorithmInfo(
        name="clauses",
        paper='Huairui Chu, Mingyu Xiao and Zhe Zhang, "An Improved Upper Bound for SAT"',
        measure="m, the number of clauses",
        bound="1.2226^m",
        guarantee="At most 1.0946 * 1.2226^m leaves in both modes. The paper omits Case 3.1, "
        "which is our derivation, and gives no order inside Rule 3, where we resolve "
        "(1,b)-literals first.",
        reductions=keys.REDUCTIONS.meanings(),
        branchings=keys.BRANCHINGS.meanings(),
    )
    reduction_keys, branching_keys = keys.REDUCTIONS, keys.BRANCHINGS
    state_type, run = search.State, search.run
    base = search.BASE
    cursors = reductions.CURSORS
    clause_weight = 1

    @classmethod
    def promise_for(cls, formula: Formula, mode: Mode) -> Promise:
        return Promise.published("m", formula.clause_count, cls.base, 1 / search.GOOD_TO_BAD)
