"""Witness files, formula mutations and the oracle that the solver tests share."""

import random
from collections import Counter
from pathlib import Path

from pysat.solvers import Minisat22

from solver import read_dimacs, solve
from solver.proofs.model_check import check_model
from tests.support.trees import assert_agrees

WITNESSES = Path(__file__).parents[1] / "solver" / "witnesses"
FAULTS = WITNESSES.with_name("faults")
GALLERY = Path(__file__).parents[2] / "app" / "web" / "gallery"
TIGHT = GALLERY / "tight"


def witnesses(algorithm, pattern="*.cnf"):
    return sorted((WITNESSES / algorithm).glob(pattern))


def clauses_of(path):
    return list(read_dimacs(path).clauses())


def expected_answer(path):
    return path.read_text().splitlines()[0].removeprefix("c expect ")


def oracle(clauses):
    if not all(clauses):
        return "UNSAT"
    with Minisat22(bootstrap_with=clauses) as minisat:
        return "SAT" if minisat.solve() else "UNSAT"


def variables_of(clauses):
    return sorted({abs(literal) for clause in clauses for literal in clause})


def disguised(clauses, seed):
    """The same formula with variables renamed and negated, and everything shuffled."""
    rng = random.Random(seed)
    variables = variables_of(clauses)
    numbers = rng.sample(range(1, 2 * len(variables) + 1), len(variables))
    name = {old: new * rng.choice((1, -1)) for old, new in zip(variables, numbers, strict=True)}
    renamed = [[name[x] if x > 0 else -name[-x] for x in clause] for clause in clauses]
    return rng.sample([rng.sample(clause, len(clause)) for clause in renamed], len(renamed))


def covered(clauses, sheets, seed):
    """Several copies with their occurrences crossed over: same degrees and widths, but larger."""
    rng = random.Random(seed)
    top = max(variables_of(clauses), default=0)
    lifted = []
    for clause in clauses:
        shifts = [rng.randrange(sheets) if rng.random() < 0.3 else 0 for _ in clause]
        for sheet in range(sheets):
            offsets = [(sheet + shift) % sheets * top for shift in shifts]
            pairs = zip(clause, offsets, strict=True)
            lifted.append([x + offset if x > 0 else x - offset for x, offset in pairs])
    return lifted


def side_by_side(first, second):
    top = max(variables_of(first))
    return first + [[x + top if x > 0 else x - top for x in clause] for clause in second]


def mutated(clauses, seed):
    """A near miss: a few pairs of literals exchanged between clauses, which keeps all degrees."""
    rng = random.Random(seed)
    clauses = [list(clause) for clause in clauses]
    for _ in range(rng.randrange(3) if len(clauses) > 1 else 0):
        first, second = rng.sample(clauses, 2)
        i, j = rng.randrange(len(first)), rng.randrange(len(second))
        first[i], second[j] = second[j], first[i]
    return disguised(clauses, seed)


def checked(clauses, **options):
    """Solve, and assert the answer, the model, the audit, the counters and the recorded tree."""
    result = solve(clauses, timeout=120, **options)
    stats, context = result.stats, f"{options} on {clauses}"
    assert result.answer == oracle(clauses), context
    if result.answer == "SAT":
        model = set(result.assignment)
        assert all(model.intersection(clause) for clause in clauses), context
        assert len(model) == max(variables_of(clauses), default=0), context
    assert stats.bound.violations == 0, context
    assert stats.bound.kept or stats.chain, context
    of_chain = "lookahead" if result.algorithm == "chain" else "chain/lookahead"
    unaudited = sum(
        n for key, n in stats.branchings.items() if key.endswith(("codeword", of_chain))
    )
    assert stats.bound.audited == sum(stats.branchings.values()) - unaudited, context
    assert stats.nodes == sum(stats.nodes_by_depth), context
    assert stats.nodes == stats.leaves + sum(stats.branchings.values()), context
    assert_agrees(result.tree, result)
    return result


def fired(formulas, **options):
    """Check each formula; return how often each rule and step fired in all of them."""
    total = Counter()
    for clauses in formulas:
        stats = checked(clauses, **options).stats
        total.update(stats.reductions)
        total.update(stats.branchings)
    return total


def first_move(clauses, algorithm):
    """The first rule or step that `paper` mode applies at the root."""
    stats = solve(clauses, algorithm=algorithm, mode="paper", max_nodes=1).stats
    return next(iter([*stats.reductions, *stats.branchings]), None)


def run_to_the_end(search, violations_allowed=False):
    """Finish a search that a test has set up itself, and check it like `checked`."""
    while search.answer == "UNKNOWN":
        search.advance(work=50_000, nodes=1 << 40)
    result = search.result(0)
    stats = result.stats
    assert_agrees(result.tree, result)
    assert search.answer == oracle(list(search.formula.clauses()))
    if search.answer == "SAT":
        check_model(search.formula, search.assignment())
    assert stats.bound.violations == 0 or violations_allowed
    assert stats.nodes == search.nodes == stats.leaves + sum(stats.branchings.values())
    return stats
