"""Small formulas on which CaDiCaL adds variables, and an oracle for their solutions."""

from itertools import combinations
from random import Random

from pysat.solvers import Minisat22

from benchmarks.generators import uniform

GROUPS, VALUES = 6, 6
# The last two are in no clause but a tautology.
VARIABLES = GROUPS * VALUES + 2


def choices(seed):
    """Each group takes exactly one value, and all differ. About half have a model."""
    rng = Random(seed)
    rows = [[group * VALUES + value + 1 for value in range(VALUES)] for group in range(GROUPS)]
    lines = [*rows, *zip(*rows, strict=True)]
    at_most_one = [[-one, -other] for line in lines for one, other in combinations(line, 2)]
    others = uniform(GROUPS * VALUES, rng.randrange(5, 16), 3, seed)
    return [*rows, *at_most_one, *others, [VARIABLES, -VARIABLES]]


def assumptions_for(seed):
    rng = Random(seed)
    return [variable * rng.choice((1, -1)) for variable in rng.sample(range(1, VARIABLES + 1), 5)]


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
