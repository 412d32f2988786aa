"""What a portfolio needs of an engine, and what it gives one."""

from collections.abc import Generator, Iterable
from dataclasses import dataclass
from typing import Literal, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from satbound.contract.engines import ENGINES
from satbound.contract.formula import Formula
from satbound.contract.limits import MAX_PROOF_BYTES
from satbound.contract.options import Options
from satbound.contract.result import Answer, Result, Stats

from .proofs.log import ProofLog

Distance = Literal["unknown", "steadily nearer", "near", "far", "out of reach"]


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
    """For a proof that was written during the search."""
    return (yield from log.written(())) if log else None


@dataclass(frozen=True)
class Outlook:
    """How the portfolio's tree search is doing."""

    distance: Distance  # of the tree's end
    expected_work: float  # of the whole tree
    looks_random: bool
    is_dense: bool
    all_work: int  # of all engines so far
    base_budgets: float  # the same in that unit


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

    @property
    def answer(self) -> Answer: ...

    @property
    def work(self) -> int:
        """A clock that repeats exactly. A million units take 5 to 10 ms."""

    @property
    def lost_work(self) -> int:
        """The part of `work` that a checkpoint does not keep."""
        return self.work

    @property
    def nodes(self) -> int:
        return 0

    @property
    def explored(self) -> float:
        return 0.0

    def share(self, outlook: Outlook, work: int) -> float:
        """How promising it looks after `work`, where the tree is 1. With infinity it runs alone."""

    def advance(self, work: int, nodes: int) -> None:
        """Search until about `work` more is spent, `nodes` more are entered, or the end."""

    def take_reduction(self) -> Reduction | None:
        """What it has found for the other engines since the last time."""
        return None

    def accept(self, reduction: Reduction) -> None:
        """Use another engine's reduction, if it can."""
        return

    @property
    def may_reduce(self) -> bool:
        """May it yet have a reduction?"""
        return False

    def learn(self, clauses: Formula) -> None:
        """Take in clauses that other workers have derived, if it can. That may give its answer."""
        return

    def summable_counters(self) -> dict[str, int]:
        """Those of its own statistics that add up over the workers of a job with cubes."""
        return {}

    def halt(self) -> None:
        """From any thread: make a long `advance` raise `Halted` at once."""
        return

    def release(self) -> None:
        """Free the formula and any process. The model and the statistics stay."""
        return

    def assignment(self) -> NDArray[np.int32]:
        """After SAT, one signed literal for each variable."""
        raise NotImplementedError

    def prove(self) -> Proving:
        """After UNSAT and `release`, if the request needs a proof."""
        return nothing_more(None)

    def result(self, seconds: float) -> Result | None:
        """Its result so far, without the assignment. None if the tree's result stands for it."""
        return None

    def add_counters(self, stats: Stats) -> None:
        """Add what it has counted to the statistics of whichever engine gives the result."""
        return
