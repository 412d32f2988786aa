"""The rules and cases of Chu, Xiao and Zhang, under the paper's numbers."""

from ..core.search.keys import branching_keys, reduction_keys

REDUCTIONS = reduction_keys(unit="r1-unit", pure="r1-pure", subsumed="r2")
R3_1B = REDUCTIONS.add("r3-1b", "Resolve away a literal that occurs once.")
R3_22 = REDUCTIONS.add("r3-22", "Resolve away a (2,2)-literal.")
R4 = REDUCTIONS.add("r4", "The (3+,2)-literals form an autarky: make them true.")
R5 = REDUCTIONS.add(
    "r5", "Make true the (4,3)-literals that meet (3,3+)-literals, if they form an autarky."
)
CASE_3_1_CUT = REDUCTIONS.add("case-3.1-cut", "A 2-clause lets another clause lose a literal.")

# In the order of the case analysis: the first that fits is taken.
BRANCHINGS = branching_keys()
_case = BRANCHINGS.add
BAD_1 = _case("case-bad-1", "In a bad formula, branch on a (3,4)-literal.")
BAD_2 = _case("case-bad-2", "In a bad formula of (3,3)-literals, branch on any.")
CASE_1 = _case("case-1", "Branch on a (3,5+)- or (4+,4+)-literal.")
CASE_2_1 = _case("case-2.1", "While a (2,3+)-literal exists, branch on a (3,4)-literal.")
CASE_2_2_1 = _case("case-2.2.1", "Branch on a (4,3)-literal that blocks Rule 5.")
CASE_2_2_2_PAIR34 = _case("case-2.2.2-pair34", "Branch on a (3,4)-literal of a pair.")
CASE_2_2_2_PAIR33 = _case(
    "case-2.2.2-pair33", "With a pair of (3,3)-literals, branch on a (3,4)-literal."
)
CASE_2_2_2_PAIR43 = _case("case-2.2.2-pair43", "Branch on one of a pair of (4,3)-literals.")
CASE_2_2_2_BINARY = _case(
    "case-2.2.2-binary", "While a (3,4)-literal exists, branch on a literal of a 2-clause."
)
CASE_3_1 = _case("case-3.1", "Branch on a (3+,2+)-literal of a 2-clause.")
CASE_3_2_1 = _case("case-3.2.1", "Branch on x of a 2-clause {x,y}, if no clause has -x and y.")
CASE_3_2_2_D3 = _case(
    "case-3.2.2-d3", "Branch on y of a 2-clause {x,y}, if a 3-clause has -x and y."
)
CASE_3_2_2_D4 = _case(
    "case-3.2.2-d4", "Branch on x of a 2-clause {x,y}, if a longer clause has -x and y."
)
CASE_3_3_1 = _case(
    "case-3.3.1", "Branch on a (3,3)-literal that shares two clauses with a (2,3+)-literal."
)
CASE_3_3_2 = _case(
    "case-3.3.2", "Branch on a (3,3)-literal that shares one clause with a (2,3+)-literal."
)
CASE_3_4_1 = _case(
    "case-3.4.1",
    "Of three (2,3+)-literals in a clause, branch on one that forms a pair with another.",
)
CASE_3_4_2 = _case(
    "case-3.4.2",
    "Of three (2,3+)-literals in a clause, branch on one whose negation meets another.",
)
CASE_3_4_3 = _case("case-3.4.3", "Of three (2,3+)-literals in a clause, branch on any.")
CASE_4_1_1 = _case(
    "case-4.1.1", "Among only (3,3)-literals, branch on one that shares three clauses with another."
)
CASE_4_1_2_BINARY = _case(
    "case-4.1.2-binary", "Among only (3,3)-literals, branch on one in a pair and a 2-clause."
)
CASE_4_1_2 = _case("case-4.1.2", "Among only (3,3)-literals, branch on one of a pair.")
CASE_4_2 = _case(
    "case-4.2", "Among only (3,3)-literals, with no pair, branch on one in a 2-clause."
)
