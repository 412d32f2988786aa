"""One search from start to end. The library, a job and each part of a parallel job all use it."""

import logging
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NoReturn

from satbound.contract.asking import options_for
from satbound.contract.formula import Formula, FormulaOrClauses, as_formula
from satbound.contract.limits import MAX_PROOF_BYTES
from satbound.contract.options import Options
from satbound.contract.result import EngineShare, Progress, Reason, Result

from .. import proofs
from ..engine import Engine, Request
from ..portfolio.choice import portfolio_for
from ..tree.recording import Recording
from ..tree.search import TreeSearch
from . import subtrees
from .checkpoint import Checkpoint
from .follow_ups import add_trace, follow_ups
from .results import report
from .stages import Decision, Stage, finish, run_stage
from .watchdog import OVERRUN_SECONDS, Watch, Watchdog

log = logging.getLogger("satbound")

# No thread can be stopped from outside, so this must hand on the result and end the process.
Backstop = Callable[[Result], NoReturn]
OVERRUN = (
    f"The search did not stop within {OVERRUN_SECONDS} seconds of being told to, and was killed. "
    "That is a fault in satbound."
)

# More than the events of a trace can use, unless a few of them rewrite very much.
NOTES_FOR_A_TRACE = 600_000
# Enough that the most frequent vectors of the whole are among those of each attempt.
_KEPT_VECTORS = 4096
# In seconds. The option must be a number, and this one is beyond any search.
_NO_TIMEOUT = 1e12


def solve(
    formula: FormulaOrClauses,
    *,
    watch: Watch | None = None,
    max_proof_bytes: int = MAX_PROOF_BYTES,
    **options: Any,
) -> Result:
    """Solve a `Formula`, or clauses such as `[[1, -2], [2]]`. See `Options` for the options.

    The clauses may also be one flat array, each ending in 0. `timeout=None` means no limit.

    `watch` gets a `Progress` ten times a second, on another thread. If it returns True, the
    search stops with the reason `cancelled` and the statistics so far.
    """
    if options.get("timeout", 0) is None:
        options["timeout"] = _NO_TIMEOUT
    chosen = Options(**options)
    if chosen.parallel > 1:
        raise ValueError("`parallel` works with the service's workers; this process has only one")
    return Driver(as_formula(formula), chosen, max_proof_bytes=max_proof_bytes).run(watch)


