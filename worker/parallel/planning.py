"""What a task of a parallel job takes next, and for how long it searches that."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Self

from satbound.contract.formula import Formula
from solver.driver.team import Plan
from solver.portfolio.division import Division, prefers_a_seed
from solver.portfolio.forecast import Forecast
from solver.portfolio.shares import TABLE

# Seconds of a part while other tasks could run dry.
_SHORTEST_PART = 0.03
# Redis stores one part at a time, so the more workers there are, the less often each may come.
_SECONDS_PER_WORKER = 0.001
# A death loses at most so many seconds of a worker.
_LONGEST_PART = 1.5
# Until then a part lasts this much of the job's time so far, so that short jobs are shared too.
_PART_OF_ELAPSED = 1 / 2
# Even few workers get so many pieces, since those differ much in size.
_LEAST_PIECES = 4
# A later split makes at most so many, since its guess of what is left can be far too high.
_MOST_LATER_PIECES = 8
# With so many open subtrees for each task, further splits would only cost time.
_OPEN_PER_TASK = 4


class Taken(NamedTuple):
    """A part, with the state of its job."""

    text: bytes
    still_open: int
    seconds: float
    workers: int
    reduction: bytes | None  # as JSON; None if the job has no use for other seeds
    has_cubes: bool
    explored: float  # by cubes or subtrees
    split_work: float
    seed_work: float
    walk_work: float

    @classmethod
    def parse(cls, reply: list[Any]) -> Self:
        text, still_open, seconds, workers, reduction, cubes, *totals = reply
        amounts = (float(total or 0) for total in totals)
        has_cubes = cubes is not None
        return cls(text, still_open, float(seconds), workers, reduction, has_cubes, *amounts)


def plan_part(
    open_parts: int, tasks: int, elapsed: float, workers: int = 1, walk_work: float = 0
) -> Plan:
    """Split soon while tasks could run dry, and no further once there is plenty for all."""
    parts = workers + open_parts
    shortest = max(_SHORTEST_PART, _SECONDS_PER_WORKER * min(parts, tasks))
    longest = max(min(_PART_OF_ELAPSED * elapsed, _LONGEST_PART), shortest)
    if open_parts >= _OPEN_PER_TASK * tasks:
        most_pieces = 1
    else:
        # The first split makes a part for every task.
        most_pieces = max(tasks if parts == 1 else min(tasks, _MOST_LATER_PIECES), _LEAST_PIECES)
    return Plan(shortest if parts <= tasks else longest, most_pieces, min(parts, tasks), walk_work)


@dataclass
class _Totals:
    """Of all the job's cubes or subtrees."""

    formula: Formula
    work: int = 0
    explored: float = 0.0


class Preference:
    """Follows the totals of a job, and asks the policy whether seeds or splitting do better."""

    def __init__(self, formula: Formula) -> None:
        self._totals = _Totals(formula)
        self._forecast = Forecast(self._totals)

    def after(self, job: Taken) -> Literal["seed", "split"]:
        if job.reduction is None:
            return "split"
        if job.split_work < self._totals.work:
            # The cubes were replaced, or the job has started again.
            self._forecast = Forecast(self._totals)
        self._totals.work, self._totals.explored = int(job.split_work), job.explored
        forecast = self._forecast
        forecast.note_progress()
        division = Division(
            shape=forecast.shape,
            has_cubes=job.has_cubes,
            seed_work=job.seed_work,
            split_work=job.split_work,
            split_work_left=forecast.remaining_work,
            split_pace=forecast.pace,
        )
        return "seed" if prefers_a_seed(division, TABLE) else "split"
