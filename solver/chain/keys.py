"""The rules and steps of Liu's algorithm."""

from ..core.search.keys import LOOKAHEAD, branching_keys, reduction_keys

REDUCTIONS = reduction_keys(unit="unit", pure="pure")
_rule = REDUCTIONS.add
LEMMA_16 = _rule("lemma16-autark", "A literal of a 2-clause creates no new 2-clause: assign it.")
LEMMA_17 = _rule("lemma17", "A 2-clause lets a 3-clause lose a literal.")
TWO_SAT = _rule("two-sat", "Only 2-clauses are left: solve them in linear time.")
PHI = _rule("phi", "The chains weigh enough for the ball search.")
NU = _rule("nu", "There are enough disjoint wide clauses for the ball search.")

BRANCHINGS = branching_keys()
BRANCHINGS.explain(
    LOOKAHEAD, "Not the paper's step: any branch, while a late handover has nodes left."
)
_step = BRANCHINGS.add
# In the order of `chains.OVERLAPS`.
OVERLAP = _step("overlap-independent", "Branch on the newest clause, which starts a chain.")
_step(
    "overlap-negative",
    "Branch on the newest clause, which shares a variable with the one before, negated.",
)
_step(
    "overlap-positive", "Branch on the newest clause, which shares a literal with the one before."
)
_step(
    "overlap-two-negative",
    "Branch on the newest clause, which shares two variables with the one before, negated.",
)
FORCED_STOP = _step("forced-stop", "Branch on the last clause of a chain that may grow no longer.")
FRESH_START = _step("fresh-start", "Branch on a literal of a 3-clause, to find a new chain.")
WIDE_CLAUSE = _step("wide-clause", "Branch on a variable of one of a few disjoint widest clauses.")
CODEWORD = _step("codeword", "Choose the centre and radius of a ball, for one block of variables.")
BALL_STEP = _step("ball-step", "Flip and fix a literal of a clause that the centre falsifies.")
BALL_SUBSETS = _step("ball-subsets", "Settle a few disjoint clauses that the centre falsifies.")
BALL_CODE = _step("ball-code", "Move the centre by four flips, which a code chooses.")
