"""The rules and steps of Peng and Xiao, under the paper's numbers."""

from ..core.search.keys import branching_keys, reduction_keys

REDUCTIONS = reduction_keys(
    unit="r4-unit", pure="r4-pure", subsumed="r2", repeated="r1", tautology="r3"
)
_rule = REDUCTIONS.add
R5 = _rule("r5", "Resolve a variable away, if that raises no variable's degree.")
R6 = _rule("r6", "Beside {a,b}, a clause with a and -b loses -b.")
R7 = _rule("r7", "If the only clause with -b has a, a clause with a and b loses a.")
R8 = _rule("r8", "Delete {a,b} if the only clause with -a also has -b.")
R9_SINGLE = _rule("r9-single", "a occurs only in {a,b}: write -b for a.")
R9_EQUIV = _rule("r9-equiv", "{a,b} and {-a,-b}: write -b for a.")
R10 = _rule("r10", "Two clauses share two or more literals: a new variable stands for them.")
CALLED_CHAIN = _rule("step-13", "The degree-5 variables form a separate 3-CNF: call `chain`.")
CALLED_SPARSE = _rule("step-16", "Every variable has degree 3: call `sparse`.")

# Steps in the paper's order; the first that fits is taken. Step 12 comes in two grades.
(
    STEP_3,
    STEP_4,
    STEP_5,
    STEP_6,
    STEP_7,
    STEP_8,
    STEP_9,
    STEP_10,
    STEP_11,
    STEP_12_PREFERRED,
    STEP_12,
    STEP_13,
    STEP_14,
    STEP_15,
    STEP_16,
) = range(1, 16)

BRANCHINGS = branching_keys()
_STEP_12 = "Branch on a degree-5 variable in a clause with a variable of lower degree."
BRANCHINGS.entries += [
    ("step-3", "Branch on a variable of maximum degree, if that is 6 or more."),
    ("step-4", "Branch on a (1,4)-literal, which is false or alone true in its clause."),
    ("step-5", "Branch on a degree-5 variable in two or more 2-clauses."),
    ("step-6", "Branch on a variable of a 2-clause with two degree-5 variables."),
    ("step-7", "Branch on a degree-5 variable in a 2-clause."),
    ("step-8", "Branch on a degree-5 variable with two or more neighbours of lower degree."),
    (
        "step-9",
        "Branch on a neighbour of both signs of a (2,3)-literal, if a second variable is one.",
    ),
    ("step-10", "Branch on a literal whose truth lets a (2,3)-literal be resolved away."),
    ("step-11", "Branch on a degree-5 variable in a clause of four or more literals."),
    ("step-12", _STEP_12),
    ("step-12", _STEP_12),
    ("", "Step 13 does not branch."),
    ("step-14", "Branch on a (1,3)-literal, which is false or alone true in its clause."),
    ("step-15", "Branch on a (2,2)-literal."),
]
