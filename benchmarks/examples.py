"""Writes the files in examples/, and the page's copies: `python -m benchmarks.examples`."""

import shutil
from itertools import count
from pathlib import Path

from pysat.solvers import Solver

from benchmarks.families import at_threshold
from benchmarks.generators import monotone, pigeonhole, regular, to_dimacs

FOLDER = Path(__file__).resolve().parents[1] / "examples"
# Copies, since a Windows checkout would turn a link into a text file.
FOR_THE_PAGE = FOLDER.parent / "app" / "web" / "examples"
EXAMPLES = {
    "small-sat.cnf": (20, True),
    "small-unsat.cnf": (50, False),
    "hard-unsat.cnf": (250, False),
}
# With few occurrences, all four bounds are far below the 2^n of brute force.
SPARSE = {
    "three-occur.cnf": (monotone(300, 3, 2, 0), "300 variables that occur three times each."),
    "five-occur.cnf": (
        regular(200, [(2, 3)], [2, 3, 3], 0),
        "200 variables that occur five times each.",
    ),
}


def example(variables: int, satisfiable: bool) -> str:
    """Random 3-SAT at the threshold, from the first seed that has the wanted answer."""
    generate = at_threshold(3, variables)
    seed = next(seed for seed in count() if _is_satisfiable(generate(seed)) == satisfiable)
    answer = "satisfiable" if satisfiable else "unsatisfiable"
    return to_dimacs(generate(seed), f"Random 3-SAT, {variables} variables, seed {seed}: {answer}.")


def _is_satisfiable(clauses: list[list[int]]) -> bool:
    with Solver(name="kissat404", bootstrap_with=clauses) as kissat:
        return bool(kissat.solve())


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name, (variables, satisfiable) in EXAMPLES.items():
        (FOLDER / name).write_text(example(variables, satisfiable))
    for name, (clauses, comment) in SPARSE.items():
        (FOLDER / name).write_text(to_dimacs(clauses, comment))
    pigeons = to_dimacs(
        pigeonhole(13), "14 pigeons in 13 holes: unsatisfiable, and very slow for a tree."
    )
    (FOLDER / "pigeonhole.cnf").write_text(pigeons)
    shutil.copy(FOLDER.parent / "docs" / "tutorial.md", FOR_THE_PAGE.parent)
    shutil.copytree(FOLDER, FOR_THE_PAGE, dirs_exist_ok=True)
