"""The released fields, and checks that leave room for new ones and for better trees."""

from functools import reduce
from importlib import import_module
from pathlib import Path

import dratify

from benchmarks.generators import pigeonhole, rigid_pigeonhole, to_dimacs
from tests.release.write_names import arguments

FOLDER = Path(__file__).parent

BOUNDED = ["clauses", "length", "chain", "sparse"]

ONE_MODEL, THE_MODEL = [[1, -2], [2], [-3]], [1, 2, -3]
ONE_MODEL_DIMACS = "p cnf 3 3\n1 -2 0\n2 0\n-3 0\n"
ONE_MODEL_MEASURES = {"variables": 3, "clauses": 3, "length": 4, "max_width": 2, "max_degree": 2}
BAD_ON_LINE_2 = "p cnf 2 1\n1 x 0\n"
NO_MODEL = pigeonhole(4)
NO_MODEL_DIMACS = to_dimacs(NO_MODEL)
# Out of reach of tree search and of clause learning alike, so it ends only when stopped.
ENDLESS = rigid_pigeonhole(16)

JOB = (
    "id status name options formula warnings created_at started_at finished_at attempts queue "
    "progress error result"
)
OPTIONS = "algorithm mode timeout max_nodes proof parallel"
MEASURES = "variables clauses length max_width max_degree"
PROGRESS = "nodes explored seconds"
RESULT = (
    "answer reason algorithm mode assignment verified stats selection proof estimated_nodes advice"
)
STATS = (
    "nodes leaves max_depth seconds nodes_by_depth reductions branchings vectors bound subtrees "
    "chain cdcl"
)
PROMISE = "measure size base log10_leaves"
BOUND = PROMISE + " observed_base worst_factor violations"
NODE = "id parent depth decision label step measure subtree_size folded outcome"
ALGORITHM = "name paper measure bound guarantee reductions branchings"


def field(value, name: str):
    """A key of a JSON reply, or an attribute of a Python one."""
    return value[name] if isinstance(value, dict) else getattr(value, name)


def fields(value, names: str) -> dict:
    """Raises if one of them is missing."""
    return {name: field(value, name) for name in names.split()}


def check_holds(now, then, where: str = "reply") -> None:
    """`now` equals `then`, except that objects may have gained fields."""
    if isinstance(then, dict):
        for name, value in then.items():
            assert isinstance(now, dict) and name in now, f"{where}.{name} is gone"
            check_holds(now[name], value, f"{where}.{name}")
    elif isinstance(then, list):
        assert isinstance(now, list) and len(now) == len(then), f"{where} has another length"
        for index, value in enumerate(then):
            check_holds(now[index], value, f"{where}[{index}]")
    else:
        assert now == then, f"{where} was {then!r} and is {now!r}"


def check_public_names(path: str, names: dict[str, list[str]]) -> None:
    """Each name of this module still has its arguments or fields, in their order."""
    for name, then in names.items():
        value = reduce(getattr, name.split("."), import_module(path))
        today = list(getattr(value, "model_fields", None) or arguments(value))
        assert [argument for argument in today if argument in then] == then, name


def check_job(job, status: str) -> None:
    job = fields(job, JOB)
    assert job["status"] == status, job
    fields(job["options"], OPTIONS)
    fields(job["formula"], MEASURES)


def check_result(result, answer: str) -> None:
    result = fields(result, RESULT)
    assert result["answer"] == answer, result
    assert result["algorithm"] != "auto"
    assert (result["assignment"] is not None) == (answer == "SAT")
    assert result["verified"] or answer != "SAT"
    stats = fields(result["stats"], STATS)
    if result["algorithm"] == "cdcl":
        fields(stats["cdcl"], "conflicts decisions propagations restarts")
        assert stats["bound"] is None
        return
    if result["algorithm"] == "chain":
        fields(stats["chain"], "k chains max_weight stage balls")
    assert stats["nodes"] == sum(stats["nodes_by_depth"]), stats
    assert stats["nodes"] == stats["leaves"] + sum(stats["branchings"].values()), stats
    assert fields(stats["bound"], BOUND)["violations"] == 0, stats
    for vector in stats["vectors"]:
        fields(vector, "vector count factor")


def check_tree(tree, result) -> None:
    tree = fields(tree, "algorithm measure variables nodes")
    nodes = [fields(node, NODE) for node in tree["nodes"]]
    assert [node["id"] for node in nodes] == list(range(len(nodes)))
    assert (nodes[0]["parent"], nodes[0]["outcome"]) == (None, field(result, "answer"))
    assert nodes[0]["subtree_size"] == field(field(result, "stats"), "nodes")


def check_analysis(analysis) -> None:
    """Of ONE_MODEL."""
    analysis = fields(analysis, "formula warnings bounds")
    assert fields(analysis["formula"], MEASURES) == ONE_MODEL_MEASURES
    bounds = {name: fields(analysis["bounds"][name], PROMISE) for name in BOUNDED}
    assert (bounds["clauses"]["measure"], bounds["clauses"]["size"]) == ("m", 3)


def check_proof(clauses, proof: str) -> None:
    verdict = dratify.check_proof(dratify.parse_dimacs(to_dimacs(clauses)), proof)
    assert verdict.ok and verdict.reached_empty, verdict


def answer_lines(text: str) -> list[str]:
    """SAT Competition text without its comments, which are free to change."""
    return [line for line in text.splitlines() if not line.startswith("c")]
