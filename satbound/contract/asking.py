"""What a file asks by its own lines, joined with the options that came with it."""

from satbound.contract.formula import Formula, FormulaError, FormulaTooLarge
from satbound.contract.limits import MAX_SOLUTION_LITERALS, MAX_TRACED_LITERALS
from satbound.contract.options import Options


def options_for(formula: Formula, options: Options) -> Options:
    """Raises a `ValueError` if the two do not fit together."""
    added: dict[str, object] = {}
    if formula.assumptions:
        added["assumptions"] = [*formula.assumptions, *(options.assumptions or ())]
    if options.solutions and not options.project and formula.projection:
        added["project"] = formula.projection
    if added:
        options = Options.model_validate(options.model_dump() | added)
    for name, numbers in (("assumptions", options.assumptions), ("project", options.project)):
        if (largest := max(map(abs, numbers or [0]))) > formula.variables:
            raise FormulaError(f"{name}: the formula has no variable {largest}")
    if (
        options.solutions
        and len(options.project or range(formula.variables)) > MAX_SOLUTION_LITERALS
    ):
        raise FormulaError(
            f"solutions may list {MAX_SOLUTION_LITERALS:,} literals in all; "
            "`project` on fewer variables"
        )
    size = max(len(formula.literals), formula.clause_count, len(options.assumptions or ()))
    if options.trace and size > MAX_TRACED_LITERALS:
        raise FormulaTooLarge(
            f"`trace` works for up to {MAX_TRACED_LITERALS:,} literals, and this formula "
            f"has {size:,}"
        )
    return options
