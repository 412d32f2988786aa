"""The Python side of a compiled search: set it up, run it in slices, read what it found."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from satbound.contract.formula import Formula
from satbound.contract.limits import MAX_TRACED_LITERALS
from satbound.contract.options import Mode
from satbound.contract.result import AlgorithmInfo, Answer, Promise, Result

from ..clock import cache_penalty
from ..core.search import CALLING, REFUTED, RUNNING, SATISFIED, Search, control
from ..core.search.keys import Keys
from ..core.store import STEADY_DEGREE, WEIGHT_UNIT
from ..engine import Engine, Proving, Request, Signals, nothing_more
from ..native.pausing import Pausable
from ..proofs.log import ProofLog
from .collector import Collector
from .recording import Recording
from .tally import KEPT_VECTORS, Tally, log10_sum

_ANSWERS: dict[int, Answer] = {SATISFIED: "SAT", REFUTED: "UNSAT"}
_NOTES_PER_CALL = 500
_NO_MODEL = np.empty(0, np.int32)

# The work of a step that edits the store, which jumps about in memory.
_WORK_PER_EDIT = 2.7
# The work of a step that reads a compact list in order.
_WORK_PER_SCAN = 0.52
# The work of a step in the dense form.
_WORK_PER_DENSE_STEP = 1.05
# The work of a loop's turn that is no step. Most are far cheaper, but loading has nothing else.
_WORK_PER_CHECK = 0.4
# A node is paused only if it outlasts its slice by so many steps and by the slice again. Between
# nodes the position can be kept, or split among workers.
_LEAST_OVERRUN_STEPS = 100_000


class TreeSearch(Engine):
    """One bounded algorithm at work on one formula. Subclasses fill in the rest."""

    info: ClassVar[AlgorithmInfo]
    reduction_keys: ClassVar[Keys]
    branching_keys: ClassVar[Keys]
    state_type: ClassVar[type[Any]]
    run: ClassVar[Callable[[Any], None]]
    base: ClassVar[float]
    cursors: ClassVar[int] = 0
    clause_weight: ClassVar[int] = 0
    # The other algorithms that it calls, whose keys appear with their names in front.
    callees: ClassVar[tuple[type["TreeSearch"], ...]] = ()
    # Whether, as a sub-search, its leaves are within the bound of the search that called it.
    within_callers_bound: bool = False
    kept_vectors = KEPT_VECTORS
    _takes_notes = False

    @staticmethod
    def variable_weight(degrees: NDArray[np.integer]) -> NDArray[Any]:
        """What variables of these degrees add to the measure."""
        return np.zeros_like(degrees)

    @classmethod
    def promise_for(cls, formula: Formula, mode: Mode) -> Promise:
        """The guarantee without solving; by default base ** (the sum of variable weights)."""
        mu = float(cls.variable_weight(formula.degrees).sum())
        return Promise.published("mu", mu, cls.base)

    @classmethod
    def for_request(cls, request: Request) -> Self:
        return cls(request.formula, request.options.mode, request.proof_log(cls.info.name))

    @classmethod
    def prepare(cls) -> None:
        search = cls(Formula.from_clauses([]), "paper")
        search.load()
        search.search.work_limit = 0
        cls.run(search.state)
        control.resume(search.search, False, _NO_MODEL)
        control.follow(search.search, 0, 0, False)
        control.forget_counts(search.search)
        control.end_with_outside_model(search.search)
        search._collector.prepare()
        for callee in cls.callees:
            callee.prepare()

    def __init__(self, formula: Formula, mode: Mode, proof: ProofLog | None = None) -> None:
        self.formula, self.mode, self._proof = formula, mode, proof
        self.state = self.state_type()
        self.search: Search = self.state.search
        self.search.fast = mode == "fast"
        self.search.proof.wanted = proof is not None
        self.search.log_base = math.log(self.base)
        self.search.store.clause_weight = self.clause_weight * WEIGHT_UNIT
        weights = np.rint(self.variable_weight(np.arange(STEADY_DEGREE + 1)) * WEIGHT_UNIT)
        control.configure(
            self.search,
            np.diff(weights, prepend=0).astype(np.int64),
            self.cursors,
            len(self.reduction_keys.entries),
            len(self.branching_keys.entries),
        )
        # The store numbers only the variables that occur; these are their numbers in `formula`.
        self.names: NDArray[np.int32] | None = None
        self._sub_search: TreeSearch | None = None
        # While notes are taken, each sub-search in the order of the calls.
        self.noted_calls: list[TreeSearch] = []
        self._finished_calls = Tally()
        self._finished_call_nodes = self._finished_call_work = 0
        owners = (type(self), *self.callees)
        steps = [self._prefix(own) + key for own in owners for key, _ in own.branching_keys.entries]
        self._collector = Collector(self.search, formula.variables, steps)
        self._pausable = Pausable(self.search.store)
        # All steps are loading until that has ended.
        self._loading_steps: float = math.inf
        self._work_per_edit = _WORK_PER_EDIT * cache_penalty(len(formula.literals))

    def load(self) -> None:
        self.names = self._collector.names = np.flatnonzero(self.formula.degrees).astype(np.int32)
        control.load(self.search, self.names, self.formula.literals, self.formula.starts)
        self._loading_steps = self.search.store.work
        notes = self.search.notes
        notes.wanted, notes.read = notes.room > 0, self.search.store.trail.size

    def take_notes(self, room: int) -> None:
        """Before the search begins, ask for about so many notes for a trace."""
        self.search.notes.room, self._takes_notes = room, True

    def _share_notes(self, called: "TreeSearch") -> None:
        notes = self.search.notes
        if notes.wanted:
            called.take_notes(max(notes.room - notes.taken.size, 1))
            self.noted_calls.append(called)

    def _notes_used(self) -> int:
        """A sub-search that is kept for its notes uses up room, also if it takes few."""
        own = self.search.notes.taken.size + _NOTES_PER_CALL
        return own + sum(called._notes_used() for called in self.noted_calls)

    @property
    def answer(self) -> Answer:
        return _ANSWERS.get(self.search.status, "UNKNOWN")

    @property
    def nodes(self) -> int:
        running = self._sub_search
        return (
            self.search.counters.nodes
            + self._finished_call_nodes
            + (running.nodes if running else 0)
        )

    @property
    def work(self) -> int:
        running = self._sub_search
        return self._own_work() + self._finished_call_work + (running.work if running else 0)

    def _own_work(self) -> int:
        store = self.search.store
        # Loading fills the store in order, so the caches cope with any size.
        loading = min(store.work, self._loading_steps)
        edits = store.work - loading - store.scanned - store.dense_work
        return int(
            _WORK_PER_EDIT * loading
            + self._work_per_edit * edits
            + _WORK_PER_SCAN * store.scanned
            + _WORK_PER_DENSE_STEP * store.dense_work
            + _WORK_PER_CHECK * store.checks
        )

    @property
    def lost_work(self) -> int:
        return 0

    @property
    def keeps_a_log(self) -> bool:
        return self._proof is not None or self._takes_notes

    def signals(self) -> Signals:
        has_branched = self.search.frames.size > 0
        # A root that is not done yet can become a model's leaf, but a trace could not say what it
        # did. Asking for a trace must not change the search, so this is for larger formulas only.
        is_large = len(self.formula.literals) > MAX_TRACED_LITERALS and not self._takes_notes
        is_in_the_root = is_large and self.search.status == RUNNING and not self.nodes
        return Signals(
            explored=self.explored,
            has_branched=has_branched,
            is_dense=self.is_dense,
            can_take_a_model=has_branched or is_in_the_root,
        )

    @property
    def is_inside_a_node(self) -> bool:
        return self._pausable.is_paused

    @property
    def is_dense(self) -> bool:
        return bool(self.state.lookahead.dense.first.vectors)

    @property
    def explored(self) -> float:
        return min(self.search.explored, 1.0)

    def advance(self, work: int, nodes: int) -> None:
        search, store = self.search, self.search.store
        if search.status == CALLING and not self.is_inside_a_node:
            self._advance_sub_search(work, nodes)
            return
        # At the mean weight of its steps so far.
        steps = int(work * (store.work + 1) / (self._own_work() + _WORK_PER_EDIT)) + 1
        search.work_limit, search.node_limit = store.work + steps, search.counters.nodes + nodes
        overrun = max(steps, _LEAST_OVERRUN_STEPS)
        self._pausable.run(self._load_and_run, search.work_limit + store.checks + overrun)
        if self._proof and search.proof.wanted and not self.is_inside_a_node:
            self._hand_on_proof(self._proof)

    def _load_and_run(self) -> None:
        if self.names is None:
            self.load()
            # A slice that loads the formula still takes one step of the search.
            self.search.work_limit = max(self.search.work_limit, self.search.store.work + 1)
        type(self).run(self.state)

    def prove(self) -> Proving:
        return nothing_more(self._proof)

    def _hand_on_proof(self, log: ProofLog) -> None:
        assert self.names is not None
        log.add(self.search.proof.lines.array(), self.names)
        self.search.proof.lines.size = 0
        if log.loss:
            self.search.proof.wanted = False
            self.search.proof.release()

    def sub_search(self, formula: Formula) -> "TreeSearch":
        """The search that the kernel has called for, on the formula it handed over."""
        raise NotImplementedError

    def _advance_sub_search(self, work: int, nodes: int) -> None:
        if self._sub_search is None:
            call = self.search.call
            starts = np.concatenate(([0], call.ends.array()))
            formula = Formula(
                self.search.store.variables.size, call.literals.array().copy(), starts
            )
            self._sub_search = self.sub_search(formula)
            self._collector.limit(self._sub_search._collector)
            self._share_notes(self._sub_search)
        called = self._sub_search
        called.advance(work, nodes)
        if called.answer != "UNKNOWN":
            self._add_call(self._finished_calls, called)
            self._graft(called)
            self.search.notes.room -= called._notes_used()
            self._sub_search = None
            self._finished_call_nodes += called.nodes
            self._finished_call_work += called.work
            satisfiable = called.answer == "SAT"
            control.resume(
                self.search, satisfiable, called.assignment() if satisfiable else _NO_MODEL
            )

    def _add_call(self, tally: Tally, called: "TreeSearch") -> None:
        added = called.tally()
        if not called.within_callers_bound:
            promised = called.promise().log10_leaves
            added.log10_extra_leaves = log10_sum(added.log10_extra_leaves, promised)
        tally.add_sub_search(added, self._prefix(called), self.search.call.depth)

    @classmethod
    def _prefix(cls, called: "TreeSearch | type[TreeSearch]") -> str:
        return "" if called.info is cls.info else f"{called.info.name}/"

    def _graft(self, called: "TreeSearch") -> None:
        called._close_top()
        self._collector.graft(called._collector, self._prefix(called))

    def _close_top(self) -> None:
        if self.answer == "UNKNOWN":
            self._collector.mark_stop()
            if self._sub_search:
                self._graft(self._sub_search)

    def end_with_outside_model(self) -> None:
        """Another engine has found a model, while this one reported `can_take_a_model`."""
        self._close_top()
        control.end_with_outside_model(self.search)

    def halt(self) -> None:
        self.search.store.halt = 1
        if running := self._sub_search:
            running.halt()

    def forget_counts(self) -> None:
        """The nodes so far were replayed, and belong to another worker's tally."""
        control.forget_counts(self.search)
        self._sub_search, self._finished_calls, self._finished_call_nodes = None, Tally(), 0

    def memory(self) -> tuple[int, ...]:
        """What the search remembers of earlier nodes, which replaying a path would not rebuild."""
        return ()

    def recall(self, memory: tuple[int, ...]) -> None:
        """Take over a `memory`, after the path has been replayed."""

    def release(self) -> None:
        self._pausable.abandon()
        self.search.store.release()
        if self._sub_search:
            self._sub_search.release()

    def assignment(self) -> NDArray[np.int32]:
        assert self.names is not None
        is_true = self.search.model.array()[: len(self.names)] % 2 == 0
        return self.formula.assignment(self.names[is_true])

    def result(self, seconds: float) -> Result:
        stats = self.tally().stats(self.promise(), seconds)
        result = Result(answer=self.answer, algorithm=self.info.name, mode=self.mode, stats=stats)
        return result.with_proof(self._proof).with_recording(self.recording)

    @cached_property
    def recording(self) -> Recording:
        """The top of the tree. The search cannot go on afterwards."""
        self._close_top()
        return self.recorded_so_far()

    def recorded_so_far(self) -> Recording:
        return self._collector.recording(self.info.name, self.promise().measure)

    def promise(self) -> Promise:
        return self.promise_for(self.formula, self.mode)

    def tally(self) -> Tally:
        tally = Tally.of(
            self.search.counters, self.reduction_keys, self.branching_keys, self.kept_vectors
        )
        tally.add_sub_search(self._finished_calls, prefix="", depth=0)
        if self._sub_search:
            self._add_call(tally, self._sub_search)
        return tally
