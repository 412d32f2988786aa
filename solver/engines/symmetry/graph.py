"""The residual formula as a graph, and the check of a symmetry against its clauses.

The first vertices are the literals, numbered anew. Each distinct clause of three or more literals
is a vertex too, and a 2-clause is an edge. The edge from a literal to its negation is not stored.
"""

from ...native.jit import inlined, kernel
from ...native.structs import I32, Span, Struct, Vec, struct
from .meter import Meter, spend
from .residual import SATISFIED, Residual, literals_of

_NONE = -1


@struct
class Graph(Struct):
    names: Vec[I32]  # per variable, its number in the formula
    own_literal: Vec[I32]  # per variable of the formula, its positive literal here
    literals: int
    cells: Vec[I32]  # of the distinct clauses
    starts: Vec[I32]
    table: Vec[I32]  # open-addressed: a clause plus one
    draft: Vec[I32]
    marks: Vec[int]  # per literal
    stamp: int
    edges: Vec[I32]
    first_edge: Vec[I32]  # per vertex


@inlined
def clause_of(graph: Graph, clause: int) -> Span[int]:
    return graph.cells.span(graph.starts[clause], graph.starts[clause + 1] - graph.starts[clause])


@inlined
def neighbours(graph: Graph, vertex: int) -> Span[int]:
    first = graph.first_edge[vertex]
    return graph.edges.span(first, graph.first_edge[vertex + 1] - first)


@kernel
def _slot_of_draft(graph: Graph) -> int:
    """Where the table has the drafted clause, or the empty slot for it."""
    # The hash is a sum, so that the order of the literals does not matter.
    mixed = 0
    graph.stamp += 1
    for literal in graph.draft:
        graph.marks[literal] = graph.stamp
        spread = (literal + 1) * 6364136223846793005
        mixed += (spread ^ spread >> 29) * 1442695040888963407
    slot = mixed >> 32 & graph.table.size - 1
    while graph.table[slot]:
        stored, shared = clause_of(graph, graph.table[slot] - 1), 0
        for literal in stored:
            shared += graph.marks[literal] == graph.stamp
        if shared == len(stored) == graph.draft.size:
            break
        slot = slot + 1 & graph.table.size - 1
    return slot


@kernel
def _copy_clauses(graph: Graph, residual: Residual, meter: Meter) -> None:
    """Copy the open clauses without false literals or duplicates, and number the variables anew."""
    graph.names.size = graph.cells.size = 0
    graph.starts.reset(1)
    graph.own_literal.resize(residual.is_true.size // 2)
    for variable in range(graph.own_literal.size):
        graph.own_literal[variable] = _NONE
    graph.marks.resize(residual.is_true.size)
    slots = 4
    while slots < 2 * residual.open_literals.size:
        slots *= 2
    graph.table.reset(slots)
    for clause in range(residual.open_literals.size):
        spend(meter, 1)
        if residual.open_literals[clause] == SATISFIED:
            continue
        spend(meter, 3 * len(literals_of(residual, clause)))
        graph.draft.size = 0
        for literal in literals_of(residual, clause):
            if not residual.is_true[literal ^ 1]:
                if graph.own_literal[literal >> 1] == _NONE:
                    graph.own_literal[literal >> 1] = 2 * graph.names.size
                    graph.names.push(literal >> 1)
                graph.draft.push(graph.own_literal[literal >> 1] + (literal & 1))
        slot = _slot_of_draft(graph)
        if not graph.table[slot]:
            graph.table[slot] = graph.starts.size
            for literal in graph.draft:
                graph.cells.push(literal)
            graph.starts.push(graph.cells.size)
    graph.literals = 2 * graph.names.size


@inlined
def _add_edge(graph: Graph, source: int, target: int) -> None:
    """Add an edge. Each list is filled from its end, so that `first_edge` ends at its start."""
    graph.first_edge[source] -= 1
    graph.edges[graph.first_edge[source]] = target


@kernel
def build(graph: Graph, residual: Residual, meter: Meter) -> None:
    """Copy the clauses, count each vertex's edges, and then fill in the lists of edges."""
    _copy_clauses(graph, residual, meter)
    first = graph.first_edge
    # The literals are the first vertices. A clause is a vertex too, unless it is short.
    first.reset(graph.literals)
    for literal in graph.cells:
        first[literal] += 1
    for clause in range(graph.starts.size - 1):
        if len(clause_of(graph, clause)) > 2:
            first.push(len(clause_of(graph, clause)))
    first.push(0)
    for vertex in range(1, first.size):
        first[vertex] += first[vertex - 1]
    graph.edges.resize(first.last())
    vertex = graph.literals
    for clause in range(graph.starts.size - 1):
        cells = clause_of(graph, clause)
        spend(meter, 2 * len(cells))
        for literal in cells:
            if len(cells) > 2:
                _add_edge(graph, literal, vertex)
                _add_edge(graph, vertex, literal)
            else:
                # A clause of two literals is an edge between them.
                other_literal = cells[0] ^ cells[1] ^ literal
                _add_edge(graph, literal, other_literal)
        if len(cells) > 2:
            vertex += 1


@kernel
def is_symmetry(graph: Graph, image: Vec[I32], meter: Meter) -> bool:
    """Does this map of the literals permute the variables, keep negation, and keep every clause?"""
    graph.stamp += 1
    for literal in range(graph.literals):
        if image[literal] != image[literal ^ 1] ^ 1 or graph.marks[image[literal]] == graph.stamp:
            return False
        graph.marks[image[literal]] = graph.stamp
    for clause in range(graph.starts.size - 1):
        spend(meter, 3 * len(clause_of(graph, clause)))
        graph.draft.size = 0
        for literal in clause_of(graph, clause):
            graph.draft.push(image[literal])
        if not graph.table[_slot_of_draft(graph)]:
            return False
    return True
