"""What `solve` promises whichever algorithm runs."""

import io
import subprocess
import sys

import numpy as np
import pydantic
import pytest

from benchmarks.generators import rigid_pigeonhole, uniform
from satbound.contract.options import THE_FOUR
from solver import Formula, FormulaError, FormulaTooLarge, analyze, solve
from solver.proofs.model_check import WrongModel, check_model
from tests.support.solving import checked

every_algorithm = pytest.mark.parametrize("algorithm", THE_FOUR)
both_modes = pytest.mark.parametrize("mode", ["fast", "paper"])
ENDLESS = uniform(600, 2700, 3, 1)


@every_algorithm
@both_modes
@pytest.mark.parametrize(
    "clauses",
    [[], [[]], [[1], []], [[1]], [[1], [-1]], [[1, -1]], [[2, 2], [-2, -2]], [[70000, -3], [3]]],
    ids=str,
)
def test_degenerate_formulas(algorithm, mode, clauses):
    result = checked(clauses, algorithm=algorithm, mode=mode)
    assert (result.algorithm, result.mode) == (algorithm, mode)
    assert result.verified == (result.answer == "SAT")


@every_algorithm
@both_modes
def test_equal_input_gives_an_equal_tree(algorithm, mode):
    clauses = uniform(50, 225, 3, 3)
    first, second = (solve(clauses, algorithm=algorithm, mode=mode) for _ in range(2))
    first.stats.seconds = second.stats.seconds
    assert first == second


@every_algorithm
@both_modes
def test_max_nodes_stops_exactly_there(algorithm, mode):
    result = solve(ENDLESS, algorithm=algorithm, mode=mode, max_nodes=25)
    assert (result.answer, result.reason, result.stats.nodes) == ("UNKNOWN", "max_nodes", 25)
    assert result.assignment is None


@every_algorithm
@both_modes
def test_timeout_keeps_the_statistics(algorithm, mode):
    result = solve(ENDLESS, algorithm=algorithm, mode=mode, timeout=1)
    stats = result.stats
    assert (result.answer, result.reason) == ("UNKNOWN", "timeout")
    assert stats.nodes == stats.leaves + sum(stats.branchings.values()) > 0


def test_watch_sees_progress_and_can_cancel():
    seen = []
    result = solve(
        rigid_pigeonhole(14),
        algorithm="clauses",
        watch=lambda progress: seen.append(progress) or len(seen) == 3,
    )
    assert (result.answer, result.reason) == ("UNKNOWN", "cancelled")
    assert 0 < seen[-1].nodes <= result.stats.nodes
    assert 0 <= seen[0].explored <= seen[-1].explored < 1


def test_an_error_in_watch_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        solve(ENDLESS, watch=lambda _: 1 / 0)


def test_bad_options_and_clauses_are_named():
    with pytest.raises(pydantic.ValidationError, match="algoritm"):
        solve([[1]], algoritm="clauses")
    with pytest.raises(FormulaError, match="clause 2: 0 is not a literal"):
        solve([[1], [2, 0]])
    with pytest.raises(FormulaError, match="clause 1 is not a list"):
        solve([1, 2])
    with pytest.raises(FormulaTooLarge, match="10,000,000"):
        solve([[2**40]])


@pytest.mark.parametrize("function", [solve, analyze])
def test_a_file_in_place_of_a_formula_points_to_the_reader(function, tmp_path):
    for given in ("f.cnf", "", tmp_path, b"1 0", io.BytesIO(b"1 0")):
        with pytest.raises(FormulaError, match="read_dimacs"):
            function(given)


def test_analyze_takes_clauses_and_checks_its_mode():
    assert analyze([[1, -2], [2]]) == analyze(Formula.from_clauses([[1, -2], [2]]), "FAST")
    with pytest.raises(ValueError, match="'fast' or 'paper'"):
        analyze([[1]], "quick")


@pytest.mark.parametrize(
    ("assignment", "complaint"),
    [([1, -2], "clause 2"), ([-1, 2], "clause 1"), ([1], "each variable"), ([2, 1], "each")],
)
def test_the_model_checker_rejects_wrong_models(assignment, complaint):
    formula = Formula.from_clauses([[1, -2], [2]])
    check_model(formula, np.array([1, 2], np.int32))
    with pytest.raises(WrongModel, match=complaint):
        check_model(formula, np.array(assignment, np.int32))


@pytest.mark.parametrize("algorithm", ["auto", "cdcl", *THE_FOUR])
def test_a_wrong_model_is_never_an_answer(algorithm, monkeypatch):
    right = Formula.assignment
    monkeypatch.setattr(Formula, "assignment", lambda *arguments: -right(*arguments))
    with pytest.raises(WrongModel, match="clause 2"):
        solve([[1, -2], [2]], algorithm=algorithm)


def test_satisfiable_is_true_false_or_none():
    results = solve([[1]]), solve([[]]), solve(ENDLESS, max_nodes=1)
    assert [result.satisfiable for result in results] == [True, False, None]
    assert all(results)


def test_a_second_process_loads_the_kernels_without_compiling():
    script = "import solver; solver.warm_up(); print(solver.solve([[1, 2], [-1]]).assignment)"
    for _ in range(2):
        process = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (process.stdout, process.stderr) == ("[-1, 2]\n", "")
