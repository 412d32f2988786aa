"""Questions that take CaDiCaL many calls. Each yields between calls, so that it can be stopped."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from satbound.contract.formula import Formula
from satbound.contract.options import Options

from ...clock import MILLISECOND

if TYPE_CHECKING:
    from . import Cdcl

# Of one call, after which the question can be stopped.
_WORK_AT_ONCE = 60 * MILLISECOND
# One reply brings models of so many literals together, which saves round trips on small ones.
_LITERALS_AT_ONCE = 10_000


def shown_variables(formula: Formula, options: Options) -> NDArray[np.int32]:
    """The variables that solutions list, and in which they must differ."""
    if options.project:
        return np.unique(np.array(options.project, np.int32))
    return np.arange(1, formula.variables + 1, dtype=np.int32)


def models(cdcl: "Cdcl", shown: NDArray[np.int32], most: int) -> Iterator[NDArray[np.int32] | None]:
    """Up to `most` models that differ in `shown`. If that was all, the answer ends as UNSAT."""
    found = models_per_reply = 0
    while cdcl.answer != "UNSAT" and found < most:
        if cdcl.answer == "SAT":
            model = cdcl.assignment()
            found += 1
            models_per_reply = _LITERALS_AT_ONCE // (len(model) + 1)
            yield model
            cdcl.add_clause(-model[shown - 1])
        else:
            yield None
        if found < most:
            # The reply may end on one more model, besides those that it has passed.
            passed = cdcl.pass_models(_WORK_AT_ONCE, min(most - found - 1, models_per_reply), shown)
            found += len(passed)
            yield from passed
        else:
            # One more try may show that the list is complete.
            cdcl.solve(_WORK_AT_ONCE)


def smaller_cores(cdcl: "Cdcl", core: list[int]) -> Iterator[list[int]]:
    """Shrink assumptions that are known to be refuted, by trying to do without each of them."""
    for spare in list(core):
        others = [literal for literal in core if literal != spare]
        while spare in core:
            yield core
            cdcl.solve(_WORK_AT_ONCE, others)
            if cdcl.answer == "SAT":
                break
            if cdcl.answer == "UNSAT":
                failed = set(cdcl.failed_assumptions())
                core = [literal for literal in others if literal in failed]
                yield core
