"""The top of a search tree as users see it."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, Field

Answer = Literal["SAT", "UNSAT", "UNKNOWN"]


def _plain(number: float) -> int | float:
    return int(number) if number == int(number) else round(number, 5)


# A measure, which is written without decimals where it is whole.
Size = Annotated[int | float, AfterValidator(_plain)]


class TreeNode(BaseModel):
    """One node of the search."""

    id: int = Field(description="Its index in `nodes`.")
    parent: int | None
    depth: int
    decision: list[int] = Field(description="The literals made true on entering it; at most 8.")
    label: str = Field(description="The decision in words, such as `x3 ¬x7`.")
    step: str | None = Field(description="The key of the step it branched by; null for a leaf.")
    measure: float | None = Field(
        description="The measure after its reductions: 0 at a leaf, null where none was taken."
    )
    subtree_size: int = Field(description="The nodes in its subtree, itself included.")
    folded: int = Field(description="How many of those are not listed, if its children are not.")
    outcome: Answer = Field(description="UNKNOWN if the search stopped inside its subtree.")


class Tree(BaseModel):
    """As many whole levels of a search tree as fit in 3,000 nodes."""

    algorithm: str
    measure: str = Field(description="The name of the measure.")
    variables: int = Field(description="A variable beyond this one was introduced by a rule.")
    nodes: list[TreeNode] = Field(description="In the order of the search, the root first.")
