"""What a search reports."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Literal, Self

from pydantic import BaseModel, Field, PrivateAttr, model_validator

from satbound.contract.advice import advice_for
from satbound.contract.engines import ENGINES, ProofFormat, has_tree, rows_of
from satbound.contract.options import Mode, Options
from satbound.contract.trace import Trace
from satbound.contract.tree import Answer as Answer
from satbound.contract.tree import Size as Size
from satbound.contract.tree import Tree
from satbound.contract.words import counted

if TYPE_CHECKING:
    from solver.proofs.log import ProofLog
    from solver.tree.recording import Recording

Reason = Literal["timeout", "max_nodes", "memory", "cancelled"]


class Measures(BaseModel):
    """The size of a formula as submitted."""

    variables: int = Field(description="The largest variable, declared or used.")
    clauses: int
    length: int = Field(description="Literal occurrences in all clauses.")
    max_width: int = Field(description="Literals in the longest clause.")
    max_degree: int = Field(description="Occurrences of the most frequent variable.")


class EngineShare(BaseModel):
    """An engine that ran. A result stored by 0.3 or earlier lacks the fields that may be null."""

    name: str
    share: float = Field(description="Its part of the work, from 0 to 1.")
    answered: bool
    count: int | None = Field(default=None, description="What it has done in all, in `unit`.")
    unit: str | None = Field(default=None, description="Such as nodes, conflicts or flips.")
    parts: dict[str, float] | None = Field(
        default=None,
        description="In a parallel job, its share divided among the `whole formula`, "
        "`another solver`, `other seeds`, `cubes` and `subtrees`.",
    )
    reduced: bool = Field(
        default=False, description="The engine that answered had the clauses which this one added."
    )

    @classmethod
    def of(
        cls, work: Mapping[str, int], counts: Mapping[str, int], winner: str | None = None
    ) -> list[Self]:
        """The busiest comes first."""
        total = sum(work.values())
        return [
            cls(
                name=name,
                share=round(spent / total, 6),
                answered=name == winner,
                count=counts.get(name, 0),
                unit=ENGINES[name].counts,
            )
            for name, spent in sorted(work.items(), key=lambda item: -item[1])
        ]


class Progress(BaseModel):
    """A running search."""

    nodes: int
    explored: float = Field(description="The estimated share of the tree that is done, 0 to 1.")
    seconds: float
    cubes: int | None = Field(
        default=None, description="The refuted cubes, if it has cubes; `explored` is their share."
    )
    answer: Answer | None = Field(default=None, description="Set while a later stage runs.")
    stage: str | None = Field(
        default=None, description="With `answer`: `core`, `proof`, `check` or `solutions`."
    )
    engines: list[EngineShare] = Field(default=[], description="So far, the busiest first.")
    seconds_left: float | None = Field(
        default=None, description="A rough estimate, while a tree search leads at a steady pace."
    )
    advice: str | None = Field(default=None, description="Why the `stage` may not end in time.")


class Vector(BaseModel):
    """A measured branching vector: how far the measure fell in each child."""

    vector: list[Size]
    count: int
    factor: float = Field(description="The x for which the sum of x ** -drop is 1.")


class Promise(BaseModel):
    """What an algorithm guarantees for one formula."""

    measure: str = Field(description="What the bound is exponential in.")
    size: Size = Field(description="That measure of this formula.")
    base: float
    log10_leaves: float = Field(
        description="The most leaves this program may use, as log10. Each sub-search that the "
        "theorem does not cover raises it."
    )
    log10_published: float | None = Field(
        default=None,
        description="The leaves that the theorem allows this mode, fixed before the search.",
    )

    @classmethod
    def published(cls, measure: str, size: float, base: float, constant: float = 1) -> Self:
        """constant * base ** size leaves."""
        log10 = math.log10(constant) + size * math.log10(base)
        return cls(
            measure=measure,
            size=size,
            base=round(base, 7),
            log10_leaves=log10,
            log10_published=log10,
        )


class Bound(Promise):
    """The tree against its theorem. A result stored by 0.1 lacks the fields that may be null."""

    observed_base: float = Field(description="leaves ** (1 / size).")
    worst_factor: float = Field(description="The largest factor of any measured vector.")
    violations: int = Field(description="Checks of the audit that failed.")
    kept: bool | None = Field(
        default=None, description="The leaves stayed within `log10_published`."
    )
    audited: int | None = Field(
        default=None, description="Branchings that had a check of their own."
    )


Stage = Literal["branching", "late-handover", "local-search"]


class ChainStats(BaseModel):
    """What Liu's algorithm did, on the whole formula or as a sub-search."""

    k: int = Field(description="The clause width that set the bound.")
    chains: dict[str, int] = Field(description="How often a chain grew to each type.")
    max_weight: float = Field(description="The largest weight of chains at a node that branched.")
    stage: Stage = Field(description="The latest stage that the search reached.")
    balls: int = Field(description="Hamming balls that the ball search entered.")
    local_search_base: float | None = Field(
        default=None, description="If the ball search ran, the base that its codes really give."
    )


