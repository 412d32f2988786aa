"""A parallel job is searched in parts: each takes a subtree or a cube, and leaves the rest."""

import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from satbound.contract.engines import AUTO, ENGINES
from satbound.contract.formula import Formula
from satbound.contract.options import Options
from satbound.contract.result import CdclStats, CubeStats, Promise, Result, Stats

from ..engine import Engine
from ..portfolio.choice import first_choice
from ..proofs.model_check import check_model
from ..tree.recording import Recording
from ..tree.tally import Tally
from . import Backstop, Driver
from .checkpoint import Checkpoint
from .cubes import Conqueror, Conquest, Cube
from .stages import run_stage
from .subtrees import Subtree
from .watchdog import Watch, Watchdog
from .whole import Exchange, WholeFormula

# Searching must outlast loading and replaying by this much, or splitting would not pay.
_SEARCH_PER_SETUP = 5
# A core or a proof is for the whole formula, so it is left until every part is refuted.
_ONLY_DECIDING = {
    "assumptions": None,
    "proof": False,
    "proof_format": "drat",
    "verify": False,
    "clause_core": False,
}


@dataclass(frozen=True)
class Part:
    """What was done in one subtree or cube, and what is left. `result` is of this part alone."""

    result: Result
    promise: Promise | None
    tally: Tally
    recording: Recording | None
    explored: float
    remaining: list[Subtree] | list[Cube]
    work: Counter[str] = field(default_factory=Counter)
    cubes: Counter[str] = field(default_factory=Counter)  # see `Checkpoint`
    refutes_all: bool = False  # whatever other parts are left

    @property
    def counts(self) -> Checkpoint:
        counts = Checkpoint(work=self.work, explored=self.explored, cubes=self.cubes)
        return replace(counts, tally=self.tally, recording=self.recording)


def result_without_tree() -> Result:
    stats = Stats(cdcl=CdclStats())
    return Result(answer="UNKNOWN", algorithm="cdcl", mode="fast", stats=stats)


class PartSearcher:
    """Searches one part after another. The engines that join any tree go on through all of them."""

    def __init__(self, formula: Formula, options: Options, variation: int = 0) -> None:
        self._formula = formula.with_units(options.assumptions) if options.assumptions else formula
        self._options, self._variation = options.model_copy(update=_ONLY_DECIDING), variation
        self.running: dict[str, Engine] = {}
        self._conqueror: Conqueror | None = None
        self._reduction: list[list[int]] | None = None

    def search(
        self,
        subtree: Subtree,
        seconds_used: float = 0.0,
        *,
        seconds: float,
        most_pieces: int,
        watch: Watch | None = None,
        hurry: Callable[[], bool] = lambda: False,
        backstop: Backstop | None = None,
        workers: int = 1,
        exchange: Exchange | None = None,
        reduction: list[list[int]] | None = None,
    ) -> Part:
        """Search for `seconds` or until `hurry`, and split what is left.

        The root may instead offer cubes through `exchange`, and search on. It has a `reduction`
        if an earlier attempt has done so.
        """
        options, remaining = self._options, list[Subtree]()
        if subtree.path and options.algorithm == AUTO:
            # The other engines have had their chance, or this tree would not have been split.
            first, _ = first_choice(self._formula, options)
            options = options.model_copy(update={"algorithm": first})
        # Each worker has such engines, and together they should have the work of one.
        earlier = Counter({name: workers * engine.work for name, engine in self.running.items()})
        start, formula = Checkpoint(subtree, seconds_used, work=earlier), self._reduced(reduction)
        driver = Driver(formula, options, start, variation=self._variation, running=self.running)
        portfolio, earliest, deadline = driver.portfolio, 0.0, 0.0
        whole = WholeFormula(portfolio, exchange, reduction is not None) if exchange else None

        def splits() -> bool:
            nonlocal earliest, deadline
            if whole:
                whole.between_slices(hurry())
            if not earliest:
                earliest = time.monotonic() + _SEARCH_PER_SETUP * driver.seconds
                deadline = max(earliest, time.monotonic() + seconds)
            elif driver.nodes and time.monotonic() >= (earliest if hurry() else deadline):
                remaining.extend([] if whole and whole.has_cubes else driver.split(most_pieces))
            return bool(remaining)

        result = driver.run(watch, splits, backstop)
        engines, tree = portfolio.engines.items(), portfolio.tree
        self.running = {name: own for name, own in engines if ENGINES[name].joins == "any tree"}
        is_final = result.answer == "UNSAT" and not subtree.path
        part = Part(
            result, None, Tally(), None, 0, remaining, portfolio.spent, refutes_all=is_final
        )
        if tree and result.stats.bound:
            counts = {"tally": tree.tally(), "recording": tree.recording, "explored": tree.explored}
            part = replace(part, promise=tree.promise(), **counts)  # type: ignore[arg-type]
        if whole and whole.has_cubes:
            by_cubes = portfolio.is_refuted_by_learning
            result.stats.cubes = CubeStats(answered_by="cubes" if by_cubes else "whole formula")
            rest = whole.take_counts()
            part = replace(part, explored=0, work=rest.work, cubes=rest.cubes)
        return part

    def conquer(
        self,
        cube: Cube,
        reduction: list[list[int]],
        seconds_used: float = 0.0,
        *,
        seconds: float,
        watch: Watch | None = None,
        hurry: Callable[[], bool] = lambda: False,
        workers: int = 1,
        refuted_portion: float = 0.0,
    ) -> Part:
        """Like `search`, for a cube of the formula with the clauses of `reduction`."""
        conqueror = self._conqueror_for(reduction)
        before, lookahead = conqueror.counts(), conqueror.work.copy()
        deadline = time.monotonic() + seconds
        stage = Conquest(conqueror, cube, refuted_portion, deadline, hurry, workers)
        with Watchdog(stage, self._options.timeout - seconds_used, watch) as watchdog:
            reason = run_stage(stage, watchdog, lambda: False)
        result, counts = result_without_tree(), conqueror.counts() - before
        work = conqueror.work - lookahead + Counter(cdcl=counts.pop("work", 0))
        counts.update(refuted=len(stage.refuted), work=work.total())
        if winner := stage.winner:
            result.answer, by_cubes = winner.answer, winner is conqueror.on_cubes
            result.stats.cubes = CubeStats(answered_by="cubes" if by_cubes else "another seed")
        else:
            result.reason = reason
        if winner and winner.answer == "SAT":
            check_model(self._formula, assignment := winner.assignment())
            result.assignment, result.verified = assignment.tolist(), True
        if watchdog.reason or reason:
            self.release()
        is_final = result.answer == "UNSAT"
        return Part(result, None, Tally(), None, stage.explored, stage.open, work, counts, is_final)

    def release(self) -> None:
        if self._conqueror:
            self._conqueror.release()
        self._conqueror = None

    def _reduced(self, reduction: list[list[int]] | None) -> Formula:
        return (
            self._formula.with_clauses(Formula.from_clauses(reduction))
            if reduction
            else self._formula
        )

    def _conqueror_for(self, reduction: list[list[int]]) -> Conqueror:
        if self._conqueror is None or reduction != self._reduction:
            self.release()
            seed = self._options.seed
            self._conqueror = Conqueror(self._reduced(reduction), seed, seed + self._variation + 1)
            self._reduction = reduction
        return self._conqueror
