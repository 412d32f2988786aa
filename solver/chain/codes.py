"""Covering codes for blocks of chains and of free variables, and the code of searchball-fast."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ..native.bits import bit_count
from ..native.cache import entry
from .chains import solution_space

BLOCK_VARIABLES = 12
# searchball-fast's t and rho for 3-SAT. A code that beats the plain search needs t >= 7, and
# then a constant that cancels the gain at any radius a computer can reach.
BALL_CLAUSES = 4
BALL_MISSES = 1

Clause = tuple[int, ...]
Shape = tuple[Clause, ...]
Code = tuple[tuple[int, int], ...]  # centres as bit words, each with its radius


@dataclass(frozen=True)
class Block:
    """Bit i of a codeword is the value of `literals[i]`."""

    literals: Sequence[int]
    shape: Shape


@entry
def _greedy_cover(words: NDArray[np.int64], prices: NDArray[np.float64]) -> NDArray[np.int64]:
    """Repeatedly take the ball with the most newly covered words for its price."""
    size, radii = len(words), len(prices)
    uncovered_at = np.zeros((size, radii), np.int64)
    for centre in range(size):
        for word in words:
            uncovered_at[centre, bit_count(words[centre] ^ word)] += 1
    covered, balls, count = np.zeros(size, np.int64), np.zeros((size, 2), np.int64), 0
    while True:
        best_value = 0.0
        for centre in range(size):
            gain = 0
            for radius in range(radii):
                gain += uncovered_at[centre, radius]
                if gain > best_value * prices[radius]:
                    best_value = gain / prices[radius]
                    balls[count, 0], balls[count, 1] = words[centre], radius
        if best_value <= 1:
            # No ball is cheaper than the words that it would cover, taken one by one.
            for index in range(size):
                if not covered[index]:
                    balls[count, 0], balls[count, 1] = words[index], 0
                    count += 1
            return balls[:count]
        for index in range(size):
            if not covered[index] and bit_count(words[index] ^ balls[count, 0]) <= balls[count, 1]:
                covered[index] = 1
                for centre in range(size):
                    uncovered_at[centre, bit_count(words[centre] ^ words[index])] -= 1
        count += 1
        if covered.sum() == size:
            return balls[:count]


def price(code: Code, growth: float) -> float:
    return sum(growth**radius for _, radius in code)


def covers(code: Code, words: NDArray[np.int64]) -> bool:
    for centre, radius in code:
        words = words[np.bitwise_count(words ^ centre) > radius]
    return len(words) == 0


@cache
def block_code(shape: Shape, variables: int, k: int) -> Code:
    """The cheaper of the greedy code and the two-ball code, checked against every solution.

    A ball costs k^radius, which is what our search takes. The paper's takes (k-1)^radius.
    """
    words = solution_space(shape, variables)
    prices = np.array([float(k) ** radius for radius in range(variables + 1)])
    greedy = _greedy_cover(words, prices).tolist()
    pair = (((1 << variables) - 1, variables // 2), (0, (variables - 1) // 2))
    code = min(tuple(map(tuple, greedy)), pair, key=lambda code: price(code, k))
    if not covers(code, words):
        raise AssertionError(f"the code for {shape} leaves a solution uncovered")
    return code


@cache
def ball_code() -> tuple[tuple[int, ...], ...]:
    """Words over {0, 1, 2} that come within BALL_MISSES of every word of BALL_CLAUSES letters."""
    words = np.array([*itertools.product(range(3), repeat=BALL_CLAUSES)])
    near = (words[:, None] != words[None, :]).sum(axis=2) <= BALL_MISSES
    code, uncovered = [], np.ones(len(words), np.bool_)
    while uncovered.any():
        best = int((near & uncovered).sum(axis=1).argmax())
        code.append(tuple(words[best].tolist()))
        uncovered &= ~near[best]
    return tuple(code)


def split_into_chains(clauses: Sequence[Clause]) -> list[list[Clause]]:
    chains: list[list[Clause]] = []
    for clause in clauses:
        if chains and {*map(abs, clause)} & {*map(abs, chains[-1][-1])}:
            chains[-1].append(clause)
        else:
            chains.append([clause])
    return chains


def _canonical(chain: Sequence[Clause]) -> Block:
    """Number the variables by where they occur, and make each positive where it does first."""
    places: dict[int, list[tuple[int, bool]]] = {}
    for position, clause in enumerate(chain):
        for literal in clause:
            negated = -literal in places
            places.setdefault(-literal if negated else literal, []).append((position, negated))
    literals = sorted(places, key=places.__getitem__)
    number = {sign * x: sign * i for i, x in enumerate(literals, 1) for sign in (1, -1)}
    return Block(literals, tuple(tuple(sorted(number[x] for x in clause)) for clause in chain))


def _packed(chains: Sequence[Block]) -> Iterator[Block]:
    """Join chains of one shape into blocks of at most BLOCK_VARIABLES variables."""
    size, shape = len(chains[0].literals), chains[0].shape
    for start in range(0, len(chains), BLOCK_VARIABLES // size):
        group = chains[start : start + BLOCK_VARIABLES // size]
        yield Block(
            [literal for chain in group for literal in chain.literals],
            tuple(
                tuple(x + copy * size if x > 0 else x - copy * size for x in clause)
                for copy in range(len(group))
                for clause in shape
            ),
        )


def blocks(chain_clauses: Sequence[Clause], variables: Sequence[int]) -> list[Block]:
    """Share the variables out among blocks. A chain too wide for one counts as free variables."""
    by_shape: dict[Shape, list[Block]] = {}
    for chain in map(_canonical, split_into_chains(chain_clauses)):
        if len(chain.literals) <= BLOCK_VARIABLES:
            by_shape.setdefault(chain.shape, []).append(chain)
    result = [block for chains in by_shape.values() for block in _packed(chains)]
    in_chains = {abs(literal) for block in result for literal in block.literals}
    free = [variable for variable in variables if variable not in in_chains]
    starts = range(0, len(free), BLOCK_VARIABLES)
    return result + [Block(free[start : start + BLOCK_VARIABLES], ()) for start in starts]
