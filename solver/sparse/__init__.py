"""`sparse`: Jain, Neoh and Stephan's algorithm for few occurrences per variable."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from satbound.contract.result import AlgorithmInfo

from ..tree.search import TreeSearch
from . import keys, search, state


class Sparse(TreeSearch):
    info = AlgorithmInfo(
        name="sparse",
        paper="Sanjay Jain, Tzeh Yuan Neoh and Frank Stephan, "
        '"An Improved Algorithm for Sparse Instances of SAT"',
        measure="mu, the occurrences of each variable beyond its first two, summed",
        bound="1.1199^mu",
        guarantee="At most 1.1199^mu leaves in both modes, unless a node is `unproved`. Step 5e, "
        "the guard on step 8 and the algorithm of step 10 are ours; step 6d searches only the "
        "kinds of set that the paper uses.",
        reductions=keys.REDUCTIONS.meanings(),
        branchings=keys.BRANCHINGS.meanings(),
    )
    reduction_keys, branching_keys = keys.REDUCTIONS, keys.BRANCHINGS
    state_type, run = state.State, search.run
    base = search.BASE
    cursors = state.CURSORS
    within_callers_bound = True

    @staticmethod
    def variable_weight(degrees: NDArray[np.integer]) -> NDArray[Any]:
        return np.where(degrees > 2, degrees - 2, 0)
