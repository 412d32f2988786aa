"""Small formulas on which CaDiCaL adds variables, and an oracle for their solutions."""

from itertools import combinations
from random import Random

from pysat.solvers import Minisat22

from benchmarks.generators import uniform

GROUPS, VALUES = 6, 6
# With this variable true, no group may take the last value. That leaves too few.
SHORTAGE = GROUPS * VALUES + 1
# The last one is in no clause but a tautology.
VARIABLES = SHORTAGE + 1


def choices(seed):
    """Each group takes exactly one value, and all differ."""
    rows = [[group * VALUES + value + 1 for value in range(VALUES)] for group in range(GROUPS)]
    lines = [*rows, *zip(*rows, strict=True)]
    at_most_one = [[-one, -other] for line in lines for one, other in combinations(line, 2)]
    shortage = [[-SHORTAGE, -row[-1]] for row in rows]
    others = uniform(GROUPS * VALUES, 3 + seed % 6, 3, seed)
    return [*rows, *at_most_one, *shortage, *others, [VARIABLES, -VARIABLES]]


def assumptions_for(seed):
    """With an odd seed they leave no model, and it takes a search to see that."""
    rng = Random(seed)
    ruled_out = [-variable for variable in rng.sample(range(1, SHORTAGE), 2)]
    return [*ruled_out, rng.choice((1, -1)) * VARIABLES, SHORTAGE if seed % 2 else -SHORTAGE]


def with_units(clauses, literals):
    return clauses + [[literal] for literal in literals]


def solutions_of(clauses, shown):
    with Minisat22(bootstrap_with=clauses) as minisat:
        found = set()
        while minisat.solve():
            true = set(minisat.get_model())
            solution = tuple(variable if variable in true else -variable for variable in shown)
            found.add(solution)
            minisat.add_clause([-literal for literal in solution])
    return found
