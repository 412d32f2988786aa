"""The table of shares: every share, wait and threshold by which a portfolio divides its work.

`policy.py` and `guarantee.py` apply it. `benchmarks/replay.py` shows what each rule is worth.
"""

from dataclasses import dataclass

from ..clock import MILLISECOND, SECOND


@dataclass(frozen=True)
class Table:
    """The guarantee comes first, then the guesses, and then what the workers of a job do."""

    # For this work the guesses decide alone. Most easy formulas are answered within it.
    guess_period: float = SECOND
    # A large formula takes this much for each literal to read and to look at. The guess period
    # lasts at least so long, and so does the lead of a promising specialist.
    work_per_literal: float = 68
    # Afterwards `cdcl` has at least this part of the work, unless the formula looks random.
    least_share_of_cdcl: float = 0.4
    # While a tree leads, this part is enough once `cdcl` has had it of all the work. On a random
    # formula, the tree has at least this part.
    least_share_of_a_rival: float = 0.2
    # The local search has that part too with at most so many variables. A second gives it thousands
    # of flips for each, which answers random constraint problems that clause learning cannot.
    few_variables: float = 2000
    # It stops at the root of (this times the guess period times the job's work): 3 s of 30.
    walk_growth: float = 0.3

    # The tree starts alone, so that a paper's algorithm answers an easy formula. A shorter job
    # would not repay further workers either.
    tree_opening: float = 10 * MILLISECOND
    # Work for each literal that is added to that, since the tree must first load the formula.
    tree_opening_per_literal: float = 10
    # Then each engine that looks for a structure has this much, which is enough on a small formula.
    specialist_opening: float = 5 * MILLISECOND
    # A formula with at most so many different degrees is likely to have such a structure.
    regular_degrees: float = 3

    # The weight of an engine that does not lead, where the leader's is 1.
    outsider_share: float = 1 / 40

    # A formula with more 2-clauses for each variable is likely to encode gates. Clause learning is
    # at its best there, and flips follow chains of implications badly.
    pairs_of_gates: float = 0.1

    # A dense tree leads for this work, since its first nodes are slow and say little of the rest.
    dense_trial: float = 200 * MILLISECOND
    # A tree that is dense, or not among gates, leads while its end is at most so many times its
    # work so far away. Early forecasts can be some hundred times too long.
    reach: float = 20_000
    # Among gates any other tree leads only if its end is this near. So do cubes and subtrees.
    short_reach: float = 50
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
    # The local search then leads only with up to so many variables. It needs hundreds of flips for
    # each, and with more of them it would not get those in the guess period.
    walk_most_variables: float = 10_000

    # Cubes need this work to show their pace. They get it at once, except among gates.
    cube_trial: float = 500 * MILLISECOND
    # The share of cubes or subtrees while other seeds lead.
    split_share: float = 1 / 12


TABLE = Table()
