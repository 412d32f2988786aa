"""No slice outlasts its budget by much, whatever the shape. Work is counted, not timed."""

import pytest

from benchmarks import generators
from satbound.contract.engines import ENGINES
from solver import Formula, Options, solve
from solver.clock import MILLISECOND
from solver.driver.stages import NO_NODE_LIMIT
from solver.engine import Request
from solver.engines.symmetry import Symmetry
from solver.portfolio.catalogue import prepared
from solver.proofs.log import ProofLog
from tests.solver.test_extreme_shapes import FORMULAS

BUDGET = 20 * MILLISECOND
SMALL_MULTIPLE = 4


def beside_pigeons(holes, clauses):
    return Formula.from_clauses(generators.beside_pigeons(holes, clauses))


def ring(size):
    return [[x + 1, (x + 1) % size + 1, (x + 3) % size + 1] for x in range(size)]


STAR = beside_pigeons(9, [[1, x] for x in range(2, 100_002)])
SHAPES = FORMULAS | {
    "star": STAR,
    "ring": beside_pigeons(12, ring(50_001)),
    "one huge clause": beside_pigeons(9, [range(1, 100_001)]),
    "many components": beside_pigeons(9, [[x, x + 1, x + 2] for x in range(1, 100_000, 3)]),
}


@pytest.mark.parametrize("name", ENGINES)
def test_no_call_of_advance_passes_a_small_multiple_of_its_budget(name):
    for shape, formula in SHAPES.items():
        engine = prepared(name).for_request(Request(formula, Options()))
        for _ in range(8):
            before = engine.work
            engine.advance(BUDGET, NO_NODE_LIMIT)
            # CaDiCaL takes a clause in one call, however long it is.
            is_excused = (name, shape) == ("cdcl", "one huge clause")
            assert engine.work - before < SMALL_MULTIPLE * BUDGET * (2 if is_excused else 1), shape
            if engine.answer != "UNKNOWN" or engine.signals().has_ended:
                break
        engine.release()
        assert engine.work > 0, shape


@pytest.mark.parametrize("name", ["clauses", "length", "chain", "sparse"])
def test_a_pause_inside_a_node_changes_nothing(name):
    def after_40_nodes(budget):
        tree, pauses = prepared(name)(SHAPES["huge degree"], "fast"), 0
        while tree.nodes < 40 or tree.is_inside_a_node:
            tree.advance(budget, 1)
            pauses += tree.is_inside_a_node
            if tree.answer != "UNKNOWN":
                break
        return tree.result(0).stats, pauses

    (whole, never), (paused, pauses) = after_40_nodes(1 << 50), after_40_nodes(1)
    assert whole == paused and never == 0 < pauses


def test_the_star_is_answered_with_work_that_grows_with_its_size_alone():
    def work(leaves):
        engine = Symmetry(beside_pigeons(9, [[1, x] for x in range(2, leaves + 2)]))
        while not engine.has_ended:
            engine.advance(BUDGET, 0)
        return engine.work

    assert work(20_000) < 8 * work(5_000)
    assert solve(STAR, timeout=100).answer == "UNSAT"


def test_no_piece_of_a_symmetry_proof_is_longer_than_a_pass_over_the_variables():
    formula = beside_pigeons(4, ring(3001))
    engine = Symmetry(formula, ProofLog())
    while not engine.has_ended:
        engine.advance(BUDGET, 0)
    pieces = engine.take_reduction().proof[1]
    sizes = [len(piece.split()) for piece, _ in zip(pieces, range(20_000), strict=False)]
    # Following a generator is a pass too, which writes nothing and must still end a piece.
    assert 0 in sizes and 0 < max(sizes) <= 4 * formula.variables
