"""Adapters for the released scheduler, which is `solver.portfolio` today."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from satbound.contract.options import THE_FOUR
from solver.engine import Engine as Member
from solver.engines.cdcl import Cdcl
from solver.engines.local_search import LocalSearch
from solver.engines.parity import Parity
from solver.portfolio import Portfolio
from solver.portfolio.catalogue import engine_class
from solver.portfolio.choice import first_choice
from solver.portfolio.forecast import Forecast
from solver.portfolio.policy import tree_opening
from solver.tree.search import TreeSearch

__all__ = [
    "BOUNDED",
    "Auto",
    "Forecast",
    "Headway",
    "Member",
    "Shared",
    "Situation",
    "first_choice",
]

BOUNDED = {name: engine_class(name) for name in THE_FOUR}


class Headway(NamedTuple):
    tree_work: int = 0
    explored: float = 0.0
    walked: int = 0


@dataclass(frozen=True)
class Situation:
    reason: str
    tree: int
    walk: int
    cdcl: int


class Shared(Portfolio):
    forecast: Forecast
    tree: TreeSearch

    def __init__(
        self,
        tree: TreeSearch,
        walker: LocalSearch | None,
        cdcl: Cdcl | None = None,
        parity: Parity | None = None,
    ) -> None:
        given = {tree.info.name: tree, "local-search": walker, "cdcl": cdcl, "parity": parity}
        super().__init__({name: engine for name, engine in given.items() if engine})
        self.walker, self.cdcl, self.parity = walker, cdcl, parity
        self.head_start = int(tree_opening(self.forecast.shape, self.table))

    @property
    def leader(self) -> Any:
        return self.engines[self.winner] if self.winner else self.tree

    @property
    def headway(self) -> Headway:
        walked = self.walker.work if self.walker else 0
        return Headway(self.forecast.tree_work, self.forecast.explored, walked)


class Auto(Shared):
    def __init__(
        self, tree: TreeSearch, cdcl: Cdcl | None, reason: str, walker: LocalSearch | None = None
    ) -> None:
        wants_parity = cdcl is not None and not tree.search.proof.wanted
        super().__init__(tree, walker, cdcl, Parity(tree.formula) if wants_parity else None)
        self._reason = reason

    def suits_tree_search(self) -> bool:
        return self.is_worth_splitting
