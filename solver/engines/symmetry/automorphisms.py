"""Finding symmetries by individualisation and refinement, and the orbits that they give.

The first path individualises one literal after another until each has a cell of its own. Any other
path with the same trace maps its literals to the first one's, and that map is then checked. Paths
are drawn at random, as in Anders and Schweitzer's dejavu, since a few random symmetries already
give a group's orbits. A search that fails only misses a symmetry.
"""

from ...native.cache import entry
from ...native.jit import inlined, kernel
from ...native.structs import I32, Struct, Vec, struct
from . import refinement
from .graph import Graph, build, clause_of, is_symmetry
from .meter import spend
from .refinement import Partition, individualise, undo
from .residual import Residual

NOT_FOUND, NOTHING_NEW, JOINED_ORBITS = range(3)
# Cuts are taken from so many levels at the top of the first path. Deeper ones cut away little.
LEVELS_WITH_CUTS = 100
# One search for a symmetry may cost as much as so many passes over the graph.
_MOST_PASSES = 100
# It tries so many literals at one level.
_MOST_TRIES = 24


@struct
class Level(Struct):
    literal: I32  # the first path's choice
    cell: I32
    size: I32  # of that cell
    splits: int  # of the partition, before the choice
    traced: int
    tries: int


@struct
class State(Struct):
    residual: Residual
    graph: Graph
    partition: Partition
    levels: Vec[Level]
    leaf: Vec[I32]  # the literals in their order at the first path's end
    image: Vec[I32]  # per literal, under the latest symmetry
    moved: int  # the literals that it moves
    parent: Vec[I32]  # per literal: the orbits, as a union-find forest
    chosen: Vec[I32]
    random: int


@kernel
def _orbit_of(state: State, literal: int) -> int:
    """The root of the literal's tree in the union-find forest, with path halving."""
    parent = state.parent
    while parent[literal] != literal:
        parent[literal] = parent[parent[literal]]
        literal = parent[literal]
    return literal


@inlined
def _random_below(state: State, limit: int) -> int:
    """A random number, from the high bits of Knuth's linear congruential generator."""
    state.random = state.random * 6364136223846793005 + 1442695040888963407
    return (state.random >> 33 & (1 << 31) - 1) * limit >> 31


@entry
def colour(state: State) -> int:
    """Build and refine the graph. Returns how many literals are not alone in their cells."""
    graph, partition = state.graph, state.partition
    build(graph, state.residual, partition.meter)
    refinement.start(partition, graph)
    state.levels.size = alike = 0
    for literal in range(graph.literals):
        if partition.size[partition.cell[literal]] > 1:
            alike += 1
    return alike


