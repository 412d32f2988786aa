"""Adapters for the released ways to run a search, which are all `solver.driver` today."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, cast

from satbound.contract.engines import AUTO, ENGINES, has_tree
from satbound.contract.formula import Formula
from satbound.contract.options import Options
from satbound.contract.result import Promise, Reason, Result
from satbound.released.portfolio import Auto, Headway, Shared, first_choice
from solver.driver import NOTES_FOR_A_TRACE, Driver, solve, subtrees
from solver.driver.checkpoint import Checkpoint, tree_version
from solver.driver.stages import Decision, finish, run_stage
from solver.driver.subtrees import Subtree
from solver.driver.watchdog import Watch, Watchdog
from solver.engines.cdcl import Cdcl
from solver.engines.local_search import LocalSearch
from solver.parallel.searcher import Searcher
from solver.parallel.splitting import split
from solver.parallel.team import Plan, Team
from solver.portfolio.catalogue import prepared
from solver.proofs.log import ProofLog
from solver.tree.recording import Recording
from solver.tree.tally import Tally

__all__ = ["Subtree", "Turn", "finish", "solve"]

TREE_VERSION = tree_version()
_SAVE_SECONDS = 3.0
_TREE = "clauses"


def search(
    engine: Any,
    watchdog: Watchdog,
    max_nodes: int | None,
    start: Callable[[], None] = lambda: None,
    is_cut: Callable[[], bool] = lambda: False,
) -> Reason | None:
    try:
        return run_stage(Decision(engine, max_nodes, start), watchdog, is_cut)
    finally:
        engine.release()


def tree_engine(
    formula: Formula, options: Options, proof: Callable[[], ProofLog | None], walker: LocalSearch
) -> Shared:
    is_fast, is_auto = options.mode == "fast", options.algorithm == AUTO
    name, reason = first_choice(formula, options) if is_auto else (options.algorithm, "")
    log = proof() if ENGINES[name].proof_format else None
    tree, beside = prepared(name)(formula, options.mode, log), walker if is_fast else None
    if options.trace:
        tree.take_notes(NOTES_FOR_A_TRACE)
    if not is_auto:
        return Shared(tree, beside)
    return Auto(tree, Cdcl(formula, proof(), options.seed) if is_fast else None, reason, beside)


@dataclass(frozen=True)
class Place:
    rest: Subtree = field(default_factory=Subtree)
    seconds: float = 0.0
    headway: Headway = field(default_factory=Headway)
    tally: Tally = field(default_factory=Tally)
    recording: Recording | None = None

    def pack(self) -> bytes:
        return _as_checkpoint(self, _TREE).pack()

    @classmethod
    def unpack(cls, packed: bytes | None) -> "Place":
        return _as_place(Checkpoint.unpack(packed))


def _as_checkpoint(place: Place, tree: str) -> Checkpoint:
    tree_work, explored, walked = place.headway
    work = Counter({tree: tree_work, "local-search": walked})
    return Checkpoint(place.rest, place.seconds, 0, work, explored, place.tally, place.recording)


def _as_place(kept: Checkpoint) -> Place:
    tree_work = sum(work for name, work in kept.work.items() if has_tree(name))
    headway = Headway(tree_work, kept.explored, kept.work["local-search"])
    rest, seconds = cast(Subtree, kept.rest), kept.seconds - kept.repeated_seconds
    return Place(rest, seconds, headway, kept.tally, kept.recording)


def can_resume(options: Options) -> bool:
    keeps_a_log = options.proof or options.trace
    return has_tree(options.algorithm) and not keeps_a_log and options.is_yes_or_no


class Resumable:
    def __init__(
        self, formula: Formula, options: Options, start: Place, save: Callable[[Place], None]
    ) -> None:
        tree = first_choice(formula, options)[0] if options.algorithm == AUTO else options.algorithm
        self._driver, self._save = Driver(formula, options, _as_checkpoint(start, tree)), save

    def solve(self, watch: Watch, should_pause: Callable[[], bool]) -> Result | None:
        driver, due = self._driver, _SAVE_SECONDS

        def pauses() -> bool:
            nonlocal due
            is_paused = should_pause()
            if (is_paused or driver.seconds >= due) and driver.can_keep_position:
                self._save(_as_place(driver.checkpoint()))
                due = driver.seconds + _SAVE_SECONDS
            return is_paused

        result = driver.run(watch, pauses)
        return None if driver.is_paused else result


class Part:
    def __init__(
        self,
        formula: Formula,
        options: Options,
        subtree: Subtree,
        walker: LocalSearch,
        keeps_helpers: bool = False,
    ) -> None:
        if subtree.path and not keeps_helpers and options.algorithm == AUTO:
            options = options.model_copy(update={"algorithm": first_choice(formula, options)[0]})
        self.engine = tree_engine(formula, options, lambda: None, walker)
        self.tree, self._subtree = self.engine.tree, subtree

    def replay(self) -> None:
        subtrees.replay(self.tree, self._subtree)

    def is_between_nodes(self) -> bool:
        return subtrees.is_between_nodes(self.tree)

    def can_be_cut(self) -> bool:
        suits = not isinstance(self.engine, Auto) or self.engine.suits_tree_search()
        return self.is_between_nodes() and suits

    def cut(self, most_pieces: int) -> list[Subtree]:
        return split(self.tree, most_pieces)


@dataclass(frozen=True)
class Turn:
    result: Result
    promise: Promise | None
    tally: Tally
    recording: Recording | None
    explored: float
    remaining: list[Any]

    @property
    def counts(self) -> Checkpoint:
        of_the_tree = {"tally": self.tally, "recording": self.recording, "promise": self.promise}
        reported = self.result.model_dump_json(exclude={"assignment"})
        return Checkpoint(explored=self.explored, reported=reported, **of_the_tree)  # type: ignore[arg-type]


def take_turn(
    formula: Formula,
    options: Options,
    subtree: Subtree,
    *,
    seconds: float,
    most_pieces: int,
    watch: Watch | None = None,
    hurry: Callable[[], bool] = lambda: False,
    walker: LocalSearch | None = None,
) -> Turn:
    searcher, team = Searcher(formula, options), Team()
    searcher.beside_trees = {"local-search": walker} if walker else {}
    vars(team).update(watch=watch, has_idle_workers=hurry)
    result, counts, rest, *_ = searcher.search(
        Checkpoint(subtree), Plan(seconds, most_pieces), team
    )
    remaining = list(rest or [])
    return Turn(result, counts.promise, counts.tally, counts.recording, counts.explored, remaining)
