"""A compact copy of the live clauses for the lookahead, and the weights of their literals.

Literals are renumbered by their variable's place among the live ones, so tables stay small.
"""

from ...native.jit import inlined, kernel
from ...native.structs import I32, Struct, Vec, struct
from ..store import Store, literals

# Tuned on random 3-, 4-, 5- and 7-SAT: a 2-clause counts 7 times a 3-clause, and each literal
# beyond three divides a clause's weight by 4.5.
_PAIR = 7.0
_LONGER = 4.5
_LEAST_NEED = 0.01
# The weights are refined so many times, and less often where wide clauses make a round costly.
_ROUNDS = 3
_ROUNDS_IF_WIDE = 2
# Beyond this width a clause is too unlikely to matter, and is left out.
_WIDEST = 24


@struct
class Pair(Struct):
    a: I32
    b: I32


@struct
class Triple(Struct):
    a: I32
    b: I32
    c: I32


@struct
class Snapshot(Struct):
    variable_count: int
    names: Vec[I32]  # ours, for each live literal of the store
    pairs: Vec[Pair]
    triples: Vec[Triple]
    wide: Vec[I32]  # each clause as its width, then its literals
    weight: Vec[float]  # how much the formula wants a literal true; the mean is 1
    wide_need: Vec[float]  # the part of the next weight that comes from wide clauses
    need: Vec[float]


@inlined
def original(store: Store, local: int) -> int:
    """The store's name for a literal of the snapshot. Good until the store changes."""
    return 2 * store.live_variables[local >> 1] + (local & 1)


@kernel
def take_snapshot(snapshot: Snapshot, store: Store) -> None:
    snapshot.variable_count = store.live_variables.size
    snapshot.wide.size = pairs = triples = 0
    names = snapshot.names
    names.resize(store.occurrences.size)
    for place in range(store.live_variables.size):
        names[2 * store.live_variables[place]] = 2 * place
        names[2 * store.live_variables[place] + 1] = 2 * place + 1
    snapshot.pairs.resize(store.live_clauses.size + 1)
    snapshot.triples.resize(store.live_clauses.size + 1)
    for clause in store.live_clauses:
        cells = literals(store, clause)
        if len(cells) <= 3:
            # Written to both lists, since no processor could predict which one it joins.
            pair, triple = snapshot.pairs[pairs], snapshot.triples[triples]
            pair.a = triple.a = names[cells[0]]
            pair.b = triple.b = names[cells[1]]
            triple.c = names[cells[len(cells) - 1]]
            pairs, triples = pairs + 3 - len(cells), triples + len(cells) - 2
        elif len(cells) <= _WIDEST:
            snapshot.wide.push(len(cells))
            for literal in cells:
                snapshot.wide.push(names[literal])
    snapshot.pairs.size, snapshot.triples.size = pairs, triples
    store.work += 2 * store.length
    store.scanned += 2 * store.length


@kernel
def _add_wide_needs(snapshot: Snapshot) -> None:
    weight, at = snapshot.weight, 0
    snapshot.wide_need.reset(weight.size)
    while at < snapshot.wide.size:
        clause = snapshot.wide.span(at + 1, snapshot.wide[at])
        at += 1 + len(clause)
        product = _LONGER**3
        for literal in clause:
            product *= weight[literal ^ 1] * (1 / _LONGER)
        for literal in clause:
            snapshot.wide_need[literal] += product
    for literal in range(weight.size):
        snapshot.wide_need[literal] /= weight[literal ^ 1]
        snapshot.need[literal] += snapshot.wide_need[literal]


@kernel
def weigh(snapshot: Snapshot) -> None:
    """A literal is wanted as much as the other literals of its clauses are wanted false."""
    weight, need, size = snapshot.weight, snapshot.need, 2 * snapshot.variable_count
    weight.resize(size)
    need.resize(size)
    for literal in range(size):
        weight[literal] = 1.0
    for _ in range(_ROUNDS_IF_WIDE if snapshot.wide.size else _ROUNDS):
        for literal in range(size):
            need[literal] = _LEAST_NEED
        if snapshot.wide.size:
            _add_wide_needs(snapshot)
        for pair in snapshot.pairs:
            need[pair.a] += _PAIR * weight[pair.b ^ 1]
            need[pair.b] += _PAIR * weight[pair.a ^ 1]
        for triple in snapshot.triples:
            a, b, c = weight[triple.a ^ 1], weight[triple.b ^ 1], weight[triple.c ^ 1]
            need[triple.a] += b * c
            need[triple.b] += a * c
            need[triple.c] += a * b
        total = 0.0
        for literal in range(0, size, 2):
            total += need[literal] + need[literal + 1]
        for literal in range(size):
            weight[literal] = need[literal] * (size / total)
