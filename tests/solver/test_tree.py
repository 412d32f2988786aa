"""The recorded top of the search tree. `support.checked` also checks it on every formula."""

import shutil
import subprocess
from xml.etree import ElementTree

import pytest

from benchmarks.generators import pigeonhole, triangles, uniform
from satbound.contract.options import THE_FOUR
from satbound.drawing import draw
from solver import Formula, Tree, solve
from solver.core.search.top_nodes import MOST_DEPTH
from solver.portfolio.catalogue import prepared
from solver.tree.recording import Recording
from tests.support.solving import (
    WITNESSES,
    clauses_of,
    covered,
    oracle,
    run_to_the_end,
    side_by_side,
)
from tests.support.trees import assert_agrees

SMALL = uniform(40, 200, 3, 1)
SVG = "{http://www.w3.org/2000/svg}"


@pytest.mark.parametrize("algorithm", THE_FOUR)
@pytest.mark.parametrize("max_nodes", [1, 2, 100, 9000])
def test_a_stopped_search_is_folded_and_unfinished_along_one_path(algorithm, max_nodes):
    result = solve(pigeonhole(12), algorithm=algorithm, max_nodes=max_nodes)
    assert_agrees(result.tree, result)
    depths = [node.depth for node in result.tree.nodes if node.outcome == "UNKNOWN"]
    assert depths == list(range(len(depths))) != []
    assert any(node.folded for node in result.tree.nodes) == (max_nodes == 9000)


def test_a_drawing_folds_the_path_on_which_a_search_stopped():
    tree = solve(pigeonhole(12), algorithm="clauses", max_nodes=100).tree
    svg = ElementTree.fromstring(draw(tree, "svg"))
    widths = [float(box.get("width")) for box in svg.iter(f"{SVG}rect")]
    assert "more levels of the path" in "".join(svg.itertext())
    assert sum(width > 600 for width in widths) <= 5 < 50 < max(node.depth for node in tree.nodes)


def test_a_deep_tree_is_folded_at_a_fixed_depth():
    # Alone, since the local search would find a model first.
    search = prepared("clauses")(Formula.from_clauses(uniform(6000, 18_000, 3, 1)), "fast")
    run_to_the_end(search)
    result = search.result(0)
    assert result.stats.max_depth > MOST_DEPTH == result.tree.nodes[-1].depth
    assert_agrees(result.tree, result)


@pytest.mark.parametrize("mode", ["fast", "paper"])
def test_decisions_are_in_the_users_own_numbers(mode):
    # Multiples of 7, so that the store's own numbering would show.
    clauses = [[7 * literal for literal in clause] for clause in pigeonhole(5)]
    tree = solve(clauses, algorithm="clauses", mode=mode).tree
    root, first, *_ = tree.nodes
    (second,) = (node for node in tree.nodes[2:] if node.parent == 0)
    assert (root.parent, root.decision, root.label) == (None, [], "root")
    (literal,) = first.decision
    assert second.decision == [-literal]
    assert {first.label, second.label} == {f"x{abs(literal)}", f"¬x{abs(literal)}"}
    assert all(literal % 7 == 0 for node in tree.nodes for literal in node.decision)


def test_the_signs_of_decisions_are_right():
    refuted_in_satisfiable = 0
    for seed in range(12):
        clauses = uniform(60, 255, 3, seed)
        result = solve(clauses, algorithm="clauses", mode="paper")
        for node in result.tree.nodes if result.answer == "SAT" else []:
            if node.outcome == "UNSAT" and node.depth == 1:
                refuted_in_satisfiable += 1
                assert oracle([*clauses, node.decision]) == "UNSAT"
    assert refuted_in_satisfiable


@pytest.mark.parametrize("algorithm", ["clauses", "length", "sparse"])
def test_the_measures_bear_out_the_bound(algorithm):
    result = solve(SMALL, algorithm=algorithm, mode="paper")
    bound, nodes = result.stats.bound, result.tree.nodes
    assert result.tree.measure == bound.measure
    assert 0.8 * bound.size < nodes[0].measure <= bound.size + 1e-3
    assert all(node.measure < nodes[node.parent].measure for node in nodes[1:])
    assert all((node.measure == 0) == (node.step is None) for node in nodes)


def test_introduced_variables_are_named_apart():
    tree = solve(SMALL, algorithm="sparse", mode="paper").tree
    introduced = [node for node in tree.nodes if node.decision and abs(node.decision[0]) > 40]
    assert introduced
    assert all(f"y{abs(node.decision[0]) - 40}" in node.label for node in introduced)


@pytest.mark.parametrize(("step", "called"), [("step-13", "chain/"), ("step-16", "sparse/")])
@pytest.mark.parametrize("max_nodes", [1, 2, 3, None])
def test_sub_searches_are_part_of_the_tree(step, called, max_nodes):
    regular = covered(clauses_of(WITNESSES / "length/step-13.cnf"), 4, 1)
    clauses = side_by_side([[100, 101]], regular if step == "step-13" else triangles(30, 0))
    result = solve(clauses, algorithm="length", mode="paper", max_nodes=max_nodes)
    assert step in result.stats.reductions
    assert_agrees(result.tree, result)
    assert any((node.step or "").startswith(called) for node in result.tree.nodes)
    assert all(abs(literal) > 101 for node in result.tree.nodes for literal in node.decision)


def test_cdcl_has_no_tree():
    assert solve(SMALL, algorithm="cdcl").tree is None


def test_packing_keeps_everything():
    result = solve(pigeonhole(12), algorithm="length", max_nodes=5000)
    assert Recording.unpack(result.recording.pack()).tree() == result.tree
    assert Tree.model_validate_json(draw(result.tree, "json")) == result.tree


def test_the_icicle_gives_each_node_its_share_of_the_width():
    tree = solve(pigeonhole(8), algorithm="clauses").tree
    boxes = [
        box for box in ElementTree.fromstring(draw(tree, "svg")).iter(f"{SVG}rect") if len(box)
    ]
    folds = [box for box in boxes if "folded away" in box[0].text]
    assert len(folds) == sum(node.folded > 0 for node in tree.nodes) > 0
    cells = [box for box in boxes if box not in folds]
    scale = 1200 / tree.nodes[0].subtree_size
    for node, cell in zip(tree.nodes, cells, strict=True):
        assert cell[0].text.startswith(node.label)
        assert float(cell.get("width")) == pytest.approx(node.subtree_size * scale, abs=1.01)
        assert float(cell.get("x")) >= float(cells[node.parent or 0].get("x"))


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_graphviz_reads_the_dot_text():
    tree = solve(SMALL, algorithm="chain", mode="paper").tree
    plain = subprocess.check_output(["dot", "-Tplain"], input=draw(tree, "dot"), text=True)
    edges = {tuple(line.split()[1:3]) for line in plain.splitlines() if line.startswith("edge")}
    assert edges == {(f"n{node.parent}", f"n{node.id}") for node in tree.nodes[1:]} != set()
