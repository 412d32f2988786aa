"""The least and the most that an engine gets, whatever the policy has guessed.

These limits depend on the formula's shape and on the work done so far. No report of progress moves
them, so a wrong guess costs a bounded factor. docs/auto.md gives the worst case.
"""

import math

from .forecast import Shape
from .shares import Table
from .situation import GENERALIST, LOCAL_SEARCH, Situation


def guess_period(shape: Shape, table: Table) -> float:
    """The work for which the guesses decide alone."""
    return max(table.guess_period, table.work_per_literal * shape.literals)


def may_walk(now: Situation, table: Table) -> bool:
    """May the local search have more work? It cannot show progress, so its part must fall.

    The exception is a random formula that is likely to have a model. If that is large, no other
    engine has any hope.
    """
    walk = now.signals.get(LOCAL_SEARCH)
    if walk is None or walk.has_ended or not now.signals[now.tree].can_take_a_model:
        return False
    if now.shape.is_random and now.shape.is_likely_satisfiable:
        return True
    period = guess_period(now.shape, table)
    allowed = max(period, math.sqrt(table.walk_growth * period * now.total_work))
    return now.work[LOCAL_SEARCH] < allowed


def least_shares(now: Situation, tree_leads: bool, table: Table) -> dict[str, float]:
    """By engine, the part of the further work that it gets at least."""
    if now.total_work < guess_period(now.shape, table):
        return {}
    if now.shape.is_random:
        return {now.tree: table.least_share_of_a_rival}
    least = {}
    if GENERALIST in now.signals:
        is_a_rival = tree_leads and _has_caught_up(now, table)
        least[GENERALIST] = (
            table.least_share_of_a_rival if is_a_rival else table.least_share_of_cdcl
        )
    # The local search cannot use a reduction, so after a large one `cdcl` has the easier formula.
    is_reduced = now.reduction_clauses >= table.large_reduction
    if may_walk(now, table) and now.shape.variables <= table.few_variables and not is_reduced:
        least[LOCAL_SEARCH] = table.least_share_of_a_rival
    return least


def _has_caught_up(now: Situation, table: Table) -> bool:
    """Has `cdcl` had a rival's part of all the work? The margin covers the scheduler's slices."""
    with_a_margin = now.total_work + guess_period(now.shape, table)
    return now.work[GENERALIST] >= table.least_share_of_a_rival * with_a_margin


def raised_to(least: dict[str, float], weights: dict[str, float]) -> dict[str, float]:
    """Shares that add up to 1. Any that its weight would leave too small is raised to its least.

    The others divide what is left by their weights.
    """
    raised: dict[str, float] = {}
    while True:
        others = {name: weight for name, weight in weights.items() if name not in raised}
        per_weight = (1 - sum(raised.values())) / sum(others.values())
        shares = {name: weight * per_weight for name, weight in others.items()} | raised
        too_small = {name: part for name, part in least.items() if shares.get(name, 0) < part}
        if not too_small:
            return shares
        raised |= too_small
