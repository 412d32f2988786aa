"""The table of shares: every share, wait and threshold by which a portfolio divides its work.

`policy.py` applies it. `python -m benchmarks.replay` shows what each rule is worth.
"""

from dataclasses import dataclass

from ..clock import MILLISECOND


@dataclass(frozen=True)
class Table:
    """A share is a weight beside the leading engine's, which is 1."""

    # The tree starts alone, so that a paper's algorithm answers an easy formula.
    tree_opening: float = 20 * MILLISECOND
    # Work for each literal that is added to that, since the tree must first load the formula.
    tree_opening_per_literal: float = 10
    # Then each engine that looks for a structure has this much, which is enough on a small formula.
    specialist_opening: float = 10 * MILLISECOND
    # A formula with at most so many different degrees is likely to have such a structure.
    regular_degrees: float = 3
    # A promising specialist leads for this work, and for another opening after each gain.
    specialist_trial_per_literal: float = 70
    # Once `cdcl` has had this work, a promising specialist gets as much, being the better hope.
    cdcl_head_start: float = 1500 * MILLISECOND

    # The tree's share while another engine leads. Its guarantee rests on this.
    tree_share: float = 1 / 40
    # The share of a specialist or of the local search that is promising, but does not lead.
    promising_share: float = 1 / 10
    # The share of any other engine that does not lead, in case the forecast is wrong.
    outsider_share: float = 1 / 50
    # `cdcl` takes this to start, so as an outsider it waits until its share has earned that.
    cdcl_start: float = 16 * MILLISECOND

    # A dense tree leads for this work, since its first nodes are slow and say little of the rest.
    dense_trial: float = 400 * MILLISECOND
    # It then leads while its end is at most so many times its work so far away.
    dense_reach: float = 1000
    # Any other tree does only if its end is this near.
    sparse_reach: float = 50
    # With so many clauses from `symmetry`, which the tree cannot use, `cdcl` leads in its place.
    large_reduction: float = 3

    # On a random formula the local search leads for this part of the tree's expected work.
    walk_first_part: float = 0.02
    # Elsewhere the local search leads only if this part of the clauses have one width above two.
    # Flips follow chains of implications badly, so among gates a near miss means nothing.
    walk_uniform_part: float = 0.9
    # Even so `cdcl` first has this work, in which it refutes what only looks nearly satisfiable.
    cdcl_trial: float = 70 * MILLISECOND
    # The local search then has this work to get near a model.
    walk_trial: float = 20 * MILLISECOND
    # It is near with so few false clauses.
    walk_near: float = 25
    # It goes on leading until it has had so many times the work that took it nearest.
    walk_patience: float = 10

    # More workers get subtrees or cubes after this work. A shorter job would not repay them.
    split_after: float = 100 * MILLISECOND
    # The same for a formula that is not random, where the other engines need their chance first.
    split_structured_after: float = 400 * MILLISECOND


TABLE = Table()
