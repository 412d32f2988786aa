"""The options of a search, declared once for the library, the API and the command line."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from satbound.contract.combinations import refusal
from satbound.contract.engines import AUTO, ProofFormat, rows_of
from satbound.contract.engines import Mode as Mode
from satbound.contract.limits import MAX_SOLUTIONS, MAX_TRACED_LITERALS

ALGORITHMS = (AUTO, *(row.name for row in rows_of(AUTO)))
THE_FOUR = tuple(row.name for row in rows_of(AUTO) if row.has_tree)

# Of a job or a batch. Given more than once, their values are joined.
LIST_OPTIONS = ("assumptions", "project", "algorithms", "modes")

if TYPE_CHECKING:
    AlgorithmName = str
else:
    AlgorithmName = Literal[ALGORITHMS]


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
    if text != "all" and not (text.isdecimal() and len(text) <= 9 and int(text) > 0):
        raise ValueError("must be `all`, or a number from 1 to 999,999,999")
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
    """When a search gives up."""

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
        default="auto",
        description="`auto` shares the work among all engines, and is usually quickest. `cdcl` is "
        "CaDiCaL. The others are the four papers' tree searches, with their bounds.",
    )
    proof: bool = Field(default=False, description="Keep a proof of an UNSAT answer.")
    parallel: Annotated[int, Field(ge=1, le=1024), Number] = Field(
        default=1,
        description="How many workers may share the job.",
    )
    assumptions: Numbers | None = Field(default=None, description="Literals taken as true: 1,-2.")
    solutions: Annotated[int | Literal["all"], BeforeValidator(_count_or_all)] | None = Field(
        default=None,
        description=f"List this many solutions. `all`, and a server, stop at {MAX_SOLUTIONS:,}.",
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
    proof_format: Annotated[ProofFormat, AnyCase] = Field(
        default="drat",
        description="`lrat` is for verified checkers. Only `dsr` can express symmetry reduction.",
    )
    clause_core: bool = Field(
        default=False, description="After UNSAT, list submitted clauses that conflict."
    )
    factor: bool = Field(
        default=True,
        description="Let CaDiCaL add variables of its own, which only a DRAT or DSR proof shows.",
    )

    @property
    def needs_proof(self) -> bool:
        return self.proof or self.verify or self.clause_core

    @property
    def is_yes_or_no(self) -> bool:
        return not (self.assumptions or self.solutions or self.verify)

    def with_changes(self, **changes: Any) -> Self | None:
        """None if the options would not work together then."""
        try:
            return self.model_validate(self.model_dump() | changes)
        except ValidationError:
            return None

    def as_json(self, always: int) -> str:
        """Its first `always` options, and those of the later ones that are used.

        A digest of this stays the same when a release adds options, since those come last.
        """
        unused = set(list(Options.model_fields)[always:]) - set(self._used())
        return self.model_dump_json(exclude=unused)

    def _used(self) -> list[str]:
        fields = Options.model_fields.items()
        # An empty list counts as an option that is not given.
        return [
            name
            for name, field in fields
            if (getattr(self, name) or None) != (field.default or None)
        ]

    @model_validator(mode="after")
    def _work_together(self) -> Self:
        if min(self.project or [0]) < 0:
            raise ValueError("`project` takes variables, without signs")
        used = [name for name in self._used() if name not in ("algorithm", "mode")]
        if cause := refusal(self.algorithm, self.mode, used):
            raise ValueError(cause)
        return self