class Driver:
    """Decides a formula from `start` on, and then does each follow-up that the options ask for."""

    def __init__(
        self,
        formula: Formula,
        options: Options,
        start: Checkpoint | None = None,
        *,
        max_proof_bytes: int = MAX_PROOF_BYTES,
        variation: int = 0,
        running: Mapping[str, Engine] | None = None,
    ) -> None:
        self._submitted, options = formula, options_for(formula, options)
        self._kept = start = start or Checkpoint()
        # A trace and further solutions come from the search itself, so for them it runs again.
        if start.answered and (options.trace or options.solutions):
            start = Checkpoint(seconds=start.seconds, repeated_seconds=start.repeated_seconds)
        self._start = start
        formula = formula.with_units(options.assumptions) if options.assumptions else formula
        self._request = Request(formula, options, max_proof_bytes, variation + start.nodes)
        if options.needs_proof:
            proofs.prepare()
        self.portfolio = portfolio_for(self._request, running or {})
        self.portfolio.go_on_from(start.work, start.explored)
        if options.trace and self.portfolio.tree:
            self.portfolio.tree.take_notes(NOTES_FOR_A_TRACE)
        max_nodes = options.max_nodes and options.max_nodes - start.nodes
        self._decision = Decision(self.portfolio, max_nodes, self._go_to_the_start)
        self._stage: Stage = self._decision
        self._watchdog: Watchdog | None = None
        self._counted_before = start.counted_seconds(options.timeout)
        self._should_pause: Callable[[], bool] = lambda: False
        self._result: Result | None = None  # once the formula is decided, or the search stopped
        self._has_replayed = self._is_between_slices = self._ended_in_the_tree = False
        self.is_paused = False

    @property
    def nodes(self) -> int:
        return self._start.nodes + (self.portfolio.nodes if self._has_replayed else 0)

    @property
    def explored(self) -> float:
        return self.portfolio.explored if self._stage is self._decision else 1.0

    @property
    def seconds(self) -> float:
        """The seconds since `run` began."""
        return self._watchdog.seconds if self._watchdog else 0.0

    @property
    def has_answer(self) -> bool:
        """Does `checkpoint` hold the answer? It does from the start of the first follow-up."""
        return self._kept.answered is not None

    def halt(self) -> None:
        self._stage.halt()

    def run(
        self,
        watch: Watch | None = None,
        should_pause: Callable[[], bool] = lambda: False,
        backstop: Backstop | None = None,
    ) -> Result:
        """Decide the formula, and then do the follow-ups.

        `should_pause` is asked between slices, where a checkpoint or a split may be made.
        """
        options, tree = self._request.options, self.portfolio.tree
        self._should_pause = should_pause
        watchdog = Watchdog(
            self,
            options.timeout - self._counted_before,
            partial(self._show_progress, watch) if watch else None,
            partial(self._give_up, backstop) if backstop else None,
        )
        try:
            with watchdog as self._watchdog:
                result = self._result = self._start.result() or self._decide(watchdog)
                self._follow_up(result, watchdog)
        finally:
            self.portfolio.release()
            self._stage.release()
        if options.trace and tree and result.stats.bound and not self.is_paused:
            add_trace(result, tree, options)
        return result

    def _decide(self, watchdog: Watchdog) -> Result:
        options, portfolio, start = self._request.options, self.portfolio, self._start
        reason = run_stage(self._decision, watchdog, self._pauses)
        # The engine that found a model goes on to find the others.
        portfolio.release(spared=portfolio.winner if options.solutions else None)
        result = finish(portfolio, self._request.formula, options, None, self._counted())
        self._ended_in_the_tree = result.stats.bound is not None
        if start.recording or start.counters:
            report(result, self._added_to_start(self.own_counts()), portfolio.winner)
        if reason:
            result.stop(reason, portfolio.explored, options)
        return result

    def _follow_up(self, result: Result, watchdog: Watchdog) -> None:
        """Run each stage that follows the answer. The answer is first kept in the checkpoint."""
        work = self.portfolio.work + self._start.work.total()
        for stage in follow_ups(result, self._submitted, self._request, self.portfolio, work):
            self._stage = stage
            if not self._kept.answered and result.answer != "UNKNOWN":
                self._kept = self._kept.with_answer(result)
            result.reason = result.reason or run_stage(stage, watchdog, self._pauses)
            stage.conclude(result.reason)
            result.stats.seconds = round(self._counted(), 6)
            if self.is_paused:
                return

    def _pauses(self) -> bool:
        """Ask the caller whether to pause. Only meanwhile may `checkpoint` read the position."""
        self._is_between_slices = True
        self.is_paused = self._should_pause()
        self._is_between_slices = False
        return self.is_paused

    def _show_progress(self, watch: Watch, progress: Progress) -> bool | None:
        """Complete the progress and pass it to `watch`. This runs on the watchdog's thread."""
        portfolio, start = self.portfolio, self._start
        progress.seconds += self._counted_before
        if self._result and self._stage.name:
            progress.answer, progress.stage = self._result.answer, self._stage.name
            progress.engines, progress.advice = self._result.engines, self._stage.advice
        elif self._has_replayed:
            # The copy is made in one step, while the search may be adding an engine.
            work = start.work + Counter(dict(portfolio.spent))
            progress.engines = EngineShare.of(work, start.counters + portfolio.counters)
            progress.seconds_left = portfolio.seconds_left(self.seconds)
        return watch(progress)

    def _give_up(self, backstop: Backstop, reason: Reason) -> None:
        """Hand what is known to the backstop. The watchdog calls this if a halt is ignored."""
        log.error(OVERRUN)
        options = self._request.options
        known = self._result or self._kept.result() or Result.unsearched(options, reason)
        known.reason, known.advice, known.stats.seconds = reason, OVERRUN, self._counted()
        backstop(known)

    @property
    def can_keep_position(self) -> bool:
        """Could a checkpoint hold the tree's position now?

        A proof or a trace must cover the tree from its root, and a path names only a node.
        """
        tree = self.portfolio.tree
        if tree is None or tree.keeps_a_log or self._stage is not self._decision:
            return False
        return self._has_replayed and subtrees.is_between_nodes(tree)

    @property
    def seconds_at_risk(self) -> float:
        """From any thread: how much of this attempt a pause would throw away."""
        seconds = self.seconds
        kept = seconds if self.can_keep_position else self._kept.seconds - self._start.seconds
        return seconds - kept * (1 - self.portfolio.lost_part)

    def checkpoint(self) -> Checkpoint:
        """The time used, and the latest position that could be kept. Ask at any moment."""
        start, tree = self._start, self.portfolio.tree
        if tree and self._is_between_slices and self.can_keep_position:
            rest, recording = subtrees.rest_of(tree)
            counts = self._added_to_start(self._own_counts_with(tree, recording))
            self._kept = replace(counts, rest=rest, seconds=start.seconds + self.seconds)
        # A later attempt repeats the time since that position, and the time before it that went
        # to engines whose state no checkpoint holds.
        until_the_position = self._kept.seconds - start.seconds
        kept = until_the_position * (1 - self.portfolio.lost_part)
        seconds = self.seconds
        return replace(
            self._kept,
            seconds=start.seconds + seconds,
            repeated_seconds=start.repeated_seconds + seconds - kept,
        )

    def own_counts(self) -> Checkpoint:
        """The counts of this attempt alone, once `run` has returned."""
        tree = self.portfolio.tree
        if tree and self._ended_in_the_tree:
            return self._own_counts_with(tree, tree.recording)
        return Checkpoint(work=self.portfolio.spent.copy(), counters=self.portfolio.counters)

    def _counted(self) -> float:
        return self._counted_before + self.seconds

    def _go_to_the_start(self) -> None:
        self._start.rest.enter(self.portfolio)
        self._has_replayed = True

    def _own_counts_with(self, tree: TreeSearch, recording: Recording) -> Checkpoint:
        tree.kept_vectors = _KEPT_VECTORS
        return Checkpoint(
            work=self.portfolio.spent.copy(),
            explored=tree.explored,
            tally=tree.tally(),
            recording=recording,
            counters=self.portfolio.counters,
            promise=tree.promise(),
        )

    def _added_to_start(self, own: Checkpoint) -> Checkpoint:
        return replace(Checkpoint.summed([self._start, own]), promise=own.promise)
