"""All that the policy knows when it shares out the next slice."""

from collections.abc import Mapping
from dataclasses import dataclass

from satbound.contract.engines import engine_in_role

from ..engine import Signals
from .forecast import Shape

LOCAL_SEARCH = engine_in_role("local search")
GENERALIST = engine_in_role("generalist")


@dataclass(frozen=True)
class Situation:
    shape: Shape
    tree: str
    # By engine, in the order of the table of engines. The tree comes first.
    signals: Mapping[str, Signals]
    work: Mapping[str, int]
    tree_work_left: float  # by the forecast
    tree_pace: float  # see `Forecast.pace`
    reduction_clauses: int

    @property
    def total_work(self) -> int:
        return sum(self.work.values())
