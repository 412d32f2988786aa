"""Unit propagation from 256 literals at once, one bit of a vector register for each.

Probes 2r and 2r + 1 assume the two values of the variable ranked r. `truth[x]` holds the probes in
which x is implied. A sweep over the clauses advances all probes with a few instructions per
clause and no branch, which is far cheaper than following 256 propagations one by one.
"""

from ...native.bits import (
    VECTOR_BITS,
    WORD_BITS,
    Bits,
    add_where,
    any_bit,
    every_word,
    first_bit,
    one_bit,
    word_of,
)
from ...native.jit import inlined, kernel
from ...native.structs import F32, I32, Struct, Vec, struct
from ..search.keys import FAILED, NECESSARY
from ..store import NONE
from .snapshot import Snapshot

SCORED_PROBES = WORD_BITS
_EVEN_BITS = 0x5555_5555_5555_5555
# Stopping early only misses conclusions; long chains are left to the store's propagation.
_MOST_SWEEPS = 48
_GRADES = 128
# A wide clause's need is a product of many weights, and scores are summed in 32 bits.
_LARGEST_NEED = 1e30


@struct
class Conclusion(Struct):
    literal: I32
    rule: I32  # FAILED or NECESSARY
    reason: I32  # for a necessary literal, a literal of the variable whose values both imply it


@struct
class Probes(Struct):
    snapshot: Snapshot
    grades: Vec[I32]
    next_rank: Vec[I32]
    assumed: Vec[I32]  # per probe
    truth: Vec[Bits]
    conclusions: Vec[Conclusion]
    scores: Vec[F32]  # per scored probe
    sweeps: int


@kernel
def _rank_variables(probes: Probes) -> None:
    """Give probes to the variables with the largest product of weights, by a counting sort."""
    weight, size = probes.snapshot.weight, probes.snapshot.variable_count
    largest = 1e-30
    for variable in range(size):
        largest = max(largest, weight[2 * variable] * weight[2 * variable + 1])
    grades, ranks, scale = probes.grades, probes.next_rank, (_GRADES - 1) / largest
    grades.resize(size)
    ranks.reset(_GRADES + 1)
    for variable in range(size):
        grades[variable] = (
            _GRADES - 1 - int(weight[2 * variable] * weight[2 * variable + 1] * scale)
        )
        ranks[grades[variable] + 1] += 1
    for grade in range(_GRADES):
        ranks[grade + 1] += ranks[grade]
    probes.assumed.resize(2 * size)
    for variable in range(size):
        probe = 2 * ranks[grades[variable]]
        ranks[grades[variable]] += 1
        probes.assumed[probe], probes.assumed[probe + 1] = 2 * variable, 2 * variable + 1
    probes.assumed.size = min(2 * size, VECTOR_BITS)


@kernel
def sweep(probes: Probes) -> None:
    truth, snapshot = probes.truth, probes.snapshot
    half = snapshot.triples.size // 2
    # Most implications run through 2-clauses, so a second pass over them saves whole sweeps.
    for part in range(2):
        for pair in snapshot.pairs:
            truth[pair.a] |= truth[pair.b ^ 1]
            truth[pair.b] |= truth[pair.a ^ 1]
        for triple in snapshot.triples.span(
            part * half, snapshot.triples.size - half if part else half
        ):
            a, b, c = truth[triple.a ^ 1], truth[triple.b ^ 1], truth[triple.c ^ 1]
            truth[triple.a] |= b & c
            truth[triple.b] |= a & c
            truth[triple.c] |= a & b
    at = 0
    while at < snapshot.wide.size:
        clause = snapshot.wide.span(at + 1, snapshot.wide[at])
        at += 1 + len(clause)
        all_false, one_open = every_word(-1), every_word(0)
        for literal in clause:
            one_open = (one_open & truth[literal ^ 1]) | all_false
            all_false &= truth[literal ^ 1]
        if any_bit(one_open):
            for literal in clause:
                truth[literal] |= all_false | (one_open & ~truth[literal ^ 1])


@inlined
def _conclude(probes: Probes, literal: int, rule: int, reason: int) -> None:
    conclusion = probes.conclusions.add()
    conclusion.literal, conclusion.rule, conclusion.reason = literal, rule, reason
    probes.truth[literal] = every_word(-1)


@kernel
def _conclude_necessary(probes: Probes, alive: Bits) -> None:
    for literal in range(probes.truth.size):
        implying = probes.truth[literal] & alive
        both = implying & (implying >> every_word(1)) & every_word(_EVEN_BITS)
        if any_bit(both) and any_bit(implying ^ alive):
            _conclude(probes, literal, NECESSARY, probes.assumed[first_bit(both)])


@kernel
def probe_all(probes: Probes) -> bool:
    """Fill `conclusions` with literals that every model has. False if there is no model."""
    truth = probes.truth
    _rank_variables(probes)
    truth.reset(2 * probes.snapshot.variable_count)
    probes.conclusions.size = probes.sweeps = 0
    alive = checksum = every_word(0)
    for probe in range(probes.assumed.size):
        truth[probes.assumed[probe]] = one_bit(probe)
        alive |= one_bit(probe)
    while probes.sweeps < _MOST_SWEEPS:
        probes.sweeps += 1
        sweep(probes)
        previous, checksum, failed = checksum, every_word(0), every_word(0)
        for literal in range(0, truth.size, 2):
            failed |= truth[literal] & truth[literal + 1]
            checksum = checksum + ((truth[literal] | truth[literal + 1]) & alive)
        failed &= alive
        if any_bit(failed):
            while any_bit(failed):
                probe = first_bit(failed)
                if not any_bit(alive & one_bit(probe ^ 1)):
                    return False
                failed, alive = failed ^ one_bit(probe), alive ^ one_bit(probe)
                _conclude(probes, probes.assumed[probe ^ 1], FAILED, NONE)
        elif not any_bit(checksum ^ previous):
            known = probes.conclusions.size
            _conclude_necessary(probes, alive)
            if probes.conclusions.size == known:
                break
    return True


@kernel
def score_probes(probes: Probes) -> None:
    """Score each of the first probes by the weight of the clauses it shortens and leaves open."""
    truth, snapshot, weight = probes.truth, probes.snapshot, probes.snapshot.weight
    probes.scores.reset(SCORED_PROBES)
    for triple in snapshot.triples:
        a, b, c = triple.a, triple.b, triple.c
        unsatisfied = ~word_of(truth[a] | truth[b] | truth[c], 0)
        not_a, not_b, not_c = weight[a ^ 1], weight[b ^ 1], weight[c ^ 1]
        add_where(probes.scores, 0, word_of(truth[a ^ 1], 0) & unsatisfied, not_b * not_c)
        add_where(probes.scores, 0, word_of(truth[b ^ 1], 0) & unsatisfied, not_a * not_c)
        add_where(probes.scores, 0, word_of(truth[c ^ 1], 0) & unsatisfied, not_a * not_b)
    if snapshot.wide.size:
        for literal in range(truth.size):
            need = min(snapshot.wide_need[literal], _LARGEST_NEED)
            add_where(probes.scores, 0, word_of(truth[literal ^ 1], 0), need)
