"""`verify` catches an algorithm whose rule is wrong. The rules are broken in a copy of the code."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import solver

BREAKS = {
    # Rule 6 takes the wrong literal out of the clause.
    "length": ("reductions.py", "cell_of(store, clause, not_b)", "cell_of(store, clause, a)"),
    # Step 6d forgets all assignments to its set but the last.
    "sparse": ("narrow_sets.py", "feasible |= 1 << needs", "feasible = 1 << needs"),
}
PROGRAM = """
import sys
from solver import solve
from tests.support.solving import clauses_of, mutated, oracle, witnesses

options = {"algorithm": sys.argv[1], "mode": "paper"}
every = [clauses_of(path) for path in witnesses(sys.argv[1])]
for clauses in (mutated(one, seed) for seed in range(300) for one in every):
    if solve(clauses, **options).answer == "UNSAT" and oracle(clauses) == "SAT":
        solve(clauses, verify=True, **options)
        sys.exit("A wrong UNSAT has passed.")
"""


@pytest.mark.parametrize("algorithm", BREAKS)
def test_a_wrong_unsat_is_caught(tmp_path, algorithm):
    shutil.copytree(Path(solver.__file__).parent, tmp_path / "solver")
    name, right, wrong = BREAKS[algorithm]
    path = tmp_path / "solver" / algorithm / name
    assert path.read_text().count(right) == 1
    path.write_text(path.read_text().replace(right, wrong))
    (tmp_path / "tests").symlink_to(Path(__file__).parents[1])
    command = [sys.executable, "-c", PROGRAM, algorithm]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert f"WrongAnswer: `{algorithm}` answered UNSAT, but" in run.stderr
