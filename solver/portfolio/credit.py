"""Saying in a result which engines did the work, and which one answered."""

from collections.abc import Mapping

from satbound.contract.engines import ENGINES
from satbound.contract.result import Effort, EngineShare, Result

_CAME_FROM = " The answer came from "


def reduction_key(engine: str) -> str:
    """The counter that is 1 once this engine has handed a reduction to the others."""
    return f"reductions by {engine}"


def credit(
    result: Result,
    winner: str | None,
    work: Mapping[str, int],
    counters: Mapping[str, int],
    explored: float,
) -> None:
    """Write into the result which engines worked and answered, in place of any earlier credit.

    `counters` are as `Portfolio.counters` gives them.
    """
    result.engines = EngineShare.of(work, counters, winner)
    if winner and ENGINES[winner].role in ("generalist", "second worker"):
        for engine in result.engines:
            engine.reduced = bool(counters.get(reduction_key(engine.name)))
    # A key such as `cdcl.conflicts` names a field of an engine's section of the statistics.
    for key, total in counters.items():
        section, _, name = key.partition(".")
        if name and (own := getattr(result.stats, section)):
            setattr(own, name, total)
    if not (selection := result.selection):
        return
    # An earlier credit's sentence is taken off.
    selection.reason = selection.reason.partition(_CAME_FROM)[0]
    if winner not in (None, selection.first):
        titles = (ENGINES[name].title for name in result.answered_by)
        selection.reason += f"{_CAME_FROM}{', then '.join(titles)}."
    # `other` tells how far the algorithm that lost had come.
    rivals = (row for row in ENGINES.values() if row.is_algorithm and row.name in work)
    selection.other = None
    if other := next((row for row in rivals if row.name != result.algorithm), None):
        selection.other = Effort(
            algorithm=other.name,
            work=work[other.name],
            explored=explored if other.has_tree else None,
            **{other.counts: counters.get(other.name, 0)},
        )
