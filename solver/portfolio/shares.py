"""The table of shares: every share, wait and threshold by which a portfolio divides its work.

`policy.py` applies it. `python -m benchmarks.replay` shows what each rule is worth.
"""

from dataclasses import dataclass

from ..clock import MILLISECOND


@dataclass(frozen=True)
class Table:
    """A share is a weight beside the leading engine's, which is 1."""

    # The tree starts alone, so that a paper's algorithm answers an easy formula.
    tree_opening: float = 12 * MILLISECOND
    # Work for each literal that is added to that, since the tree must first load the formula.
    tree_opening_per_literal: float = 10
    # Then each engine that looks for a structure has this much, which is enough on a small formula.
    specialist_opening: float = 5 * MILLISECOND
    # A formula with at most so many different degrees is likely to have such a structure.
    regular_degrees: float = 3
    # A promising specialist leads for this work, and for another opening after each gain.
    specialist_trial_per_literal: float = 68
    # Once `cdcl` has had this work, a promising specialist gets as much, being the better hope.
    cdcl_head_start: float = 1000 * MILLISECOND

    # The tree's share while another engine leads. Its guarantee rests on this.
    tree_share: float = 1 / 40
    # The share of any other engine that does not lead, in case the forecast is wrong.
    outsider_share: float = 1 / 80
    # `cdcl` takes this to start, so as an outsider it waits until its share has earned that.
    # Or each small job would fork a process, which costs more than its whole search.
    cdcl_start: float = 12 * MILLISECOND

    # A formula with more 2-clauses for each variable is likely to encode gates. Clause learning is
    # at its best there, flips follow chains of implications badly, and a near miss means nothing.
    pairs_of_gates: float = 0.1

    # A dense tree leads for this work, since its first nodes are slow and say little of the rest.
    dense_trial: float = 200 * MILLISECOND
    # A tree that is dense, or not among gates, leads while its end is at most so many times its
    # work so far away. Early forecasts can be some hundred times too long.
    reach: float = 20_000
    # Among gates any other tree leads only if its end is this near.
    reach_among_gates: float = 50
    # A tree has stalled if the later half of its work explored less than this part of what the
    # earlier half did. Its forecast then grows as fast as its work, and is of no use.
    stall: float = 0.1
    # With so many clauses from `symmetry`, which the tree cannot use, `cdcl` leads in its place.
    large_reduction: float = 3

    # The local search leads for at most this part of the tree's expected work.
    walk_first_part: float = 0.02
    # Unless the formula looks random, `cdcl` first has this work, in which it refutes what only
    # looks nearly satisfiable.
    cdcl_trial: float = 40 * MILLISECOND
    # The local search then has an opening. Except among gates, it leads until it has had so many
    # times the work that took it nearest.
    walk_patience: float = 30

    # More workers get subtrees after this work. A shorter job would not repay them.
    split_after: float = 20 * MILLISECOND
    # The same for a formula that is not random, where the tree must first show that it goes on.
    split_structured_after: float = 800 * MILLISECOND
    # Cubes need this work to show their pace. They get it at once, except among gates.
    cube_trial: float = 500 * MILLISECOND
    # Cubes or subtrees lead while their end is at most so many times their work so far away.
    split_reach: float = 40
    # Their share while other seeds lead.
    split_share: float = 1 / 12


TABLE = Table()
