"""`cdcl`: CaDiCaL, through python-sat. It has no bound, and none of the four ever calls it."""

from collections.abc import Iterator, Sequence
from itertools import chain
from multiprocessing.connection import Connection
from typing import Any, Self, cast

import numpy as np
from numpy.typing import NDArray

from satbound.contract.formula import Formula
from satbound.contract.options import Options
from satbound.contract.result import AlgorithmInfo, Answer, CdclStats, Result, Stats

from ...core.search.proof import END
from ...engine import Engine, Proving, Reduction, Request, nothing_more
from ...proofs.log import ProofLog, unwritable
from ...proofs.text import from_binary
from ..numbering import shuffled
from ..process import SolverProcess
from . import child, questions
from .cadical import COUNTERS, why_unbound
from .products import is_worth_factoring

# CaDiCaL's limit is a C int, so any higher one is passed as none.
_MOST_CONFLICTS = 1 << 30
# Each call would begin by trying some fixed assignments against every clause.
_FOR_MANY_CALLS = {"lucky": 0}


def cadical_options(options: Options) -> dict[str, int]:
    """CaDiCaL's own options for a job's. Older LRAT checkers refuse added variables."""
    return {} if options.factor and options.proof_format != "lrat" else {"factor": 0}


class Cdcl(Engine):
    info = AlgorithmInfo(
        name="cdcl",
        paper=None,
        measure=None,
        bound=None,
        guarantee="None. This is CaDiCaL 3.0, an outside clause-learning solver, which is far "
        "better than tree search on most structured formulas.",
        reductions={},
        branchings={},
    )
    answer: Answer = "UNKNOWN"
    work = 0

    @classmethod
    def for_request(cls, request: Request) -> Self:
        formula, options = request.formula, request.options
        shown = questions.shown_variables(formula, options) if options.solutions else None
        settings = cadical_options(options) | (_FOR_MANY_CALLS if options.solutions else {})
        return cls(formula, request.proof_log("cdcl"), options.seed, shown, settings)

    @classmethod
    def why_unavailable(cls) -> str | None:
        return why_unbound()

    def __init__(
        self,
        formula: Formula,
        proof: ProofLog | None,
        seed: int = 0,
        also: NDArray[Any] | None = None,
        options: dict[str, int] | None = None,
    ) -> None:
        """Later clauses and assumptions may have the formula's variables, and `also` these.

        `options` are CaDiCaL's own. Unless they say so, the formula decides on `factor`.
        """
        self._options = options or {}
        self.counters = CdclStats()
        self._formula, self._proof = formula, proof
        names = np.flatnonzero(formula.degrees)
        names = names if also is None else np.union1d(names, also)
        # The formula's variables, in the order in which CaDiCaL numbers them.
        self._names = shuffled(names.astype(np.int32), seed)
        # Of the latest answer: the model, or the assumptions that failed.
        self._literals = np.empty(0, np.int32)
        # They go to CaDiCaL with the next order.
        self._new_clauses: list[NDArray[np.int32]] = []
        self._process = SolverProcess("CaDiCaL", self._serve_in_the_child)
        # Of the process that it had before a reduction made it start afresh.
        self._earlier_work, self._earlier_counters = 0, CdclStats()
        self._reduction: Reduction | None = None

    @property
    def nodes(self) -> int:
        """It has no tree; progress and `max_nodes` count its conflicts instead."""
        return self.counters.conflicts

    def advance(self, work: int, nodes: int) -> None:
        self.solve(work, conflicts=nodes if nodes < _MOST_CONFLICTS else child.NO_CONFLICT_LIMIT)

    def accept(self, reduction: Reduction) -> None:
        """Add the reduction's clauses to the formula.

        It starts afresh: what it has learnt would mostly be about what is now cut away.
        """
        self._process.end()
        self._formula = self._formula.with_clauses(reduction.clauses)
        self._earlier_work, self._earlier_counters = self.work, self.counters
        self._reduction = reduction
        self._proof = self._proof and ProofLog(self._proof.max_bytes)

    def prove(self) -> Proving:
        """CaDiCaL's proof. After a reduction, the lines that derive its clauses come first."""
        # Its lines were written during the search, so its log only needs finishing.
        own = yield from nothing_more(self._proof)
        if not own or own.loss or not (self._reduction and self._reduction.proof):
            return own
        whole_proof, reduction_lines = self._reduction.proof
        return (yield from whole_proof.written(chain(reduction_lines, own.text_pieces())))

    def learn(self, clauses: Formula) -> None:
        self._new_clauses += [np.array(clause, np.int32) for clause in clauses.clauses()]

    def summable_counters(self) -> dict[str, int]:
        return {f"cdcl.{name}": value for name, value in self.counters}

    def models(self, shown: NDArray[np.int32], most: int) -> Iterator[NDArray[np.int32] | None]:
        return questions.models(self, shown, most)

    def add_clause(self, literals: NDArray[np.int32]) -> None:
        self._new_clauses.append(literals)
        self.answer = "UNKNOWN"

    def solve(
        self, work: int, assumptions: Sequence[int] = (), conflicts: int = child.NO_CONFLICT_LIMIT
    ) -> None:
        """Search for so much work, and set `answer` if there is one under these assumptions."""
        self._order(child.Order(work, self._new_clauses, list(assumptions), conflicts))

    def pass_models(
        self, work: int, most: int, shown: NDArray[np.int32]
    ) -> list[NDArray[np.int32]]:
        """As `solve`, but it first returns and blocks up to `most` other models."""
        order = child.Order(work, self._new_clauses, [], child.NO_CONFLICT_LIMIT, most, shown)
        passed = self._order(order).passed_models
        return [self._formula.assignment(model[model > 0]) for model in passed]

    def _order(self, order: child.Order) -> child.Reply:
        if cause := why_unbound():
            raise EngineUnavailable(cause)
        if "factor" not in self._options:
            self._options = self._options | {"factor": int(is_worth_factoring(self._formula))}
        pipe = self._process.pipe
        try:
            pipe.send(order)
            reply = pipe.recv()
        except (EOFError, OSError):
            raise self._process.cause_of_death() from None
        self._new_clauses = []
        self._take(reply)
        return cast(child.Reply, reply)

    def failed_assumptions(self) -> list[int]:
        """The assumptions that the latest refutation has used."""
        failed: list[int] = self._literals.tolist()
        return failed

    def halt(self) -> None:
        self._process.halt()

    def release(self) -> None:
        self._process.halt()
        self._process.end()

    def assignment(self) -> NDArray[np.int32]:
        return self._formula.assignment(self._literals[self._literals > 0])

    def result(self, seconds: float) -> Result:
        stats = Stats(seconds=round(seconds, 6), cdcl=self.counters.model_copy())
        result = Result(answer=self.answer, algorithm="cdcl", mode="fast", stats=stats)
        return result if self._reduction else result.with_proof(self._proof)

    def _serve_in_the_child(self, pipe: Connection) -> None:
        child.serve(pipe, self._formula, self._names, self._proof is not None, self._options)

    def _take(self, reply: child.Reply) -> None:
        """Take in a reply: its proof lines, its counters and its answer."""
        if self._proof and reply.proof is None:
            self._proof.lose(unwritable("CaDiCaL's write failed"))
        if self._proof and reply.proof is not None and not self._proof.loss:
            lines = from_binary(np.frombuffer(bytearray(reply.proof), np.uint8))
            # A line has variable v as 2v or 2v + 1.
            last_variable = lines.max(initial=0) // 2
            self._proof.add(lines, self._names_up_to(last_variable))
            if reply.answer == "UNSAT":
                self._proof.add(np.array([END], np.int32), self._names)
        own, earlier = zip(COUNTERS, reply.counters, strict=True), dict(self._earlier_counters)
        self.counters = CdclStats(**{name: earlier[name] + value for name, value in own})
        self.answer, self._literals = reply.answer, reply.literals
        self.work = self._earlier_work + reply.work

    def _names_up_to(self, last: int) -> NDArray[np.int32]:
        """The formula's name for each of CaDiCaL's variables, up to the `last`.

        A variable that CaDiCaL introduces gets a number beyond all of the formula's.
        """
        introduced = np.arange(last + 1 - len(self._names), dtype=np.int32)
        return np.append(self._names, self._formula.variables + 1 + introduced)


class EngineUnavailable(RuntimeError):
    """CaDiCaL cannot be reached in this installation, so another attempt would not help."""
