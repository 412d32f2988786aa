"""`solve`: one formula in, one checked result out."""

from collections.abc import Callable
from typing import Any

from satbound.contract.asking import options_for
from satbound.contract.formula import Formula, FormulaOrClauses, as_formula
from satbound.contract.limits import MAX_PROOF_BYTES
from satbound.contract.options import THE_FOUR, Options
from satbound.contract.result import Reason, Result

from .auto import Auto, first_choice
from .cdcl import Cdcl
from .drat import ProofLog
from .engine import Engine
from .questions import add_core, all_solutions, verify
from .registry import prepare_proofs, prepared
from .sharing import Shared
from .slices import search
from .tracing import NOTES_FOR_A_TRACE, trace_of
from .verify import check_model
from .walker import Walker
from .watchdog import Watch, Watchdog


def solve(
    formula: FormulaOrClauses,
    *,
    watch: Watch | None = None,
    max_proof_bytes: int = MAX_PROOF_BYTES,
    **options: Any,
) -> Result:
    """Solve a `Formula`, or clauses such as `[[1, -2], [2]]`. See `Options` for the options.

    `watch` gets a `Progress` ten times a second, on another thread. If it returns True, the
    search stops with the reason `cancelled` and the statistics so far.
    """
    chosen = Options(**options)
    if chosen.parallel > 1:
        raise ValueError("`parallel` needs the service's workers; this process can use only one")
    given = as_formula(formula)
    chosen = options_for(given, chosen)
    formula = given.with_units(chosen.assumptions) if chosen.assumptions else given
    if chosen.solutions:
        result = all_solutions(formula, chosen, watch)
    else:
        with_proof = chosen.model_copy(update={"proof": chosen.proof or chosen.verify})
        result = _decide(formula, with_proof, watch, max_proof_bytes)
    if result.answer == "UNSAT" and chosen.verify:
        verify(result, formula, chosen, watch)
        result.proof = result.proof if chosen.proof else None
    if result.answer == "UNSAT" and chosen.assumptions and chosen.algorithm not in THE_FOUR:
        add_core(result, given, chosen, watch)
    return result


def _decide(
    formula: Formula, options: Options, watch: Watch | None, max_proof_bytes: int
) -> Result:
    engine = _engine(formula, options, max_proof_bytes)
    with Watchdog(engine, options.timeout, watch) as watchdog:
        reason = search(engine, watchdog, options.max_nodes)
    result = finish(engine, formula, options, reason, watchdog.seconds)
    if options.trace and isinstance(engine, Shared) and result.stats.bound:
        result.with_trace(trace_of(engine.tree, result, options.assumptions or []))
    return result


def finish(
    engine: Engine, formula: Formula, options: Options, reason: Reason | None, seconds: float
) -> Result:
    result = engine.result(seconds)
    if reason:
        result.stop(reason, engine.explored, options)
    elif result.answer == "SAT":
        assignment = engine.assignment()
        check_model(formula, assignment)
        result.assignment, result.verified = assignment.tolist(), True
    return result


def _engine(formula: Formula, options: Options, max_proof_bytes: int) -> Engine:
    def proof() -> ProofLog | None:
        return ProofLog(max_proof_bytes) if options.proof else None

    if options.proof:
        prepare_proofs()
    if options.algorithm == "cdcl":
        return Cdcl(formula, proof(), options.seed)
    return tree_engine(formula, options, proof, Walker(formula, options.seed))


def tree_engine(
    formula: Formula, options: Options, proof: Callable[[], ProofLog | None], walker: Walker
) -> Shared:
    """One of the four, or `auto`. In `paper` mode the tree has no helper."""
    is_fast, is_auto = options.mode == "fast", options.algorithm == "auto"
    name, reason = first_choice(formula, options) if is_auto else (options.algorithm, "")
    tree = prepared(name)(formula, options.mode, proof())
    if options.trace:
        tree.take_notes(NOTES_FOR_A_TRACE)
    if not is_auto:
        return Shared(tree, walker if is_fast else None)
    if not is_fast:
        return Auto(tree, None, reason)
    return Auto(tree, Cdcl(formula, proof(), options.seed), reason, walker)
