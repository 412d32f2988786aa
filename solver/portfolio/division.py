"""The policy for the further workers of a parallel job: the whole formula, or a piece of it."""

from dataclasses import dataclass

from .forecast import Shape
from .guarantee import guess_period
from .policy import has_gates
from .shares import Table


@dataclass(frozen=True)
class Division:
    """How the further workers of a parallel job have divided their work, and to what effect."""

    shape: Shape
    has_cubes: bool  # if not, the formula is split into subtrees
    seed_work: float
    split_work: float  # on cubes or subtrees
    split_work_left: float  # by the forecast
    split_pace: float  # see `Forecast.pace`


def prefers_a_seed(now: Division, table: Table) -> bool:
    """Should a further worker take the whole formula next, rather than a cube or a subtree?"""
    is_in_reach = now.split_work_left <= table.short_reach * now.split_work
    if not now.has_cubes:
        if now.shape.is_random:
            return False
        # Subtrees lead until they stall. Seeds have the share that `cdcl` has beside one tree.
        if is_in_reach or now.split_pace >= table.stall:
            further_work = now.seed_work + now.split_work - guess_period(now.shape, table)
            return now.seed_work < table.least_share_of_a_rival * further_work
    elif now.seed_work < table.cdcl_trial:
        # Seeds have their trial first.
        return True
    elif now.split_work < table.cube_trial:
        # Cubes have theirs next. Among gates they seldom pay, and get only their share.
        if not has_gates(now.shape, table):
            return False
    elif is_in_reach:
        return False
    # Seeds lead. Splitting keeps a small share, in case it starts to make progress.
    return table.split_share * now.seed_work < max(now.split_work, table.cube_trial)
