"""Results from counts: of one search with its earlier attempts, or of a parallel job's parts."""

from satbound.contract.options import Options
from satbound.contract.result import CubeStats, Reason, Result

from ..portfolio.credit import credit
from ..tree.tally import TREE_FIELDS
from .checkpoint import Checkpoint
from .evidence import note_missing, stopped_before_proof


def report(result: Result, counts: Checkpoint, winner: str | None) -> None:
    """Make these counts the statistics of a result. Without a recording, its tree's stay."""
    if result.stats.bound and counts.promise and counts.recording:
        of_the_tree = counts.tally.stats(counts.promise, result.stats.seconds)
        for name in TREE_FIELDS:
            setattr(result.stats, name, getattr(of_the_tree, name))
        result.with_recording(counts.recording)
    credit(result, winner, counts.work, counts.counters, min(counts.explored, 1.0))


def result_of_parts(
    counts: Checkpoint,
    options: Options,
    reason: Reason | None,
    *,
    is_refuted: bool,
    model: list[int] | None = None,
) -> Result:
    """`counts` are those of all parts. The answer rests only on `is_refuted` or a checked model."""
    assert counts.reported is not None, "the part on the whole formula comes first, and reports"
    result = Result.model_validate_json(counts.reported)
    result.answer = "SAT" if model is not None else "UNSAT" if is_refuted else "UNKNOWN"
    result.assignment, result.verified = model, model is not None
    result.reason = result.advice = result.estimated_nodes = None
    result.stats.seconds = counts.seconds
    is_answered = result.answer != "UNKNOWN"
    # Where the parts have refuted the formula together, none of them names a winner.
    winner = result.answered_by[-1] if result.answered_by else result.algorithm
    report(result, counts, winner if is_answered else None)
    _report_parts(result, counts)
    if reason and is_refuted:
        result.reason = reason
        note_missing(result, options, stopped_before_proof(reason))
    elif reason and not is_answered:
        result.stop(reason, counts.explored, options)
    return result


def _report_parts(result: Result, counts: Checkpoint) -> None:
    total, cube_work = max(counts.work.total(), 1), 0
    by_name = {engine.name: engine for engine in result.engines}
    for key, work in counts.work_by_part.most_common():
        name, _, kind = key.partition("/")
        by_name[name].parts = (by_name[name].parts or {}) | {kind: round(work / total, 6)}
        cube_work += work if kind == "cubes" else 0
    if result.stats.bound:
        # The part on the whole formula has the root.
        result.stats.subtrees = counts.parts["subtrees"] + 1
    if cubes := result.stats.cubes:
        result.stats.cubes = CubeStats(
            refuted=counts.parts["cubes"],
            explored=min(counts.parts["portion of cubes"], 1),
            share=round(cube_work / total, 6),
            answered_by=None if result.answer == "UNKNOWN" else cubes.answered_by,
            seeds=counts.parts["other seeds"],
        )
