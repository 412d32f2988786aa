"""One worker of a parallel job, which runs one subproblem after another through the driver."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Literal, NamedTuple, cast

from satbound.contract.engines import AUTO, ENGINES
from satbound.contract.formula import Formula
from satbound.contract.options import Options
from satbound.contract.result import CubeStats, Result

from ..cleaning import cleaned
from ..driver import Driver
from ..driver.checkpoint import Checkpoint
from ..driver.subtrees import WHOLE_FORMULA, Subtree
from ..engine import Engine
from ..portfolio.choice import first_choice
from ..portfolio.shares import TABLE
from ..portfolio.situation import GENERALIST, LOCAL_SEARCH
from .cubes import Conqueror, Cube
from .ending import Ending
from .sharing import Sharing
from .subproblems import Seed, Subproblem
from .team import Clauses, Plan, Team

# A core or a proof is for the whole formula, so it is left until every subproblem is refuted.
_ONLY_DECIDING = {
    "assumptions": None,
    "proof": False,
    "proof_format": "drat",
    "verify": False,
    "clause_core": False,
}
_ANSWERED_BY: dict[str, Literal["whole formula", "cubes", "another seed"]] = {
    "whole formula": "whole formula",
    "other seeds": "another seed",
    # Released clients know only these three values.
    "another solver": "whole formula",
    "cubes": "cubes",
}


class Outcome(NamedTuple):
    result: Result  # of this subproblem alone
    counts: Checkpoint
    remaining: (
        Sequence[Subproblem] | None
    )  # None if it was stopped, and all of it must be searched again
    refutes_all: bool
    reduction: Clauses | None  # for seeds, if the whole formula was split and allows them


def _report(result: Result, subproblem: Subproblem, has_shared: bool) -> str:
    """The result of a subproblem that speaks for the whole job, as it is stored."""
    if has_shared or not isinstance(subproblem, Subtree):
        answered_by = None if result.answer == "UNKNOWN" else _ANSWERED_BY[subproblem.kind]
        result.stats.cubes = CubeStats(answered_by=answered_by)
    return result.model_dump_json(exclude={"assignment"})


class Searcher:
    """Its local search and its outside solvers go on from one subproblem to the next."""

    def __init__(self, formula: Formula, options: Options, variation: int = 0) -> None:
        """`variation` differs between workers, so that their local searches differ too."""
        self.formula = formula.with_units(options.assumptions) if options.assumptions else formula
        self._options, self._variation = options.model_copy(update=_ONLY_DECIDING), variation
        self.beside_trees: dict[str, Engine] = {}
        self._reduction: Clauses = []
        # The seed that it had last, and the engine that goes on with it.
        self._seed: Seed | None = None
        self._seeded: Engine | None = None
        self._conqueror: Conqueror | None = None

    def reduce_by(self, reduction: Clauses) -> None:
        """Seeds and cubes are of the formula with these clauses. Trees never see them."""
        if reduction != self._reduction:
            self.release()
            self._reduction = reduction
            vars(self).pop("_reduced", None)

    @cached_property
    def _reduced(self) -> Formula:
        """The formula of seeds and cubes."""
        if not self._reduction:
            return cleaned(self.formula)
        return cleaned(self.formula).with_clauses(Formula.from_clauses(self._reduction))

    def search(self, start: Checkpoint, plan: Plan, team: Team | None = None) -> Outcome:
        """Search `start.rest` as planned, and split what is left of it."""
        subproblem, team = cast(Subproblem, start.rest), team or Team()
        is_new_seed = isinstance(subproblem, Seed) and subproblem != self._seed
        driver = self._driver_for(start, plan)
        ending = Ending(driver, subproblem, plan, team, self._conqueror)
        sharing = Sharing(driver, team, self.formula, self._reduction)

        def pauses() -> bool:
            if subproblem == WHOLE_FORMULA:
                sharing.share_if_due()
            return ending.is_due()

        result = driver.run(team.watch, pauses, team.backstop)
        engines = driver.portfolio.engines.items()
        self.beside_trees |= {n: own for n, own in engines if ENGINES[n].joins == "any tree"}
        if result.reason:
            # A halt has ended CaDiCaL's process.
            self.release()
        counts = sharing.not_yet_shared(driver.own_counts(), subproblem)
        counts.parts.update(self._kinds_done(subproblem, is_new_seed))
        remaining = ending.remaining if result.answer == "UNKNOWN" else []
        covers_all = subproblem == WHOLE_FORMULA or isinstance(subproblem, Seed)
        refutes_all = covers_all and result.answer == "UNSAT"
        if subproblem == WHOLE_FORMULA or refutes_all or result.answer == "SAT":
            counts = replace(counts, reported=_report(result, subproblem, sharing.has_shared))
        if subproblem != WHOLE_FORMULA or not remaining:
            return Outcome(result, counts, remaining, refutes_all, reduction=None)
        # The subtrees take the place of any cubes. Should they stall, workers go back to seeds.
        reduction = sharing.reduction() if GENERALIST in driver.portfolio.engines else None
        return Outcome(result, replace(counts, drops_cubes=True), remaining, False, reduction)

    def _driver_for(self, start: Checkpoint, plan: Plan) -> Driver:
        if isinstance(start.rest, Subtree):
            return self._driver_of_a_tree(start, plan)
        options = self._options.model_copy(update={"algorithm": GENERALIST})
        if isinstance(start.rest, Seed):
            running = {start.rest.engine: self._engine_for(start.rest)}
        else:
            self._conqueror = self._conqueror or Conqueror(self._reduced, options.seed)
            running = {GENERALIST: self._conqueror}
        return Driver(self._reduced, options, start, running=running)

    def _driver_of_a_tree(self, start: Checkpoint, plan: Plan) -> Driver:
        options, running = self._options, self.beside_trees
        if start.rest != WHOLE_FORMULA and options.algorithm == AUTO:
            # The other engines have had their chance, or this tree would not have been split.
            first, _ = first_choice(self.formula, options)
            options = options.model_copy(update={"algorithm": first})
        # Each worker has a local search, and together they should lead for as long as one would.
        # So each gets an equal part of that lead, and is charged an equal part of what is used.
        table = replace(TABLE, walk_first_part=TABLE.walk_first_part / plan.workers)
        work = Counter({name: own.work for name, own in running.items()})
        work |= Counter({LOCAL_SEARCH: int(plan.walk_work / plan.workers)})
        start = replace(start, work=work)
        driver = Driver(self.formula, options, start, variation=self._variation, running=running)
        driver.portfolio.table = table
        return driver

    def _engine_for(self, seed: Seed) -> Engine:
        """It keeps one such engine, since each holds a copy of the formula."""
        if self._seeded and seed != self._seed:
            self._seeded.release()
        if not self._seeded or seed != self._seed:
            self._seed, self._seeded = seed, seed.new_engine(self._reduced, self._options)
        return self._seeded

    def _kinds_done(self, subproblem: Subproblem, is_new_seed: bool) -> dict[str, float]:
        if isinstance(subproblem, Cube) and (conqueror := self._conqueror):
            return {"cubes": len(conqueror.refuted), "portion of cubes": conqueror.explored}
        return {subproblem.kind: 1} if subproblem.kind == "subtrees" or is_new_seed else {}

    def release(self) -> None:
        for engine in (self._seeded, self._conqueror):
            if engine:
                engine.release()
        self._seed = self._seeded = self._conqueror = None
