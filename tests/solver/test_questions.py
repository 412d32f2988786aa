"""Assumptions, cores and all solutions, against brute force."""

from itertools import combinations, product
from random import Random

import pytest

from benchmarks.generators import uniform
from satbound.contract.options import THE_FOUR
from solver import Formula, parse_dimacs, solve
from solver.engines.cdcl import Cdcl
from tests.support.formulas import ENDLESS


def cases(count):
    """Seven variables, of which the last is in no clause."""
    for seed in range(count):
        random = Random(seed)
        clauses = uniform(6, random.randint(1, 24), 3, seed)
        flat = Formula.from_clauses(clauses)
        assumed = [
            random.choice((-1, 1)) * random.randint(1, 7) for _ in range(random.randint(1, 5))
        ]
        yield Formula(7, flat.literals, flat.starts), clauses, assumed


def models(clauses, assumed=()):
    every = product(*((-variable, variable) for variable in range(1, 8)))
    wanted = [*clauses, *([literal] for literal in assumed)]
    return [list(model) for model in every if all(set(model) & set(clause) for clause in wanted)]


@pytest.mark.parametrize("algorithm", ["auto", "cdcl", *THE_FOUR])
def test_assumptions_and_their_cores(algorithm):
    for formula, clauses, assumed in cases(40):
        result = solve(formula, algorithm=algorithm, assumptions=assumed)
        if expected := models(clauses, assumed):
            assert (result.assignment in expected, result.core) == (True, None)
            continue
        assert result.answer == "UNSAT"
        assert (result.core is None) == (algorithm in THE_FOUR)
        if (core := result.core) is not None:
            assert result.core_minimal and set(core) <= set(assumed) and not models(clauses, core)
            assert all(models(clauses, set(core) - {spare}) for spare in core)


def test_the_solutions_are_exact():
    for seed, (formula, clauses, assumed) in enumerate(cases(25)):
        result = solve(formula, solutions="all", seed=seed % 2)
        assert (sorted(result.solutions), result.complete) == (models(clauses), True)
        assert result.satisfiable == bool(result.solutions)
        result = solve(formula, solutions="all", assumptions=assumed[:1], project=[7, 2])
        expected = {(model[1], model[6]) for model in models(clauses, assumed[:1])}
        assert sorted(map(tuple, result.solutions)) == sorted(expected)


def test_a_files_own_lines_ask_too():
    assert len(solve(parse_dimacs("c ind 1 2 0\n1 2 0 3 4 1 0"), solutions="all").solutions) == 3
    assert solve(parse_dimacs("1 2 0\na -1 0"), assumptions=[-2]).core == [-1, -2]
    assert solve([], solutions="all").solutions == [[]]


def queens(size):
    squares = list(product(range(size), repeat=2))
    rows = [[size * row + column + 1 for column in range(size)] for row in range(size)]
    return rows + [
        [-(size * a + b + 1), -(size * c + d + 1)]
        for (a, b), (c, d) in combinations(squares, 2)
        if a == c or b == d or abs(a - c) == abs(b - d)
    ]


def test_a_cap_or_a_cancel_keeps_those_found():
    for asked, found, complete in (("all", 92, True), (92, 92, True), (5, 5, False)):
        result = solve(queens(8), solutions=asked)
        assert (len(result.solutions), result.complete, result.reason) == (found, complete, None)
    wide = solve(parse_dimacs("p cnf 100000 0"), solutions="all")
    assert (len(wide.solutions), wide.complete) == (10, False)
    # One solution is there at once; ruling out the other would take for ever.
    guarded = [[*clause, 999] for clause in ENDLESS]
    result = solve(guarded, solutions="all", project=[999], watch=lambda now: now.nodes > 0)
    assert result.solutions == [[999]]
    assert (result.answer, result.reason, result.complete) == ("SAT", "cancelled", False)


@pytest.mark.parametrize("algorithm", ["cdcl", "clauses"])
def test_equal_seeds_give_equal_runs_and_others_differ(algorithm):
    clauses = uniform(600, 2200, 3, 1)
    one, same, other = (solve(clauses, algorithm=algorithm, seed=s).assignment for s in (1, 1, 2))
    assert one == same != other


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"solutions": 2, "algorithm": "chain"}, "works with auto and cdcl"),
        ({"solutions": 2, "verify": True}, "but not with"),
        ({"solutions": 0}, "a number from 1"),
        ({"project": [1]}, "works with `solutions`"),
        ({"proof_format": "lrat"}, "works with `proof`"),
        ({"trace": True, "parallel": 2}, "but not with `trace`"),
        ({"assumptions": [0]}, "0 is no variable"),
        ({"assumptions": [1.5]}, "whole numbers"),
        ({"assumptions": [-3]}, "no variable 3"),
    ],
)
def test_what_cannot_be_answered_is_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        solve([[1, 2]], **options)


def test_solutions_come_from_cdcl_many_at_a_time(monkeypatch):
    orders, send = [], Cdcl._order
    monkeypatch.setattr(Cdcl, "_order", lambda *order: orders.append(1) or send(*order))
    result = solve([[x, x + 1] for x in range(1, 15)], solutions="all")
    assert (len({*map(tuple, result.solutions)}), result.complete) == (1597, True)
    assert len(orders) < 20
