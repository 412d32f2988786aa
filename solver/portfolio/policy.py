"""The policy: from what the engines report, the share of the work that each gets next.

It guesses which engine will answer first, and `guarantee.py` limits what a wrong guess can cost.
Both are pure functions, so `benchmarks/replay.py` can run them over recorded searches.
"""

import math

from .forecast import Shape
from .guarantee import guess_period, least_shares, may_walk, raised_to
from .shares import Table
from .situation import GENERALIST, LOCAL_SEARCH, Situation


def shares(now: Situation, table: Table) -> dict[str, float]:
    """The part of the work for each engine that should run."""
    weights = _guessed_weights(now, table)
    return raised_to(least_shares(now, weights.get(now.tree) == 1, table), weights)


def _guessed_weights(now: Situation, table: Table) -> dict[str, float]:
    """The lead is worth 1, and an outsider has far less."""
    is_late = now.total_work >= guess_period(now.shape, table)
    if not is_late and (alone := _opening(now, table)):
        return {alone: 1.0}
    outsiders = [now.tree, *_specialists(now)]
    if may_walk(now, table):
        outsiders.append(LOCAL_SEARCH)
    # Starting its process costs more than a short job would give it.
    if is_late and GENERALIST in now.signals:
        outsiders.append(GENERALIST)
    weights = dict.fromkeys(outsiders, table.outsider_share)
    leading = leader(now, table)
    if is_late and leading == GENERALIST:
        # A specialist that has something to work on is as good a hope, so they divide the lead.
        leaders = [GENERALIST, *_promising_specialists(now, table)]
        return weights | dict.fromkeys(leaders, 1 / len(leaders))
    return weights | {leading: 1.0}


def leader(now: Situation, table: Table) -> str:
    """The engine that is likeliest to answer first."""
    trial = table.work_per_literal * now.shape.literals
    for name in _promising_specialists(now, table):
        if now.work[name] < max(trial, now.signals[name].work_at_gain) + table.specialist_opening:
            return name
    if may_walk(now, table) and _walk_leads(now, table):
        return LOCAL_SEARCH
    return now.tree if GENERALIST not in now.signals or _tree_leads(now, table) else GENERALIST


def _opening(now: Situation, table: Table) -> str | None:
    """The engine that runs alone, while the opening lasts."""
    if now.shape.is_random and now.signals[now.tree].has_branched:
        return None
    if now.work[now.tree] < tree_opening(now.shape, table):
        return now.tree
    waiting = (name for name in _specialists(now) if now.work[name] < table.specialist_opening)
    return next(waiting, None)


def tree_opening(shape: Shape, table: Table) -> float:
    """Where a model is likely, the local search finds it before the tree has loaded the formula."""
    if shape.is_likely_satisfiable:
        return table.tree_opening
    return table.tree_opening + table.tree_opening_per_literal * shape.literals


def _specialists(now: Situation) -> list[str]:
    """The engines that look for one structure and have not ended. A random formula gets none."""
    others = (name for name in now.signals if name not in (now.tree, LOCAL_SEARCH, GENERALIST))
    return [name for name in others if not (now.signals[name].has_ended or now.shape.is_random)]


def _promising_specialists(now: Situation, table: Table) -> list[str]:
    if now.shape.different_degrees <= table.regular_degrees:
        return _specialists(now)
    return [name for name in _specialists(now) if now.signals[name].has_found_structure]


def _walk_leads(now: Situation, table: Table) -> bool:
    """The local search leads at once where the clauses are independent, else after `cdcl`'s trial.

    Among gates, or among very many variables, it has only an opening.
    """
    walked = now.work[LOCAL_SEARCH]
    if walked >= table.walk_first_part * (now.work[now.tree] + now.tree_work_left):
        return False
    if now.shape.is_random or now.shape.is_likely_satisfiable:
        return True
    if now.work.get(GENERALIST, math.inf) < table.cdcl_trial:
        return False
    if has_gates(now.shape, table) or now.shape.variables > table.walk_most_variables:
        return walked < table.specialist_opening
    return True


def has_gates(shape: Shape, table: Table) -> bool:
    return shape.pairs_per_variable > table.pairs_of_gates


def _tree_leads(now: Situation, table: Table) -> bool:
    if now.shape.is_random:
        return True
    if now.reduction_clauses >= table.large_reduction:
        return False
    is_on_trial = now.signals[now.tree].is_dense and now.work[now.tree] < table.dense_trial
    return is_on_trial or _is_in_reach(now, table)


def _is_in_reach(now: Situation, table: Table) -> bool:
    """Is the tree still making progress, with an end that is near for the work it has had?"""
    if now.tree_pace < table.stall:
        return False
    is_among_gates = has_gates(now.shape, table) and not now.signals[now.tree].is_dense
    reach = table.short_reach if is_among_gates else table.reach
    return now.tree_work_left <= reach * now.work[now.tree]


def has_use_for_seeds(now: Situation, table: Table) -> bool:
    """Would other seeds help? Not while a specialist leads, which may reduce the formula."""
    if now.shape.is_random or _opening(now, table):
        return False
    return leader(now, table) not in _specialists(now)


def is_worth_splitting(now: Situation, table: Table) -> bool:
    """Have the other engines had their chance, so that many workers would do better on the tree?"""
    if now.shape.is_random:
        return now.total_work >= table.tree_opening
    return now.total_work >= guess_period(now.shape, table) and leader(now, table) == now.tree


def outlook_in_words(now: Situation, table: Table) -> str:
    if now.shape.is_random:
        return "The formula looked random."
    return f"The end of the tree looked {'near' if _is_in_reach(now, table) else 'far'}."
