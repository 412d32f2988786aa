"""Which engines a request gets, and the one of the four that `auto` starts with."""

import logging
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import cache
from typing import cast

import numpy as np

from satbound.contract.combinations import OWED_BY_ANY_ANSWER
from satbound.contract.engines import AUTO, ENGINES, EngineRow, ProofFormat, rows_of
from satbound.contract.formula import Formula
from satbound.contract.options import Options

from .. import cleaning, proofs
from ..cleaning import cleaned
from ..core.lookahead.reduction_policy import FEW_OCCURRENCES
from ..engine import Engine, Request
from . import Portfolio
from .catalogue import engine_class, prepared

log = logging.getLogger("satbound")

# With this part of 2-clauses, `clauses` is the quickest of the four whatever the degrees.
_MOSTLY = 0.85


def first_choice(formula: Formula, options: Options) -> tuple[str, str]:
    """The algorithm to start with, and why."""
    formula = cleaned(formula)
    mean_degree = len(formula.literals) / max(int(np.count_nonzero(formula.degrees)), 1)
    if np.count_nonzero(np.diff(formula.starts) == 2) > _MOSTLY * formula.clause_count:
        best, why = "clauses", "the quickest of the four where nearly all clauses have two literals"
    elif 3 < mean_degree <= FEW_OCCURRENCES:
        best, why = "length", f"whose reductions suit {mean_degree:.1f} occurrences per variable"
    else:
        best, why = "clauses", "its usual choice among the four"
    if not _can_serve(ENGINES[best], options):
        able = next(row for row in rows_of(AUTO) if _can_serve(row, options))
        best, why = able.name, f"since the options rule out {ENGINES[best].title}"
    return best, f"`auto` started with {ENGINES[best].title}, {why}."


def portfolio_for(request: Request, running: Mapping[str, Engine]) -> Portfolio:
    """An engine that is `running` goes on from where it stands.

    A search without a tree has only one engine, and any that is running takes that place.
    """
    names, reason = _engines_for(request.formula, request.options)
    if running and not ENGINES[names[0]].has_tree:
        names = list(running)
    engines = {name: running.get(name) or engine_for(name, request) for name in names}
    return Portfolio(engines, reason, borrowed=engines.keys() & running)


def engine_for(name: str, request: Request) -> Engine:
    """A tree gets the submitted formula, which its bound is about. Any other gets the clean one."""
    if not ENGINES[name].has_tree:
        request = replace(request, formula=cleaned(request.formula))
    return cast(Engine, prepared(name).for_request(request))


def prepare_for(
    formula: Formula,
    options: Options,
    loading: Callable[[], AbstractContextManager[object]] = nullcontext,
) -> None:
    """Compile or load the kernels of this search, and no others.

    That happens inside `loading`. Choosing them takes memory for the formula, and happens before.
    """
    names, _ = _engines_for(formula, options)
    with loading():
        cleaning.prepare()
        for name in names:
            prepared(name)
        if options.needs_proof:
            proofs.prepare()


def _engines_for(formula: Formula, options: Options) -> tuple[list[str], str | None]:
    """The first engine and those that join it, and why `auto` starts with that one."""
    is_auto = options.algorithm == AUTO
    first, reason = first_choice(formula, options) if is_auto else (options.algorithm, None)
    if not ENGINES[first].has_tree:
        return [first], reason
    joining = ("any tree", AUTO) if is_auto else ("any tree",)
    others = [n for n, row in ENGINES.items() if row.joins in joining and _can_serve(row, options)]
    return [first, *filter(_is_available, others)], reason


@cache
def _is_available(name: str) -> bool:
    if cause := engine_class(name).why_unavailable():
        log.warning(cause)
    return cause is None


def proving_portfolio(request: Request, widest: ProofFormat) -> Portfolio:
    """The engines that write DRAT or `widest`, and the local search, which may find a model."""
    formats = ("drat", widest)
    names = [
        n for n, row in ENGINES.items() if row.proof_format in formats or row.joins == "any tree"
    ]
    options = request.options.model_copy(update={"mode": "fast"})
    request = replace(request, options=options)
    return Portfolio({name: engine_for(name, request) for name in filter(_is_available, names)})


def _can_serve(row: EngineRow, options: Options) -> bool:
    owed = (name for name in OWED_BY_ANY_ANSWER if getattr(options, name))
    return options.mode in row.modes and all(name in row.options for name in owed)
