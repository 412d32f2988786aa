"""The steps of Jain, Neoh and Stephan, under the paper's numbers."""

from ..core.search.keys import UNIT, branching_keys, reduction_keys

REDUCTIONS = reduction_keys(
    unit="step-3", pure="step-4a", subsumed="step-3", repeated="step-3", tautology="step-3"
)
REDUCTIONS.explain(UNIT, "Assign a unit; drop a repeated literal, tautology or subsumed clause.")
_rule = REDUCTIONS.add
STEP_1 = _rule("step-1", "No clause is left, or an empty one is.")
STEP_2 = _rule("step-2", "No clause is all-negative: make every majority literal true.")
STEP_4B = _rule("step-4b", "Resolve away a variable of degree 2.")
LEMMA_8_4 = _rule("lemma-8.4", "A new variable takes over two occurrences, towards degree 3.")
# Steps 5 and 6, in the order in which they are tried.
STEP_5D = _rule("step-5d", "(-x y A)(x -y B): make x and y true.")
STEP_5E = _rule("step-5e", "(x y A)(x y B)(-x -y C): make x true and y false. Not in the paper.")
STEP_5A = _rule("step-5a", "(x y A)(x y B)(-x C)(-y D): one new variable replaces x and y.")
STEP_5B = _rule("step-5b", "(x y A)(x -y B)(-x C)(y D): one new variable replaces x and y.")
STEP_5C = _rule("step-5c", "(x y A)(-x -y B)(x C)(y D) become (B C D).")
STEP_6A = _rule("step-6a", "Beside (-x -y A), (x u B)(y -u C)(u D) become (y C D).")
STEP_6B = _rule("step-6b", "(-x -y C)(x u)(y u)(x A)(y B): one new variable replaces x and y.")
STEP_6C = _rule("step-6c", "(-x -y)(x u)(y u B)(x A)(y C): one new variable replaces x and y.")
STEP_6D = _rule("step-6d", "Replace a narrow set of 4 to 10 variables by at most 3.")
STEP_6D_SMALL = _rule("step-6d-small", "Resolve away up to 4 variables, for a smaller formula.")
STEP_8 = _rule("step-8", "Variables in no all-negative clause form an autarky.")
STEP_10 = _rule("step-10", "Few clauses are long: choose one option per clause instead.")
STEP_10A = _rule("step-10a", "Remove a group of two options.")
STEP_10B = _rule("step-10b", "Merge two groups, at options that conflict only with each other.")
STEP_10C = _rule("step-10c", "Use an option that shrinks no surviving group.")
STEP_10F = _rule("step-10f", "Use every other option of a ring that stays in three groups.")
STEP_10G = _rule("step-10g", "Only triangles of conflicts are left: use a perfect matching.")

BRANCHINGS = branching_keys()
_step = BRANCHINGS.add
STEP_7 = _step("step-7", "Branch on a variable of an all-negative clause.")
STEP_9 = _step(
    "step-9", "Branch three ways, on a variable of an all-negative 2-clause and a neighbour."
)
STEP_7_DEEP = _step("step-7-deep", "Step 7, which fits only once step 6d reduces its children.")
STEP_9_DEEP = _step("step-9-deep", "Step 9, which fits only once step 6d reduces its children.")
STEP_10D = _step("step-10d", "Use an option, or drop it.")
STEP_10E = _step("step-10e", "Branch three ways, along a ring of conflicts through four groups.")
UNPROVED = _step("unproved", "No move fits the bound: the least bad one, counted as a violation.")
