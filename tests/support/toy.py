"""An engine of one row and one class. `python -m tests.support.toy` is the command with it."""

import numpy as np

from satbound.contract.engines import ENGINES, EngineRow

ENGINES["toy"] = EngineRow(
    "toy", "the toy", "tests.support.toy.Toy", is_algorithm=True, joins="auto", counts="guesses"
)

from satbound.contract.result import AlgorithmInfo, Result, Stats  # noqa: E402
from solver.engine import Engine, Signals  # noqa: E402


class Toy(Engine):
    """It tries two assignments: every variable false, and every variable true."""

    info = AlgorithmInfo(
        name="toy", paper=None, measure=None, bound=None, guarantee="", reductions={}, branchings={}
    )
    answer, work, count, sign = "UNKNOWN", 0, 0, 1

    @classmethod
    def for_request(cls, request):
        toy = cls()
        toy.formula = request.formula
        return toy

    def signals(self):
        return Signals(has_ended=self.work > 0)

    def advance(self, work, nodes):
        self.work += 1000
        for sign in (-1, 1):
            self.count += 1
            if all(any(sign * x > 0 for x in clause) for clause in self.formula.clauses()):
                self.answer, self.sign = "SAT", sign

    def assignment(self):
        return self.sign * np.arange(1, self.formula.variables + 1, dtype=np.int32)

    def result(self, seconds):
        return Result(
            answer=self.answer, algorithm="toy", mode="fast", stats=Stats(seconds=seconds)
        )


if __name__ == "__main__":
    from satbound.__main__ import main

    main()
