"""The stages of a search, and the one function that runs them slice by slice."""

from collections.abc import Callable, Iterator

from satbound.contract.formula import Formula
from satbound.contract.options import Options
from satbound.contract.result import Reason, Result

from ..clock import MILLISECOND
from ..core.store import Halted
from ..portfolio import Portfolio
from ..proofs.model_check import check_model
from .watchdog import Watchdog

# Python handles Ctrl-C only between slices.
SLICE = 20 * MILLISECOND
# More nodes than any search can enter.
NO_NODE_LIMIT = 1 << 60


class Stage:
    name: str | None = None  # of a follow-up, as `Progress` gives it
    advice: str | None = None  # why it may not end in time

    def slices(self) -> Iterator[Reason | None]:
        """Yields before each slice of its work; with a reason, if it may not do that slice."""
        raise NotImplementedError

    def halt(self) -> None:
        """From any thread: make a long slice raise `Halted` at once."""

    def conclude(self, reason: Reason | None) -> None:
        """Put what it has found into the result. With a `reason`, it was stopped."""

    def release(self) -> None:
        """Free its memory and any process."""


def run_stage(stage: Stage, watchdog: Watchdog, pauses: Callable[[], bool]) -> Reason | None:
    """Run the stage until it ends or `pauses` is true. If it is stopped, return the reason."""
    try:
        for limit in stage.slices():
            if pauses():
                break
            if watchdog.reason or limit:
                return watchdog.reason or limit
    except Halted:
        return watchdog.reason
    except MemoryError:
        return "memory"
    return None


class Decision(Stage):
    def __init__(
        self, portfolio: Portfolio, max_nodes: int | None, start: Callable[[], None]
    ) -> None:
        self._portfolio, self._start = portfolio, start
        self._limit = NO_NODE_LIMIT if max_nodes is None else max_nodes

    def slices(self) -> Iterator[Reason | None]:
        portfolio = self._portfolio
        self._start()
        while portfolio.answer == "UNKNOWN":
            yield "max_nodes" if portfolio.nodes >= self._limit else None
            portfolio.advance(SLICE, self._limit - portfolio.nodes)

    def halt(self) -> None:
        self._portfolio.halt()


def finish(
    engine: Portfolio, formula: Formula, options: Options, reason: Reason | None, seconds: float
) -> Result:
    """The result of a decision. A model is checked here, before anyone sees it."""
    result = engine.result(seconds)
    if reason:
        result.stop(reason, engine.explored, options)
    elif result.answer == "SAT":
        assignment = engine.assignment()
        check_model(formula, assignment)
        result.assignment, result.verified = assignment.tolist(), True
    return result
