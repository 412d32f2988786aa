"""The table of engines. It loads none of them, so a client can check options against it."""

from dataclasses import dataclass
from typing import Literal, get_args

Mode = Literal["fast", "paper"]
ProofFormat = Literal["drat", "lrat", "dsr"]
# A specialist looks for one structure, a local search only for a model, and a generalist for
# any answer to any formula. The second worker of a parallel job has another generalist to itself.
Role = Literal["specialist", "local search", "generalist", "second worker"]

AUTO = "auto"
# The options that every engine takes.
COMMON_OPTIONS = (
    "timeout",
    "max_nodes",
    "assumptions",
    "seed",
    "proof",
    "proof_format",
    "verify",
    "clause_core",
    "factor",
)


@dataclass(frozen=True)
class EngineRow:
    name: str
    title: str  # how a sentence names it
    implementation: str  # the path of its class; a leading dot stands for `solver`
    options: tuple[str, ...] = ()  # beyond the common ones
    modes: tuple[Mode, ...] = ("fast",)
    is_algorithm: bool = False  # a user may name it
    has_tree: bool = False
    # It works beside the tree of `auto`, or beside the tree of any algorithm.
    joins: Literal["auto", "any tree"] | None = None
    counts: str = "nodes"  # the unit of its count, and of `max_nodes` when it is named
    proof_format: ProofFormat | None = None  # in which it can prove its own answer
    role: Role = "specialist"  # how the policy treats it; a tree needs none


def _paper(name: str, proof_format: ProofFormat | None = None) -> EngineRow:
    path, options, modes = f".{name}.{name.title()}", ("parallel", "trace"), get_args(Mode)
    return EngineRow(name, f"`{name}`", path, options, modes, True, True, proof_format=proof_format)


ENGINES = {
    row.name: row
    for row in (
        _paper("clauses", "drat"),
        _paper("length"),
        _paper("chain"),
        _paper("sparse"),
        EngineRow(
            "local-search",
            "the local search",
            ".engines.local_search.LocalSearch",
            joins="any tree",
            counts="flips",
            role="local search",
        ),
        EngineRow(
            "cdcl",
            "CaDiCaL (`cdcl`)",
            ".engines.cdcl.Cdcl",
            options=("parallel", "solutions", "project"),
            is_algorithm=True,
            joins="auto",
            counts="conflicts",
            proof_format="drat",
            role="generalist",
        ),
        EngineRow(
            "kissat",
            "Kissat",
            ".engines.kissat.Kissat",
            counts="milliseconds",
            role="second worker",
        ),
        EngineRow(
            "parity",
            "XOR elimination (`parity`)",
            ".engines.parity.Parity",
            joins="auto",
            counts="XOR constraints",
            proof_format="drat",
        ),
        EngineRow(
            "symmetry",
            "symmetry reduction",
            ".engines.symmetry.Symmetry",
            joins="auto",
            counts="added clauses",
            proof_format="dsr",
        ),
    )
}


def engine_in_role(role: Role) -> str:
    return next(row.name for row in ENGINES.values() if row.role == role and not row.has_tree)


def title_of(name: str) -> str:
    """A newer server may name an engine that this table lacks."""
    return ENGINES[name].title if name in ENGINES else name


def rows_of(algorithm: str) -> list[EngineRow]:
    """The rows that an algorithm's name stands for: its own, or for `auto` every algorithm's."""
    return [row for row in ENGINES.values() if row.is_algorithm and algorithm in (AUTO, row.name)]


def modes_of(algorithm: str) -> list[Mode]:
    return list(dict.fromkeys(mode for row in rows_of(algorithm) for mode in row.modes))


def has_tree(algorithm: str) -> bool:
    return any(row.has_tree for row in rows_of(algorithm))