@entry
def take_first_path(state: State) -> None:
    """Individualise literals until each is alone in its cell, and forget the orbits.

    Each is taken from a largest cell, or further down from a large one.
    """
    graph, partition = state.graph, state.partition
    if state.levels.size:
        undo(partition, state.levels[0].splits)
    state.levels.size = partition.trace.size = partition.traced = 0
    cell, largest = graph.literals, 0
    while True:
        # Cells only shrink, so one of the last size, further on, is still a largest one. Looking
        # for a largest one at each of very many levels would take quadratic time.
        wanted = largest if state.levels.size < LEVELS_WITH_CUTS else max(largest // 2, 2)
        while cell < graph.literals and partition.size[cell] < wanted:
            spend(partition.meter, 1)
            cell += partition.size[cell]
        if cell == graph.literals:
            at = cell = largest = 0
            while at < graph.literals:
                if partition.size[at] > largest:
                    cell, largest = at, partition.size[at]
                spend(partition.meter, 1)
                at += partition.size[at]
        if largest <= 1:
            break
        level = state.levels.add()
        level.literal, level.cell, level.size = partition.order[cell], cell, partition.size[cell]
        level.splits, level.traced = partition.splits.size, partition.traced
        individualise(partition, graph, level.literal)
    # One more level marks the end of the path.
    state.levels.add().traced = partition.traced
    state.leaf.size = state.parent.size = 0
    state.image.resize(graph.literals)
    for at in range(graph.literals):
        state.leaf.push(partition.order[at])
        state.parent.push(at)


@kernel
def _leaf_is_symmetric(state: State, top: int) -> bool:
    """Map the first path's leaf onto this one. Is that a symmetry which fixes all above `top`?"""
    state.moved = 0
    for at in range(state.graph.literals):
        state.image[state.leaf[at]] = state.partition.order[at]
        state.moved += state.leaf[at] != state.partition.order[at]
    spend(state.partition.meter, state.graph.literals)
    for level in state.levels.span(0, top):
        if state.image[level.literal] != level.literal:
            return False
    return is_symmetry(state.graph, state.image, state.partition.meter)


@kernel
def _first_choice(state: State, level: Level) -> int:
    """A literal of the level's cell that is not known to share its orbit, or else any."""
    partition = state.partition
    size = partition.size[level.cell]
    start = _random_below(state, size)
    for offset in range(size):
        literal = partition.order[level.cell + (start + offset) % size]
        spend(partition.meter, 1)
        if _orbit_of(state, literal) != _orbit_of(state, level.literal):
            return literal
    return partition.order[level.cell + start]


@kernel
def _finds_symmetry(state: State, top: int) -> bool:
    """Walk random paths from level `top` down, until one ends in a symmetry or the work is spent.

    A path is given up where its refinement differs from the first path's. Another literal is then
    tried at that level, or at the level above once this one has used up its tries.
    """
    partition, levels = state.partition, state.levels
    depth = top
    levels[top].tries = 0
    limit = partition.meter.steps + _MOST_PASSES * state.graph.cells.size
    while partition.meter.steps < limit:
        while depth > top and levels[depth].tries >= _MOST_TRIES:
            depth -= 1
        if levels[depth].tries >= _MOST_TRIES:
            break
        undo(partition, levels[depth].splits)
        partition.traced = levels[depth].traced
        while True:
            level = levels[depth]
            literal = partition.order[level.cell + _random_below(state, partition.size[level.cell])]
            if depth == top and level.tries < _MOST_TRIES // 2:
                literal = _first_choice(state, level)
            # A small cell has few literals to try, so each of them counts as several tries.
            level.tries += max(_MOST_TRIES // (3 * partition.size[level.cell]), 1)
            traced = levels[depth + 1].traced
            if not individualise(partition, state.graph, literal) or partition.traced != traced:
                break
            # The last level only marks the end, so this is a leaf.
            if depth + 2 == levels.size:
                if _leaf_is_symmetric(state, top):
                    return True
                break
            if partition.splits.size != levels[depth + 1].splits:
                break
            depth += 1
            levels[depth].tries = 0
    return False


@entry
def add_symmetry(state: State, top: int) -> int:
    """Look for one that fixes the first path's literals above level `top`, and join its orbits.

    Levels must be asked for from the deepest upwards.
    """
    traces = state.partition.trace.size
    is_found = _finds_symmetry(state, top)
    state.partition.trace.size = traces
    undo(state.partition, state.levels[top].splits)
    if not is_found:
        return NOT_FOUND
    outcome = NOTHING_NEW
    for literal in range(state.graph.literals):
        spend(state.partition.meter, 1)
        one, other = _orbit_of(state, literal), _orbit_of(state, state.image[literal])
        if one != other:
            state.parent[max(one, other)], outcome = min(one, other), JOINED_ORBITS
    return outcome


@entry
def choose_orbit(state: State, level: int) -> bool:
    """Choose a level's literal and then the rest of its orbit. True if that is its whole cell."""
    own, partition = state.levels[level], state.partition
    state.chosen.size = 0
    state.chosen.push(own.literal)
    for literal in partition.order.span(own.cell, partition.size[own.cell]):
        if literal != own.literal and _orbit_of(state, literal) == _orbit_of(state, own.literal):
            state.chosen.push(literal)
    return state.chosen.size == partition.size[own.cell]


@entry
def choose_clause(state: State) -> None:
    """Choose a clause within one orbit: a literal and its negation, or else the widest of three or
    more literals. Some model, if there is one, makes its first literal true."""
    graph = state.graph
    state.chosen.size = 0
    for literal in range(0, graph.literals, 2):
        if _orbit_of(state, literal) == _orbit_of(state, literal + 1):
            state.chosen.push(literal)
            state.chosen.push(literal + 1)
            return
    for clause in range(graph.starts.size - 1):
        cells = clause_of(graph, clause)
        spend(state.partition.meter, 1)
        is_within = len(cells) > max(state.chosen.size, 2)
        for literal in cells:
            is_within = is_within and _orbit_of(state, literal) == _orbit_of(state, cells[0])
        if is_within:
            state.chosen.size = 0
            for literal in cells:
                state.chosen.push(literal)
