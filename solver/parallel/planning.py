"""What a worker of a parallel job takes next, and for how long it searches that."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal, NamedTuple, Self

from satbound.contract.formula import Formula

from ..driver.checkpoint import Checkpoint
from ..portfolio.division import Division, prefers_a_seed
from ..portfolio.forecast import Forecast
from ..portfolio.shares import TABLE
from ..portfolio.situation import LOCAL_SEARCH
from .team import Plan

# Seconds of a subproblem while other workers could run dry.
_SHORTEST_SECONDS = 0.03
# Redis takes one commit at a time, so the more workers there are, the less often each may come.
_SECONDS_PER_WORKER = 0.001
# A death loses at most so many seconds of a worker.
_LONGEST_SECONDS = 1.5
# Until then a search lasts this much of the job's time so far, so that short jobs are shared too.
_PART_OF_ELAPSED = 1 / 2
# Even few workers get so many pieces, since those differ much in size.
_LEAST_PIECES = 4
# A later split makes at most so many, since its guess of what is left can be far too high.
_MOST_LATER_PIECES = 8
# With so many open subtrees for each worker, further splits would only cost time.
_OPEN_PER_WORKER = 4


class Totals(NamedTuple):
    """What all the workers of a job have done so far."""

    explored: float = 0.0  # by cubes or subtrees
    split_work: float = 0.0
    seed_work: float = 0.0
    walk_work: float = 0.0

    @classmethod
    def of(cls, counts: Checkpoint) -> Self:
        """What one subproblem adds."""
        by_kind = Counter[str]()
        for key, work in counts.work_by_part.items():
            by_kind[key.partition("/")[2]] += work
        return cls(
            explored=counts.explored + counts.parts["portion of cubes"],
            split_work=by_kind["cubes"] + by_kind["subtrees"],
            seed_work=by_kind["other seeds"] + by_kind["another solver"],
            walk_work=counts.work[LOCAL_SEARCH],
        )


def plan_subproblem(
    still_open: int, most_workers: int, elapsed: float, workers: int = 1, walk_work: float = 0
) -> Plan:
    """Split soon while workers could run dry, and no further once there is plenty for all."""
    subproblems = workers + still_open
    can_work = min(subproblems, most_workers)
    shortest = max(_SHORTEST_SECONDS, _SECONDS_PER_WORKER * can_work)
    longest = max(min(_PART_OF_ELAPSED * elapsed, _LONGEST_SECONDS), shortest)
    if still_open >= _OPEN_PER_WORKER * most_workers:
        most_pieces = 1
    else:
        # The first split makes a subproblem for every worker.
        wanted = most_workers if subproblems == 1 else min(most_workers, _MOST_LATER_PIECES)
        most_pieces = max(wanted, _LEAST_PIECES)
    seconds = shortest if subproblems <= most_workers else longest
    return Plan(seconds, most_pieces, can_work, walk_work)


@dataclass
class _SplitWork:
    """Of all the job's cubes or subtrees."""

    formula: Formula
    work: int = 0
    explored: float = 0.0


class Preference:
    """Follows the totals of a job, and asks the policy whether seeds or splitting do better."""

    def __init__(self, formula: Formula) -> None:
        self._split = _SplitWork(formula)
        self._forecast = Forecast(self._split)

    def after(self, job: Totals, has_cubes: bool) -> Literal["seed", "split"]:
        if job.split_work < self._split.work:
            # The cubes were replaced, or the job has started again.
            self._forecast = Forecast(self._split)
        self._split.work, self._split.explored = int(job.split_work), job.explored
        forecast = self._forecast
        forecast.note_progress()
        division = Division(
            shape=forecast.shape,
            has_cubes=has_cubes,
            seed_work=job.seed_work,
            split_work=job.split_work,
            split_work_left=forecast.remaining_work,
            split_pace=forecast.pace,
        )
        return "seed" if prefers_a_seed(division, TABLE) else "split"