class CdclStats(BaseModel):
    """CaDiCaL's own counters."""

    conflicts: int = 0
    decisions: int = 0
    propagations: int = 0
    restarts: int = 0

    def in_words(self) -> str:
        return f"search: {self.conflicts} conflicts, {self.decisions} decisions"


class ParityStats(BaseModel):
    """The XOR constraints that were recovered from the clauses."""

    constraints: int = 0
    variables: int = Field(default=0, description="Those that occur in the constraints.")
    rank: int = Field(default=0, description="The independent constraints, when elimination ended.")

    def in_words(self) -> str:
        return f"elimination: {self.constraints} XOR constraints"


class SymmetryStats(BaseModel):
    """What symmetry reduction gave to `cdcl`."""

    fixed: int = Field(default=0, description="Literals made true, without those that followed.")
    cuts: int = Field(default=0, description="2-clauses that were added.")
    rounds: int = Field(default=0, description="How often the symmetries were looked for anew.")

    def in_words(self) -> str:
        fixed, cuts = counted(self.fixed, "literal"), counted(self.cuts, "cut")
        return f"symmetry reduction: {fixed} fixed, {cuts} added"


class CubeStats(BaseModel):
    """What the workers of a parallel job did beside the one on the whole formula."""

    refuted: int = Field(default=0, description="The cubes that they refuted.")
    explored: float = Field(default=0, description="The part of all assignments in those, 0 to 1.")
    share: float = Field(default=0, description="The cubes' part of the work, from 0 to 1.")
    answered_by: Literal["whole formula", "cubes", "another seed"] | None = Field(
        default=None, description="Kissat has the `whole formula` too; `engines` tells them apart."
    )
    seeds: int | None = Field(default=None, description="How many other seeds they tried.")

    def in_words(self) -> str:
        seeds, cubes = counted(self.seeds or 0, "other seed"), counted(self.refuted, "cube")
        words = f"further workers: {seeds} tried, {cubes} refuted"
        if self.refuted:
            words += f" ({self.explored:.1%} of all assignments, {self.share:.1%} of the work)"
        return f"{words}; the answer came from: {self.answered_by}" if self.answered_by else words


class LocalSearchStats(BaseModel):
    """The local search that runs beside a tree in `fast` mode."""

    flips: int
    found_model: bool = Field(
        description="The model is its own, and not a leaf that the tree reached."
    )

    def in_words(self) -> str | None:
        found = f"the local search found the model, after {self.flips} flips"
        return found if self.found_model else None


