"""Formulas with known answers."""

from pathlib import Path

from benchmarks.generators import rigid_pigeonhole, uniform

EXAMPLES = Path(__file__).parents[2] / "examples"

ONE_MODEL = [[1, -2], [2], [-3]]
ONE_MODEL_DIMACS = "p cnf 3 3\n1 -2 0\n2 0\n-3 0\n"
THE_MODEL = [1, 2, -3]
NO_MODEL_DIMACS = "p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n"

# `clauses` refutes some thousand nodes before it finds the model.
LATE_MODEL = uniform(300, 1272, 3, 12)

# Out of reach of every engine, so it ends only when stopped.
ENDLESS = rigid_pigeonhole(16)


def large_dimacs(variables):
    """Satisfiable 3-CNF with two clauses a variable, made far quicker than a random one."""
    lines = (
        f"{x} -{x % variables + 1} {7 * x % variables + 1} 0\n"
        f"-{x} {3 * x % variables + 1} -{x // 2 + 1} 0\n"
        for x in range(1, variables + 1)
    )
    return "".join(lines)
