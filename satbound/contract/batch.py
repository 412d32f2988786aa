"""A batch: many files, times algorithms, times modes. Each of those runs ends as one row."""

from collections.abc import Iterable
from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from satbound.contract.engines import modes_of
from satbound.contract.job import Status
from satbound.contract.options import (
    THE_FOUR,
    AlgorithmName,
    Limits,
    Mode,
    Numbers,
    Options,
    Seed,
)
from satbound.contract.result import Answer, Measures, Result

PlotKind = Literal["cactus", "scatter", "growth"]
# Of a longer name, the end is kept.
LONGEST_FILE_NAME = 1024

_BOUND_COLUMNS = {
    *("measure", "size", "base", "log10_leaves", "observed_base", "violations"),
    *("log10_published", "kept", "audited"),
}


def _names(value: object) -> object:
    """A list, comma-separated text, or a list of such texts; each name counts once."""
    texts = [value] if isinstance(value, str) else value
    if not isinstance(texts, Iterable) or isinstance(texts, dict | bytes):
        return value
    words = (word for text in texts for word in str(text).replace(",", " ").split())
    return list(dict.fromkeys(filter(None, (word.strip("[]\"'").lower() for word in words))))


class BatchOptions(Limits):
    """What to run on each file. The limits apply to each run."""

    algorithms: Annotated[list[AlgorithmName], BeforeValidator(_names)] = Field(
        default=list(THE_FOUR), min_length=1, description="Such as clauses,cdcl. Default: the four."
    )
    modes: Annotated[list[Mode], BeforeValidator(_names)] = Field(
        default=["fast"], min_length=1, description="The modes; by default fast. `cdcl` runs once."
    )
    assumptions: Numbers | None = Field(default=None, description="Literals taken as true: 1,-2.")
    seed: Seed = 0

    def runs(self) -> list[Options]:
        """The runs on one file, in their order."""
        shared = self.model_dump(exclude={"algorithms", "modes"}, exclude_unset=True)
        return [
            Options(algorithm=algorithm, mode=mode, **shared)
            for algorithm in self.algorithms
            for mode in (self.modes if has_modes(algorithm) else modes_of(algorithm))
        ]


class Row(BaseModel):
    """One run. Programs read columns by their place, so new ones go at the end."""

    model_config = ConfigDict(frozen=True)

    file: str
    algorithm: str = Field(description="The one that was asked for; see `answered_by`.")
    answer: Answer = "UNKNOWN"
    nodes: int | None = None
    leaves: int | None = None
    seconds: float | None = None
    measure: str | None = None
    size: int | float | None = None
    base: float | None = None
    log10_leaves: float | None = None
    observed_base: float | None = Field(default=None, description="Null without an answer.")
    violations: int | None = None
    reason: str | None = Field(default=None, description="As in a result, or `failed`.")
    mode: Mode
    branchings: int | None = None
    paper_share: float | None = None
    log10_published: float | None = None
    kept: bool | None = None
    audited: int | None = None
    variables: int
    clauses: int
    length: int
    max_width: int
    max_degree: int
    answered_by: str | None = Field(default=None, description="For `auto`, the one that ended.")
    timeout: float
    max_nodes: int | None = None
    error: str | None = Field(default=None, description="The fault, if the run failed.")
    job: str | None = Field(default=None, description="The id of its job, if it ran on a server.")
    seed: int | None = None
    digest: str | None = Field(
        default=None, description="Of the file's bytes, by which `satbound compare` resumes."
    )
    engine: str | None = Field(
        default=None, description="The one that answered, as in `local-search` or `symmetry+cdcl`."
    )

    @classmethod
    def of(cls, file: str, formula: Measures, options: Options, result: Result) -> "Row":
        asked = options.model_dump(include={"algorithm", "mode", "timeout", "max_nodes", "seed"})
        return cls(file=file, **formula.model_dump(), **asked, **outcome_of(result))

    @property
    def configuration(self) -> str:
        return configuration(self.algorithm, self.mode)

    entrant = configuration  # its released name

    @property
    def was_run(self) -> bool:
        """A run that someone cancelled says nothing about its algorithm."""
        return self.reason != "cancelled"


def has_modes(algorithm: str) -> bool:
    return len(modes_of(algorithm)) > 1


def configuration(algorithm: str, mode: str) -> str:
    """The name of an algorithm in a mode, as plots use it."""
    return f"{algorithm}/{mode}" if has_modes(algorithm) else algorithm


def outcome_of(result: Result) -> dict[str, Any]:
    """The columns of a row that come from the result."""
    stats, is_answered = result.stats, result.answer != "UNKNOWN"
    bound = stats.bound.model_dump(include=_BOUND_COLUMNS) if stats.bound else {}
    return {
        **bound,
        "answer": result.answer,
        "reason": result.reason,
        "answered_by": result.algorithm if is_answered else None,
        "engine": "+".join(result.answered_by) or None,
        "nodes": stats.nodes,
        "leaves": stats.leaves,
        "seconds": stats.seconds,
        "branchings": sum(stats.branchings.values()),
        "paper_share": stats.paper_share,
        # A part of a tree would make any algorithm look good.
        "observed_base": bound.get("observed_base") if is_answered else None,
    }


class Score(BaseModel):
    """One algorithm in one mode, over its runs so far. Cancelled runs are left out."""

    algorithm: str
    mode: Mode
    runs: int = 0
    answered: int = 0
    par2: float | None = Field(
        default=None,
        description="Mean seconds, where a run without an answer counts as twice its timeout.",
    )
    branchings: int = Field(default=0, description="In all its runs.")
    bounds_not_kept: int = 0


class FileNote(BaseModel):
    """What the reader has to say about a file."""

    file: str
    detail: str
    line: int | None = None


class Batch(BaseModel):
    """Files, the runs on them, and how far those have come."""

    id: str
    status: Status
    name: str = Field(description="The `name` option, the one upload's name, or a count of files.")
    options: BatchOptions
    files: int = Field(description="The formulas that were read.")
    total: int = Field(description="The runs. Run number i, from 0, is the job `{id}_{i}`.")
    ended: int = Field(default=0, description="The rows so far.")
    refused: list[FileNote] = Field(default=[], description="Files that could not be read.")
    warnings: list[FileNote] = Field(default=[], description="The reader's first 1,000.")
    summary: list[Score] = []
    disagreements: list[str] = Field(
        default=[], description="Files with both a SAT and an UNSAT answer, which is a bug."
    )
    created_at: datetime
    finished_at: datetime | None = None
    error: str | None = Field(default=None, description="The fault, once `failed`.")

    @property
    def has_ended(self) -> bool:
        return self.status not in ("queued", "running")


class BatchPage(BaseModel):
    """Some batches, newest first."""

    batches: list[Batch]
    next: str | None = Field(description="The `cursor` of the next page, if there is one.")