class Stats(BaseModel):
    """The search tree in numbers, sub-algorithms included."""

    nodes: int = 0
    leaves: int = 0
    max_depth: int = 0
    seconds: float = 0
    nodes_by_depth: list[int] = []
    reductions: dict[str, int] = Field(default={}, description="How often each rule fired.")
    branchings: dict[str, int] = Field(default={}, description="How often each step branched.")
    vectors: list[Vector] = Field(default=[], description="The most frequent measured vectors.")
    bound: Bound | None = None
    subtrees: int | None = Field(default=None, description="How many a parallel job was cut into.")
    chain: ChainStats | None = Field(default=None, description="Set if `chain` ran.")
    cdcl: CdclStats | None = Field(default=None, description="Set for `cdcl`, which has no tree.")
    parity: ParityStats | None = Field(
        default=None, description="Set for `parity`, which has no tree."
    )
    local_search: LocalSearchStats | None = Field(default=None, description="Set if it ran.")
    cubes: CubeStats | None = Field(
        default=None, description="Set if further workers had Kissat, other seeds or cubes."
    )
    symmetry: SymmetryStats | None = Field(default=None, description="Set if it found any.")
    paper_share: float | None = Field(
        default=None,
        description="The share of branchings that were the paper's own steps; null without any.",
    )

    @model_validator(mode="after")
    def _count_paper_steps(self) -> Self:
        if total := sum(self.branchings.values()):
            own = (times for key, times in self.branchings.items() if not key.endswith("lookahead"))
            self.paper_share = sum(own) / total
        return self


class Effort(BaseModel):
    """How far an algorithm had come when the other one ended."""

    algorithm: str
    work: int = Field(description="In the unit by which the two were given their shares.")
    nodes: int | None = None
    explored: float | None = None
    conflicts: int | None = None


class Selection(BaseModel):
    """What `auto` did."""

    first: str = Field(description="The bounded algorithm that it started with.")
    reason: str
    other: Effort | None = Field(description="Set if two algorithms shared the work.")


class Proof(BaseModel):
    """The proof of an UNSAT answer."""

    available: bool = Field(description="False if the proof was lost; `detail` says how.")
    size: int | None = Field(description="In bytes of text.")
    detail: str | None = None
    format: ProofFormat = "drat"
    engine: str | None = Field(default=None, description="The one that wrote it.")
    _log: "ProofLog | None" = PrivateAttr(default=None)

    @classmethod
    def lost(cls, detail: str) -> Self:
        return cls(available=False, size=None, detail=detail)

    @property
    def log(self) -> "ProofLog":
        """The proof itself, in the process that found it."""
        if self._log is None:
            raise LookupError(self.detail or "The proof is on the server that found it.")
        return self._log


