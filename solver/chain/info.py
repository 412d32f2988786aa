"""How `chain` describes itself."""

from satbound.contract.result import AlgorithmInfo

from . import keys

INFO = AlgorithmInfo(
    name="chain",
    paper='S. Cliff Liu, "Chain, Generalization of Covering Code, and Deterministic Algorithm '
    'for k-SAT"',
    measure="n, the variables left after unit propagation; k is the widest clause left",
    bound="c_k^n, with c_3 = 1.32793, c_4 = 1.49857, c_5 = 1.59946 and c_6 = 1.66646",
    guarantee="The branching keeps the published base: at most 2 * c_k^n leaves, and 3 * c_k^n in "
    "`fast` mode, whose handover is late. The ball search does not. It reaches c_k^n only as its "
    "blocks grow without limit; on our blocks of 12 free variables its base is 1.74 for k = 3, "
    "1.83 for 4, 1.891 for 5, 1.92 for 6, 1.924 for 7, and never above 2. If it runs, its own "
    "bound is added to `log10_leaves`, and `kept` says whether the published one held.",
    reductions=keys.REDUCTIONS.meanings(),
    branchings=keys.BRANCHINGS.meanings(),
)
