"""A search, event by event."""

from typing import Literal

from pydantic import BaseModel, Field

from satbound.contract.options import Mode
from satbound.contract.tree import Size

Clause = list[int]
Kind = Literal["enter", "reduction", "branching", "leaf"]


class ChainSoFar(BaseModel):
    """One of the chains on the path to a node of `chain`."""

    type: str = Field(description="How each clause overlaps the next: `n`, `p` or `t`; then `*`.")
    clauses: list[Clause] = Field(description="As they were when they were chosen.")
    weight: float


class Event(BaseModel):
    """One thing that the search did at a node."""

    node: int = Field(description="Its id in the tree; past the tree's ids if it is folded away.")
    parent: int | None
    kind: Kind = Field(description="`enter` is a node's first event.")
    key: str | None = Field(
        default=None,
        description="The rule or step, as in `stats`; null for one that is not counted.",
    )
    title: str = Field(description="The same in the paper's words, such as `Rule 3`.")
    text: str = Field(description="What happened, with the literals and clauses concerned.")
    removed: list[Clause] = Field(
        default=[],
        description="These change the node's formula; for `enter`, its parent's last one, or at "
        "the root the submitted one.",
    )
    added: list[Clause] = []
    shortened: int = Field(
        default=0, description="So many of the first `added` are the first `removed`, made shorter."
    )
    assigned: list[int] = Field(default=[], description="The literals that it made true.")
    measure: Size = Field(description="The measure afterwards; 0 once the formula is decided.")
    measure_name: str
    algorithm: str = Field(description="The one at work, which a sub-search changes.")
    terms: list[str] = Field(default=[], description="The trace's `terms` that this event uses.")
    outcome: Literal["SAT", "UNSAT"] | None = Field(default=None, description="For a leaf.")
    children: list[list[int]] | None = Field(
        default=None, description="For a branching, what each child makes true."
    )
    vector: list[Size] | None = Field(
        default=None,
        description="The measured drop in each child; empty in `chain`'s local search.",
    )
    promised: list[Size] | None = Field(
        default=None, description="The paper's vector for this case, if it gives one."
    )
    promise: str | None = Field(default=None, description="What exactly is promised, in words.")
    shares: list[float] | None = Field(
        default=None, description="Each child's potential as a part of its parent's."
    )
    check: str | None = Field(default=None, description="The inequality that the audit checked.")
    chains: list[ChainSoFar] | None = Field(
        default=None, description="On entering a node of `chain` that adds a clause to them."
    )


class ModelStep(BaseModel):
    """One step in turning the values at the satisfied leaf into a model of the input."""

    text: str
    literals: list[int] = Field(description="What it makes true.")
    event: int | None = Field(default=None, description="The index of the event that it undoes.")


class Trace(BaseModel):
    """Where the search really went, without the children that it only measured."""

    algorithm: str
    mode: Mode
    variables: int = Field(description="A variable beyond this one was introduced by a rule.")
    clauses: list[Clause] = Field(description="The submitted formula.")
    events: list[Event] = Field(description="In the order of the search.")
    truncated: bool = Field(description="The search went on past the last event.")
    model: list[ModelStep] = Field(description="Empty unless the events reach a model.")
    terms: dict[str, str] = Field(description="Definitions, by term.")
