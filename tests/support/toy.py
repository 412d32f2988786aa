"""An engine of one row and one class. `python -m tests.support.toy` is the command with it."""

import numpy as np

from satbound.contract.engines import ENGINES, EngineRow

ENGINES["toy"] = EngineRow(
    "toy", "the toy", "tests.support.toy.Toy", is_algorithm=True, joins="auto", counts="conflicts"
)

from satbound.contract.result import AlgorithmInfo, Result, Stats  # noqa: E402
from solver.engine import Engine, Signals  # noqa: E402


class Toy(Engine):
    """It tries one assignment, in which every variable is true."""

    info = AlgorithmInfo(
        name="toy", paper=None, measure=None, bound=None, guarantee="", reductions={}, branchings={}
    )
    answer, work = "UNKNOWN", 0

    @classmethod
    def for_request(cls, request):
        toy = cls()
        toy.formula = request.formula
        return toy

    def signals(self):
        return Signals(has_ended=self.work > 0)

    def advance(self, work, nodes):
        self.work += 1000
        if all(max(clause, default=0) > 0 for clause in self.formula.clauses()):
            self.answer = "SAT"

    def assignment(self):
        return np.arange(1, self.formula.variables + 1, dtype=np.int32)

    def result(self, seconds):
        return Result(
            answer=self.answer, algorithm="toy", mode="fast", stats=Stats(seconds=seconds)
        )


if __name__ == "__main__":
    from satbound.__main__ import main

    main()
