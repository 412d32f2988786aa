"""The kinds of subproblem: a subtree, a cube, or the whole formula with another seed or solver."""

import json
from dataclasses import dataclass

from satbound.contract.engines import engine_in_role
from satbound.contract.formula import Formula
from satbound.contract.options import Options

from ..driver.subtrees import Subtree
from ..engine import Engine, Request
from ..engines.cdcl import Cdcl, cadical_options
from ..portfolio import Portfolio
from ..portfolio.choice import engine_for
from ..portfolio.situation import GENERALIST
from .cubes import Cube

# CaDiCaL alternates between a stable mode, which suits satisfiable formulas, and a focused one,
# which suits refutations. A worker that keeps to one is quicker where that one suits.
_MODES_IN_TURN: tuple[dict[str, int], ...] = (
    {},
    {"stabilizeonly": 1},
    {"stabilize": 0, "walk": 0},
)


@dataclass(frozen=True)
class Seed:
    """The whole formula, with a seed that is so much higher than the job's own."""

    offset: int
    kind = "other seeds"
    engine = GENERALIST

    def new_engine(self, formula: Formula, options: Options) -> Engine:
        """The first further seed stays in stable mode, the second in focused mode, and so on."""
        settings = cadical_options(options) | _MODES_IN_TURN[self.offset % len(_MODES_IN_TURN)]
        return Cdcl(formula, None, options.seed + self.offset, options=settings)

    def dump(self) -> str:
        return json.dumps({"seed": self.offset})

    def enter(self, portfolio: Portfolio) -> None:
        """There is nothing to do, since its engine was made with the seed."""


@dataclass(frozen=True)
class OtherSolver(Seed):
    """The whole formula with the job's own seed, for the solver that the second worker has.

    Another seed finds models sooner. Only another solver also speeds up a refutation.
    """

    offset: int = 0
    kind = "another solver"
    engine = engine_in_role("second worker")

    def new_engine(self, formula: Formula, options: Options) -> Engine:
        return engine_for(self.engine, Request(formula, options))


Subproblem = Subtree | Cube | Seed


def parse_subproblem(text: str | bytes) -> Subproblem:
    match json.loads(text):
        case {"cube": literals}:
            return Cube(tuple(literals))
        case {"seed": 0}:
            return OtherSolver()
        case {"seed": offset}:
            return Seed(offset)
    return Subtree.parse(text)
