"""The options of a run, declared once for the library, the API and the command line."""

from collections.abc import Iterable
from typing import Annotated, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from satbound.contract.limits import MAX_SOLUTIONS, MAX_TRACED_LITERALS

AlgorithmName = Literal["auto", "clauses", "length", "chain", "sparse", "cdcl"]
Mode = Literal["fast", "paper"]

THE_FOUR: tuple[AlgorithmName, ...] = ("clauses", "length", "chain", "sparse")


def _lower(value: object) -> object:
    return value.lower() if isinstance(value, str) else value


def _not_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("must be a number")
    return value


def _numbers(value: object) -> object:
    if isinstance(value, str):
        value = value.strip("[] ").replace(",", " ").split()
    if not isinstance(value, Iterable) or isinstance(value, dict | bytes):
        raise ValueError("must be a list of numbers, such as 1,2")
    try:
        numbers = [int(str(item)) for item in value]
    except ValueError:
        raise ValueError("must be a list of whole numbers, such as 1,2") from None
    if 0 in numbers:
        raise ValueError("0 is no variable")
    return numbers


def _count_or_all(value: object) -> object:
    text = str(value).lower()
    if text != "all" and not (
        text.isdecimal() and len(text) < 9 and 0 < int(text) <= MAX_SOLUTIONS
    ):
        raise ValueError(f"must be `all`, or a number from 1 to {MAX_SOLUTIONS:,}")
    return text if text == "all" else int(text)


Numbers = Annotated[list[int], BeforeValidator(_numbers)]
AnyCase = BeforeValidator(_lower)
Number = BeforeValidator(_not_boolean)
Seed = Annotated[
    int, Field(ge=0, le=2**53, description="Varies the local search and `cdcl`."), Number
]
Timeout = Annotated[
    float, Field(gt=0, allow_inf_nan=False, description="Seconds of solving."), Number
]
MaxNodes = Annotated[
    Annotated[int, Field(ge=1, le=2**53), Number] | None,
    Field(description="Stop after this many search nodes; repeatable, unlike a timeout."),
]
DEFAULT_TIMEOUT = 300


class Limits(BaseModel):
    """When a run gives up."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    timeout: Timeout = DEFAULT_TIMEOUT
    max_nodes: MaxNodes = None


class CommonOptions(BaseModel):
    """The options that mean the same for every algorithm."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    mode: Annotated[Mode, AnyCase] = Field(
        default="fast",
        description="`paper` follows the published steps; `fast` keeps their bound and "
        "branches by lookahead.",
    )
    timeout: Timeout = DEFAULT_TIMEOUT
    max_nodes: MaxNodes = None


class Options(CommonOptions):
    """How to solve a formula."""

    algorithm: Annotated[AlgorithmName, AnyCase] = Field(
        default="auto", description="The algorithm to run; `auto` chooses one."
    )
    proof: bool = Field(default=False, description="Keep a DRAT proof of an UNSAT answer.")
    parallel: Annotated[int, Field(ge=1, le=1024), Number] = Field(
        default=1,
        description="How many of the service's workers may share the job. Above 1, it needs mode "
        "`fast` and rules out `cdcl`, `proof` and `max_nodes`.",
    )
    assumptions: Numbers | None = Field(default=None, description="Literals taken as true: 1,-2.")
    solutions: Annotated[int | Literal["all"], BeforeValidator(_count_or_all)] | None = Field(
        default=None, description=f"List this many solutions, or `all` up to {MAX_SOLUTIONS:,}."
    )
    project: Numbers | None = Field(
        default=None, description="The variables that solutions list, and differ in: 1,2."
    )
    verify: bool = Field(default=False, description="Check the proof of an UNSAT answer.")
    seed: Seed = 0
    trace: bool = Field(
        default=False,
        description=f"Record each rule and step, for a formula of up to {MAX_TRACED_LITERALS:,} "
        "literals.",
    )

    @property
    def is_yes_or_no(self) -> bool:
        return not (self.assumptions or self.solutions or self.verify)

    @model_validator(mode="after")
    def _questions_can_be_answered(self) -> Self:
        if self.solutions and (self.algorithm in THE_FOUR or self.mode == "paper"):
            raise ValueError(
                "`solutions` works with auto and cdcl in mode `fast`; the four's rules drop models"
            )
        if self.solutions and (self.proof or self.verify or self.max_nodes):
            raise ValueError(
                "`solutions` works with `assumptions`, `project`, `seed` and `timeout`, "
                "but not with `proof`, `verify` or `max_nodes`"
            )
        if self.project and (not self.solutions or min(self.project) < 0):
            raise ValueError("`project` takes variables, without signs, and works with `solutions`")
        if self.verify and self.algorithm not in ("auto", "clauses", "cdcl"):
            raise ValueError(
                f"`{self.algorithm}` writes no proof; `verify` works with clauses, cdcl and auto"
            )
        if self.parallel > 1 and not self.is_yes_or_no:
            raise ValueError("`assumptions`, `solutions` and `verify` work with `parallel` 1")
        return self

    @model_validator(mode="after")
    def _has_one_tree_to_trace(self) -> Self:
        if self.trace and (self.algorithm == "cdcl" or self.solutions or self.parallel > 1):
            raise ValueError(
                "`trace` works with auto, clauses, length, chain and sparse, without `solutions` "
                "or `parallel`"
            )
        return self

    @model_validator(mode="after")
    def _work_together(self) -> Self:
        if self.algorithm == "cdcl" and self.mode == "paper":
            raise ValueError(
                "mode `paper` does not apply to `cdcl`; it is for auto, clauses, length, chain "
                "and sparse"
            )
        if self.proof and self.algorithm not in ("auto", "clauses", "cdcl"):
            raise ValueError(
                f"`{self.algorithm}` writes no proof; `proof` works with clauses, cdcl and auto"
            )
        is_plain = self.mode == "fast" and not self.proof and self.max_nodes is None
        if self.parallel > 1 and (self.algorithm == "cdcl" or not is_plain):
            raise ValueError(
                "`parallel` works with auto, clauses, length, chain and sparse in mode `fast`, "
                "without `proof` or `max_nodes`"
            )
        return self
