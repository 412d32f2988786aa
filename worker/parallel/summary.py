"""The result of a parallel job, from its stored parts."""

from typing import Any

from satbound.contract.options import Options
from satbound.contract.result import CdclStats, CubeStats, EngineShare, Promise, Reason, Result
from solver.driver.checkpoint import Checkpoint
from solver.driver.evidence import note_missing, stopped_before_proof
from solver.driver.parts import Part


def summed_up(
    stored: list[Any], options: Options, reason: Reason | None, last: Part | None
) -> Result | None:
    """Of the reply of `parallel_sum_up.lua`. `last` has found a model or was stopped."""
    root, promise, count, seconds, packed, is_refuted, has_cubes = stored
    is_satisfied = last is not None and last.result.answer == "SAT"
    if not (reason or is_satisfied or is_refuted):
        return None
    whole = Checkpoint.summed([*map(Checkpoint.unpack, packed), *([last.counts] if last else ())])
    # The part at the root has named the algorithm and its promise for all the others.
    result = Result.model_validate_json(root)
    if last and has_cubes and not is_refuted:
        result, promise = last.result, last.promise and last.promise.model_dump_json()
    result.answer = "SAT" if is_satisfied else "UNSAT" if is_refuted else "UNKNOWN"
    result.stats.seconds, winner, cubes = float(seconds), result.algorithm, result.stats.cubes
    if last and is_satisfied:
        result.assignment, result.verified = last.result.assignment, last.result.verified
        result.stats.local_search = last.result.stats.local_search
        winner = next((engine.name for engine in last.result.engines if engine.answered), winner)
    if result.stats.bound:
        whole.report_in(result, Promise.model_validate_json(promise))
    if has_cubes:
        _report_cubes(result, whole, cubes.answered_by if cubes and not reason else None)
    else:
        result.stats.subtrees = int(count) + bool(last)
    result.engines = EngineShare.of(whole.work, None if result.answer == "UNKNOWN" else winner)
    if reason and is_refuted:
        result.reason = reason
        note_missing(result, options, stopped_before_proof(reason))
    elif reason and not is_satisfied:
        result.stop(reason, 0 if has_cubes else whole.explored, options)
    return result


def _report_cubes(result: Result, whole: Checkpoint, answered_by: Any) -> None:
    result.stats.cubes = CubeStats(
        refuted=whole.cubes["refuted"],
        explored=min(whole.explored, 1),
        share=round(whole.cubes["work"] / max(whole.work.total(), 1), 6),
        answered_by=answered_by,
    )
    if result.stats.cdcl:
        result.stats.cdcl = CdclStats(
            **{name: whole.cubes[name] for name in CdclStats.model_fields}
        )
