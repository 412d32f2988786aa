"""What a portfolio needs of an engine, and what it gives one."""

from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from satbound.contract.engines import ENGINES
from satbound.contract.formula import Formula
from satbound.contract.limits import MAX_PROOF_BYTES
from satbound.contract.options import Options
from satbound.contract.result import Answer, Result, Stats

from .proofs.log import ProofLog


@dataclass(frozen=True)
class Request:
    """The formula, with any assumptions as unit clauses, and how to solve it."""

    formula: Formula
    options: Options
    max_proof_bytes: int = MAX_PROOF_BYTES
    # It differs between the processes that search one job, so that none repeats random choices.
    variation: int = 0

    def proof_log(self, engine: str) -> ProofLog | None:
        """None if no proof is needed, or this engine cannot write one."""
        format = ENGINES[engine].proof_format
        is_wanted = self.options.needs_proof
        return ProofLog(self.max_proof_bytes, engine, format) if format and is_wanted else None


# It yields between its slices of work, and returns a finished proof if there is one.
Proving = Generator[None, None, ProofLog | None]


def nothing_more(log: ProofLog | None) -> Proving:
    """Finish a proof that was written during the search, without adding any lines."""
    return (yield from log.written(())) if log else None


class Signals(NamedTuple):
    """What an engine reports for the policy to judge. Each sets the fields that it has."""

    # It has nothing left to do, and no answer.
    has_ended: bool = False
    # It has found what it was made for: a large symmetry, or mostly XOR constraints.
    has_found_structure: bool = False
    # Its work when it last gained something, such as a broken orbit.
    work_at_gain: int = 0
    # Of a tree: the part that is done, whether its root has branched, and whether it is dense.
    explored: float = 0.0
    has_branched: bool = False
    is_dense: bool = False
    # Of a tree: another engine's model could become one of its leaves.
    can_take_a_model: bool = False


@dataclass(frozen=True)
class Reduction:
    """Clauses that one engine has found for others. With them the formula keeps some model."""

    clauses: Formula
    # If a proof is needed: a log for it, and the text that derives these clauses.
    proof: tuple[ProofLog, Iterable[bytes]] | None = None


class Engine(Protocol):
    """The class behind a row of `satbound.contract.engines`. A subclass inherits the defaults."""

    @classmethod
    def for_request(cls, request: Request) -> Self:
        """It must be quick. Loading the formula is left to the first `advance`."""

    @classmethod
    def prepare(cls) -> None:
        """Compile or load its kernels, so that no search pays for that."""
        return

    @classmethod
    def why_unavailable(cls) -> str | None:
        """One line, if it cannot run in this installation. A portfolio then goes without it."""
        return None

    @property
    def answer(self) -> Answer: ...

    @property
    def work(self) -> int:
        """In the unit of `clock.py`, loading included."""

    @property
    def lost_work(self) -> int:
        """The part of `work` that a checkpoint does not keep."""
        return self.work

    @property
    def nodes(self) -> int:
        return 0

    @property
    def count(self) -> int:
        """What it has done, in the unit that its row names. Another thread may ask."""
        return self.nodes

    @property
    def explored(self) -> float:
        return 0.0

    def signals(self) -> Signals:
        return Signals()

    def advance(self, work: int, nodes: int) -> None:
        """Search until about `work` more is spent, `nodes` more are entered, or the end."""

    def take_reduction(self) -> Reduction | None:
        """What it has found for the other engines since the last time."""
        return None

    def accept(self, reduction: Reduction) -> None:
        """Use another engine's reduction, if it can."""
        return

    def learn(self, clauses: Formula) -> None:
        """Take in clauses that other workers have derived, if it can."""
        return

    def summable_counters(self) -> dict[str, int]:
        """Those of its statistics that add up over attempts and workers, as in `cdcl.conflicts`."""
        return {}

    def end_with_outside_model(self) -> None:
        """Another engine has found a model, and this one is to give the result."""
        return

    def halt(self) -> None:
        """From any thread: make a long `advance` raise `Halted` at once."""
        return

    def release(self) -> None:
        """Free the formula and any process. The model and the statistics stay."""
        return

    def assignment(self) -> NDArray[np.int32]:
        """After SAT, one signed literal for each variable."""
        raise NotImplementedError

    def models(self, shown: NDArray[np.int32], most: int) -> Iterator[NDArray[np.int32] | None]:
        """If its row lists `solutions`: models that differ in `shown`, and None between slices.

        If there are no others, its answer ends as UNSAT.
        """
        raise TypeError(f"{type(self).__name__} lists no solutions")

    def prove(self) -> Proving:
        """After UNSAT and `release`, if the request needs a proof."""
        return nothing_more(None)

    def result(self, seconds: float) -> Result | None:
        """Its result so far, without the assignment. None if the tree's result stands for it."""
        return None

    def add_counters(self, stats: Stats) -> None:
        """Add what it has counted to the statistics of whichever engine gives the result."""
        return
