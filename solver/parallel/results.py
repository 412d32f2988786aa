"""A parallel job's result, from the counts of all its subproblems."""

from satbound.contract.options import Options
from satbound.contract.result import CubeStats, Reason, Result

from ..driver.checkpoint import Checkpoint
from ..driver.evidence import note_missing, stopped_before_proof
from ..driver.results import report


def result_of_counts(
    counts: Checkpoint,
    options: Options,
    reason: Reason | None,
    *,
    is_refuted: bool,
    model: list[int] | None = None,
) -> Result:
    """The answer rests only on `is_refuted` or a checked model, and never on the counts."""
    assert counts.reported is not None, "the whole formula comes first, and reports"
    result = Result.model_validate_json(counts.reported)
    result.answer = "SAT" if model is not None else "UNSAT" if is_refuted else "UNKNOWN"
    result.assignment, result.verified = model, model is not None
    result.reason = result.advice = result.estimated_nodes = None
    result.stats.seconds = counts.seconds
    is_answered = result.answer != "UNKNOWN"
    # Where the subproblems have refuted the formula together, none of them names a winner.
    winner = result.answered_by[-1] if result.answered_by else result.algorithm
    report(result, counts, winner if is_answered else None)
    _report_subproblems(result, counts)
    if reason and is_refuted:
        result.reason = reason
        note_missing(result, options, stopped_before_proof(reason))
    elif reason and not is_answered:
        result.stop(reason, counts.explored, options)
    return result


def _report_subproblems(result: Result, counts: Checkpoint) -> None:
    total, cube_work = max(counts.work.total(), 1), 0
    by_name = {engine.name: engine for engine in result.engines}
    for key, work in counts.work_by_part.most_common():
        name, _, kind = key.partition("/")
        by_name[name].parts = (by_name[name].parts or {}) | {kind: round(work / total, 6)}
        cube_work += work if kind == "cubes" else 0
    if result.stats.bound:
        # The subproblem on the whole formula has the root.
        result.stats.subtrees = counts.parts["subtrees"] + 1
    if cubes := result.stats.cubes:
        result.stats.cubes = CubeStats(
            refuted=counts.parts["cubes"],
            explored=min(counts.parts["portion of cubes"], 1),
            share=round(cube_work / total, 6),
            answered_by=None if result.answer == "UNKNOWN" else cubes.answered_by,
            seeds=counts.parts["other seeds"],
        )
