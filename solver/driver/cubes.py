"""Cube and conquer: the lookahead cuts a formula into cubes, and CaDiCaL solves each in turn.

A cube is only ever split into itself with a literal and itself with that literal's negation. So the
open cubes and the refuted ones cover the formula, whatever the lookahead chooses.
"""

import json
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from satbound.contract.formula import Formula

from ..engines.cdcl import Cdcl
from ..portfolio.catalogue import prepared
from ..tree.search import TreeSearch
from .stages import SLICE, Stage

# A cube is split untried down to this depth. Then it has a budget, which grows with its depth.
_FIRST_TRIED_DEPTH, _BUDGET, _GROWTH = 6, 40_000_000, 1.15
# While other workers have nothing to do, it is split sooner. But the more are at work, the more
# their parts queue up to be stored.
_BUDGET_IN_A_HURRY, _BUDGET_PER_WORKER = 4_000_000, 150_000
# The cubes have stalled if, at the pace of their later half, they need so many times more work.
_HOPELESS, _FIRST_JUDGED = 24, 60_000_000
# Then the whole formula with another seed has this many times their work.
_OTHER_SEED = 7
# These steps work on the whole formula, and do little for the cube in hand.
_FOR_CUBES = {"lucky": 0, "inprobing": 0, "walk": 0, "elim": 0}


@dataclass(frozen=True)
class Cube:
    literals: tuple[int, ...] = ()

    @property
    def portion(self) -> float:
        return 0.5 ** len(self.literals)

    def dump(self) -> str:
        return json.dumps({"cube": self.literals})

    @classmethod
    def parse(cls, text: str | bytes) -> "Cube | None":
        """None if the text is that of a subtree."""
        stored = json.loads(text)
        return cls(tuple(stored["cube"])) if isinstance(stored, dict) else None


def refuted_beside(open_cubes: Iterable[Cube]) -> list[Cube]:
    """The largest cubes that contain none of these."""
    paths = {cube.literals[:end] for cube in open_cubes for end in range(len(cube.literals) + 1)}
    siblings = {(*path[:-1], -path[-1]) for path in paths if path}
    return [Cube(path) for path in sorted(siblings - paths)] if paths else [Cube()]


def halves(formula: Formula, cube: Cube, work: Counter[str]) -> list[Cube]:
    """By the first branching of `clauses`. No cubes if no variable is left."""
    tree: TreeSearch = prepared("clauses")(formula.with_units(list(cube.literals)), "fast")
    tree.advance(1 << 50, 1)
    work["clauses"] += tree.work
    degrees, decisions = formula.degrees.copy(), tree.search.decisions.array()
    if tree.answer == "UNKNOWN" and tree.names is not None and len(decisions):
        degrees[tree.names[decisions[0] >> 1]] = degrees.max() + 1
    degrees[np.abs(np.array(cube.literals, np.int32))] = 0
    variable = int(degrees.argmax())
    literals = (variable, -variable) if degrees[variable] else ()
    return [Cube((*cube.literals, literal)) for literal in literals]


class Conqueror:
    """One worker's CaDiCaL, which keeps what it learns from cube to cube."""

    def __init__(self, formula: Formula, seed: int, other_seed: int) -> None:
        self.formula = formula
        self.on_cubes = Cdcl(formula, None, seed, options=_FOR_CUBES)
        self.on_whole = Cdcl(formula, None, other_seed)
        self.work = Counter[str]()  # of the lookahead
        # After each cube: its work on cubes so far, and the portion that all workers have refuted.
        self._history = [(0, 0.0)]

    def note(self, refuted_portion: float) -> None:
        work = self.on_cubes.work + self.work.total()
        self._history.append((work, refuted_portion))
        while self._history[1][0] < work // 2:
            del self._history[0]

    def owes_the_other_seed(self) -> bool:
        (work_then, refuted_then), (work, refuted) = self._history[0], self._history[-1]
        pace = (refuted - refuted_then) / max(work - work_then, 1)
        has_stalled = work > _FIRST_JUDGED and _HOPELESS * work * pace < 1 - refuted
        return has_stalled and self.on_whole.work < _OTHER_SEED * (work - _FIRST_JUDGED // 2)

    def counts(self) -> Counter[str]:
        counted = (Counter(cdcl.counters.model_dump()) for cdcl in (self.on_cubes, self.on_whole))
        return sum(counted, Counter(work=self.on_cubes.work + self.on_whole.work))

    def halt(self) -> None:
        self.on_cubes.halt()
        self.on_whole.halt()

    def release(self) -> None:
        self.on_cubes.release()
        self.on_whole.release()


class Conquest(Stage):
    """Works below one cube until the `deadline` or a `hurry`, and leaves the rest `open`."""

    def __init__(
        self,
        conqueror: Conqueror,
        cube: Cube,
        refuted_before: float,
        deadline: float,
        hurry: Callable[[], bool],
        workers: int,
    ) -> None:
        self._conqueror, self._refuted_before = conqueror, refuted_before
        self._deadline, self._hurry = deadline, hurry
        self._budget_in_a_hurry = max(_BUDGET_IN_A_HURRY, _BUDGET_PER_WORKER * workers)
        self.open, self.refuted = [cube], list[Cube]()
        self.nodes, self.explored = 0, 0.0
        # The one that has a model, or has refuted the whole formula.
        self.winner: Cdcl | None = None

    def slices(self) -> Iterator[None]:
        conqueror = self._conqueror
        while self.open and not self.winner:
            yield
            if conqueror.owes_the_other_seed() and not self._hurry():
                conqueror.on_whole.solve(SLICE)
                self.winner = None if conqueror.on_whole.answer == "UNKNOWN" else conqueror.on_whole
            else:
                yield from self._try(self.open[-1])
            if time.monotonic() > self._deadline or self._hurry():
                return

    def _try(self, cube: Cube) -> Iterator[None]:
        conqueror, cdcl = self._conqueror, self._conqueror.on_cubes
        depth, answer = len(cube.literals) - _FIRST_TRIED_DEPTH, "UNKNOWN"
        pieces = halves(conqueror.formula, cube, conqueror.work) if depth < 0 else []
        before, budget = cdcl.work, _BUDGET * _GROWTH ** min(depth, 20)
        while not pieces and answer == "UNKNOWN":
            yield
            cdcl.solve(SLICE, cube.literals)
            answer = cdcl.answer
            limit = before + min(budget, self._budget_in_a_hurry if self._hurry() else budget)
            if answer == "UNKNOWN" and cdcl.work >= limit:
                pieces = halves(conqueror.formula, cube, conqueror.work)
        if answer == "SAT":
            self.winner = cdcl
            return
        self.open[-1:] = pieces
        if answer == "UNSAT":
            self.refuted.append(cube)
            self.explored += cube.portion
        conqueror.note(self._refuted_before + self.explored)

    def halt(self) -> None:
        self._conqueror.halt()
