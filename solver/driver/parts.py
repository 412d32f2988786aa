"""A parallel job is searched in parts: each takes one subtree, and splits what is left of it."""

import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from satbound.contract.engines import AUTO, ENGINES
from satbound.contract.formula import Formula
from satbound.contract.options import Options
from satbound.contract.result import Promise, Result

from ..engine import Engine
from ..portfolio.choice import first_choice
from ..tree.recording import Recording
from ..tree.tally import Tally
from . import Backstop, Driver
from .checkpoint import Checkpoint
from .subtrees import Subtree
from .watchdog import Watch

# Searching must outlast loading and replaying by this much, or splitting would not pay.
_SEARCH_PER_SETUP = 5


@dataclass(frozen=True)
class Part:
    """What was done in one subtree, and what is left of it. `result` speaks of this part alone."""

    result: Result
    promise: Promise
    tally: Tally
    recording: Recording
    explored: float
    remaining: list[Subtree]
    work: Counter[str] = field(default_factory=Counter)

    @property
    def counts(self) -> Checkpoint:
        tally, recording = self.tally, self.recording
        return Checkpoint(work=self.work, explored=self.explored, tally=tally, recording=recording)


class PartSearcher:
    """Searches one part after another. The engines that join any tree go on through all of them."""

    def __init__(self, formula: Formula, options: Options, variation: int = 0) -> None:
        # A proof is for the whole formula, so it is left until every part is refuted.
        deciding = {"proof": False, "proof_format": "drat", "verify": False, "clause_core": False}
        self._options = options.model_copy(update=deciding)
        self._formula, self._variation = formula, variation
        self.running: dict[str, Engine] = {}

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
    ) -> Part:
        """Search for `seconds` or until `hurry`, and split what is left."""
        options, remaining = self._options, list[Subtree]()
        if subtree.path and options.algorithm == AUTO:
            # The other engines have had their chance, or this tree would not have been split.
            first, _ = first_choice(self._formula, options)
            options = options.model_copy(update={"algorithm": first})
        earlier = Counter({name: engine.work for name, engine in self.running.items()})
        start = Checkpoint(subtree, seconds_used, work=earlier)
        driver = Driver(
            self._formula, options, start, variation=self._variation, running=self.running
        )
        earliest = deadline = 0.0

        def splits() -> bool:
            nonlocal earliest, deadline
            if not earliest:
                earliest = time.monotonic() + _SEARCH_PER_SETUP * driver.seconds
                deadline = max(earliest, time.monotonic() + seconds)
            elif driver.nodes and time.monotonic() >= (earliest if hurry() else deadline):
                remaining.extend(driver.split(most_pieces))
            return bool(remaining)

        result, portfolio = driver.run(watch, splits, backstop), driver.portfolio
        engines, tree = portfolio.engines.items(), portfolio.tree
        self.running = {name: own for name, own in engines if ENGINES[name].joins == "any tree"}
        assert tree is not None, "the table gives `parallel` only to engines with a tree"
        counts = tree.promise(), tree.tally(), tree.recording, tree.explored
        return Part(result, *counts, remaining, portfolio.spent)
