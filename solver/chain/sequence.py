"""The sequence of clauses on the current path, cut into chains."""

from ..core.search.notes import LINK, LITERAL, note
from ..core.store import NONE, is_assigned, literals
from ..native.jit import inlined, kernel
from .state import LINK_COUNT, Link, State

INDEPENDENT, NEGATIVE, POSITIVE, TWO_NEGATIVE = range(4)


@inlined
def literal_of(link: Link, index: int) -> int:
    return link.a if index == 0 else link.b if index == 1 else link.c


@inlined
def sequence_weight(state: State) -> float:
    return state.links.last().weight if state.links.size else 0.0


@kernel
def _overlap(first: Link, second: Link) -> int:
    """How two clauses overlap, or NONE if no chain may hold them side by side."""
    equal = opposite = 0
    for i in range(3):
        for j in range(3):
            equal += literal_of(first, i) == literal_of(second, j)
            opposite += literal_of(first, i) == literal_of(second, j) ^ 1
    if equal:
        return POSITIVE if equal == 1 and opposite == 0 else NONE
    return (INDEPENDENT, NEGATIVE, TWO_NEGATIVE, NONE)[opposite]


@kernel
def _earlier_links_are_assigned(state: State) -> bool:
    """Then a live 3-clause can overlap the last link only, and the chains stay independent."""
    # Each link passes this test once, just before it stops being next to last.
    for index in range(3 * (state.links.size > 1)):
        if not is_assigned(
            state.search.store, literal_of(state.links[state.links.size - 2], index)
        ):
            return False
    return True


@kernel
def offer(state: State, slot: int, clause: int) -> int:
    """Prepare a live 3-clause as a child's successor, and return the tag for that child."""
    tag = 3 * state.search.frames.size + slot
    state.offers.resize(max(state.offers.size, tag + 1))
    link, cells = state.offers[tag], literals(state.search.store, clause)
    link.a, link.b, link.c, link.clause = cells[0], cells[1], cells[2], clause
    link.overlap = _overlap(state.links.last(), link) if state.links.size else INDEPENDENT
    link.chain, link.weight = 0, sequence_weight(state)
    if link.overlap > INDEPENDENT:
        link.chain = state.longer_type[4 * state.links.last().chain + link.overlap]
        link.weight -= state.types[state.links.last().chain].weight
    if link.overlap == NONE or link.chain == NONE or not _earlier_links_are_assigned(state):
        state.search.counters.violations += 1
        return NONE
    link.weight += state.types[link.chain].weight
    return tag


@kernel
def append_successor(state: State, tag: int) -> None:
    link, offered = state.links.add(), state.offers[tag]
    link.a, link.b, link.c, link.clause = offered.a, offered.b, offered.c, offered.clause
    link.overlap, link.chain, link.weight = offered.overlap, offered.chain, offered.weight
    state.search.store.cursors[LINK_COUNT] = state.links.size
    state.types[link.chain].found += not state.search.counters.paused
    if state.search.notes.wanted:
        note(state.search.notes, LINK, link.chain, NONE, NONE)
        for index in range(3):
            note(state.search.notes, LITERAL, literal_of(link, index), NONE, NONE)