class Result(BaseModel):
    """An answer and how it was found."""

    answer: Answer
    reason: Reason | None = Field(
        default=None, description="Why the answer is UNKNOWN, or why the work after it stopped."
    )
    algorithm: str = Field(
        description="The algorithm that answered, never `auto`; for `auto` it may be `parity`. "
        "It is `cdcl` after an answer from Kissat too."
    )
    mode: Mode
    assignment: list[int] | None = Field(
        default=None, description="For SAT, one signed literal per variable, in order."
    )
    verified: bool = Field(
        default=False, description="Separate code checked the answer against the formula."
    )
    stats: Stats
    selection: Selection | None = Field(default=None, description="Set for `auto`.")
    proof: Proof | None = Field(default=None, description="Set for UNSAT, if one was asked for.")
    estimated_nodes: float | None = Field(
        default=None, description="For UNKNOWN, the size of the whole tree, once some is explored."
    )
    advice: str | None = Field(
        default=None, description="For UNKNOWN, what to try next; or why UNSAT is not verified."
    )
    core: list[int] | None = Field(default=None, description="Assumptions that suffice for UNSAT.")
    core_minimal: bool | None = Field(default=None, description="None of `core` is spare.")
    solutions: list[list[int]] | None = Field(
        default=None, description="If asked for; each checked."
    )
    complete: bool | None = Field(default=None, description="There are no other solutions.")
    engines: list[EngineShare] = Field(default=[], description="Those that ran, the busiest first.")
    dropped: dict[str, str] = Field(
        default={}, description="Outputs that were left out or cut short, each with the reason."
    )
    clause_core: list[int] | None = Field(
        default=None,
        description="The positions, from 1, of submitted clauses that suffice for UNSAT together "
        "with any assumptions. Some may be spare.",
    )
    core_clauses: list[list[int]] | None = Field(
        default=None, description="The clauses at those positions, up to 10,000 literals."
    )
    _recording: "Recording | None" = PrivateAttr(default=None)
    _trace: "Trace | None" = PrivateAttr(default=None)

    @property
    def satisfiable(self) -> bool | None:
        """None for UNKNOWN. A result itself is always true in an `if`."""
        return None if self.answer == "UNKNOWN" else self.answer == "SAT"

    @property
    def answered_by(self) -> list[str]:
        """The engine that answered, after any whose clauses it had. Empty for UNKNOWN."""
        reducers = [engine.name for engine in self.engines if engine.reduced]
        return reducers + [engine.name for engine in self.engines if engine.answered]

    @property
    def recording(self) -> "Recording | None":
        """The tree in the compact form in which it is merged and stored."""
        return self._recording

    @property
    def tree(self) -> Tree | None:
        """The top of the search tree, in the process that searched it. `cdcl` has none."""
        return self._recording.tree() if self._recording and self.stats.nodes else None

    @property
    def trace(self) -> "Trace | None":
        """If it was asked for, in the process that searched. `cdcl` and `parity` have none."""
        return self._trace

    def with_trace(self, trace: "Trace") -> Self:
        self._trace = trace
        return self

    def with_recording(self, recording: "Recording") -> Self:
        self._recording = recording
        return self

    def with_proof(self, log: "ProofLog | None") -> Self:
        if log and self.answer == "UNSAT":
            log.finish()
            self.proof = Proof.lost(log.loss) if log.loss else Proof(available=True, size=log.size)
            self.proof.format, self.proof.engine = log.format, log.engine
            self.proof._log = None if log.loss else log
        return self

    def drop(self, output: str, cause: str) -> None:
        """Give up the `tree`, `trace`, `proof` or `clause_core`. The answer stands."""
        self.dropped[output] = detail = f"The {output.replace('_', ' ')} was lost: {cause}."
        if output == "proof":
            self.proof = Proof.lost(detail)
        elif output == "clause_core":
            self.clause_core = self.core_clauses = None
        elif output == "trace":
            self._trace = None
        else:
            self._recording = None

    def stop(self, reason: Reason, explored: float, options: Options) -> None:
        """Note why the answer is UNKNOWN, and how much was left."""
        self.reason = reason
        # Far down, the share underflows, and the estimate would mean nothing anyway.
        if has_tree(self.algorithm) and explored > 1e-290:
            self.estimated_nodes = float(f"{self.stats.nodes / explored:.2g}")
        shares = {engine.name: engine.share for engine in self.engines} or {self.algorithm: 1.0}
        is_far = (self.estimated_nodes or 0) > max(self.stats.nodes, 1)
        self.advice = advice_for(reason, options, shares, self.estimated_nodes if is_far else None)

    @classmethod
    def unsearched(cls, options: Options, reason: Reason | None) -> "Result":
        """The result of a search that ended before it had anything to report."""
        algorithm = rows_of(options.algorithm)[0].name
        return cls(
            answer="UNKNOWN", reason=reason, algorithm=algorithm, mode=options.mode, stats=Stats()
        )


class Analysis(BaseModel):
    """A formula's size, and what each algorithm would guarantee for it."""

    formula: Measures
    warnings: list[str]
    bounds: dict[str, Promise] = Field(description="By algorithm.")
    log10_assignments: float | None = Field(
        default=None, description="2^n for the n variables that occur, to set beside the bounds."
    )


class Supports(BaseModel):
    """What an algorithm accepts. Some of its options rule each other out."""

    modes: list[Mode]
    options: list[str]


class AlgorithmInfo(BaseModel):
    """An algorithm, its guarantee, and what the keys of its statistics mean."""

    name: str
    paper: str | None
    measure: str | None
    bound: str | None
    guarantee: str = Field(description="What this program promises, and where it departs.")
    reductions: dict[str, str]
    branchings: dict[str, str]
    titles: dict[str, str] = Field(default={}, description="Each key in the paper's words.")
    terms: dict[str, str] = Field(default={}, description="Definitions of the words used here.")
    terms_by_key: dict[str, list[str]] = Field(default={}, description="Those that each key uses.")
    supports: Supports | None = None
