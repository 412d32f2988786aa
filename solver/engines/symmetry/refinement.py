"""Colour refinement of an ordered partition, with Hopcroft's rule and an undo.

A cell is a range of `order`, named by its start. Every choice depends on positions and counts
alone, so a symmetry maps one refinement to another that has the same trace.
"""

from ...native.jit import inlined, kernel
from ...native.structs import I32, Struct, Vec, struct
from .graph import Graph, neighbours
from .meter import Meter, spend

# A key has what it is sorted by in its upper half, and a vertex in this lower one.
_LOW = (1 << 32) - 1
# Up to so many keys are sorted by insertion.
_FEW = 24


@struct
class Partition(Struct):
    order: Vec[I32]
    position: Vec[I32]  # per vertex
    cell: Vec[I32]  # per vertex
    count: Vec[I32]  # per vertex: twice its edges into the splitter, plus one for its negation
    size: Vec[I32]  # per cell
    hits: Vec[I32]  # per cell
    is_queued: Vec[bool]  # per cell
    queue: Vec[I32]
    splits: Vec[I32]  # the new cells, for the undo
    hit_vertices: Vec[I32]
    hit_cells: Vec[int]
    keys: Vec[int]
    spare: Vec[int]
    buckets: Vec[int]
    trace: Vec[int]  # a digest after each splitter, along the first path
    traced: int
    meter: Meter


@kernel
def _sort(partition: Partition, keys: Vec[int]) -> None:
    """Sort the keys by their upper halves: by insertion if they are few, and else by radix."""
    if keys.size <= _FEW:
        for end in range(1, keys.size):
            key, at = keys[end], end
            while at and keys[at - 1] >> 32 > key >> 32:
                keys[at], at = keys[at - 1], at - 1
            keys[at] = key
        return
    differing, spare, buckets = 0, partition.spare, partition.buckets
    for key in keys:
        differing |= key ^ keys[0]
    spare.resize(keys.size)
    for shift in range(32, 64, 8):
        if differing >> shift & 255:
            buckets.reset(257)
            for at in range(keys.size):
                spare[at] = keys[at]
                buckets[(keys[at] >> shift & 255) + 1] += 1
            for digit in range(256):
                buckets[digit + 1] += buckets[digit]
            for key in spare:
                keys[buckets[key >> shift & 255]] = key
                buckets[key >> shift & 255] += 1
            spend(partition.meter, keys.size + 50)


@inlined
def _put(partition: Partition, vertex: int, position: int) -> None:
    partition.order[position], partition.position[vertex] = vertex, position


@inlined
def _exchange(partition: Partition, vertex: int, position: int) -> None:
    """Swap the vertex with whichever one stands at `position`."""
    _put(partition, partition.order[position], partition.position[vertex])
    _put(partition, vertex, position)


@inlined
def _enqueue(partition: Partition, cell: int) -> None:
    if not partition.is_queued[cell]:
        partition.is_queued[cell] = True
        partition.queue.push(cell)


@inlined
def _hit(partition: Partition, vertex: int, amount: int) -> None:
    """Count edges from the splitter to a vertex. One that is alone in its cell cannot be split."""
    if partition.count[vertex] == 0:
        if partition.size[partition.cell[vertex]] == 1:
            return
        partition.hit_vertices.push(vertex)
    partition.count[vertex] += amount


@kernel
def _split(partition: Partition, cell: int) -> int:
    """Split a cell whose hit vertices stand at its end, by their counts. Returns a digest."""
    keys, end = partition.keys, cell + partition.size[cell]
    first, first_split = end - partition.hits[cell], partition.splits.size
    keys.size = partition.hits[cell] = 0
    for vertex in partition.order.span(first, end - first):
        keys.push(partition.count[vertex] << 32 | vertex)
        partition.count[vertex] = 0
    _sort(partition, keys)
    # Lay the vertices out by their counts, and begin a new cell wherever the count changes.
    current = largest = digest = cell
    previous = 0
    for at in range(first, end):
        count, vertex = keys[at - first] >> 32, keys[at - first] & _LOW
        if count != previous:
            digest, previous = (digest * 1_000_003 + at) * 998_244_353 + count, count
            if at > cell:
                partition.size[current], current = at - current, at
                partition.splits.push(at)
        _put(partition, vertex, at)
        partition.cell[vertex] = current
    partition.size[current] = end - current
    # Hopcroft's rule: all parts become splitters but the largest, unless the cell was queued.
    new = partition.splits.span(first_split, partition.splits.size - first_split)
    for part in new:
        if partition.size[part] > partition.size[largest] and not partition.is_queued[cell]:
            largest = part
    if largest != cell:
        _enqueue(partition, cell)
    for part in new:
        if part != largest:
            _enqueue(partition, part)
    return digest


@kernel
def _split_by(partition: Partition, graph: Graph, splitter: int) -> int:
    """Split every cell by its vertices' edges into the splitter. Returns a digest for the trace."""
    partition.hit_vertices.size = partition.hit_cells.size = 0
    for vertex in partition.order.span(splitter, partition.size[splitter]):
        spend(partition.meter, 2 + len(neighbours(graph, vertex)) // 2)
        if vertex < graph.literals:
            _hit(partition, vertex ^ 1, 1)
        for other in neighbours(graph, vertex):
            _hit(partition, other, 2)
    # Move each vertex that was hit to the end of its cell.
    for vertex in partition.hit_vertices:
        spend(partition.meter, 4)
        cell = partition.cell[vertex]
        if partition.hits[cell] == 0:
            partition.hit_cells.push(cell << 32)
        partition.hits[cell] += 1
        _exchange(partition, vertex, cell + partition.size[cell] - partition.hits[cell])
    _sort(partition, partition.hit_cells)
    digest = splitter
    for key in partition.hit_cells:
        spend(partition.meter, 4)
        digest = digest * 6364136223846793005 + _split(partition, key >> 32)
    return digest


@kernel
def refine(partition: Partition, graph: Graph) -> bool:
    """Make the partition equitable. False as soon as this departs from the first path's trace."""
    agrees = True
    while partition.queue.size:
        spend(partition.meter, 4)
        splitter = partition.queue.pop()
        partition.is_queued[splitter] = False
        if agrees:
            digest = _split_by(partition, graph, splitter)
            if partition.traced == partition.trace.size:
                partition.trace.push(digest)
            agrees = partition.trace[partition.traced] == digest
            partition.traced += 1
    return agrees


@kernel
def start(partition: Partition, graph: Graph) -> None:
    """One cell for the literals and one for the clauses, refined."""
    vertices = graph.first_edge.size - 1
    partition.order.resize(vertices)
    partition.position.resize(vertices)
    partition.cell.resize(vertices)
    partition.count.reset(vertices)
    partition.size.reset(vertices)
    partition.hits.reset(vertices)
    partition.is_queued.reset(vertices)
    partition.splits.size = partition.trace.size = partition.traced = 0
    for vertex in range(vertices):
        _put(partition, vertex, vertex)
        spend(partition.meter, 1)
        partition.cell[vertex] = 0 if vertex < graph.literals else graph.literals
        partition.size[partition.cell[vertex]] += 1
        _enqueue(partition, partition.cell[vertex])
    refine(partition, graph)


@kernel
def individualise(partition: Partition, graph: Graph, vertex: int) -> bool:
    """Give a vertex a cell of its own, and `refine`."""
    cell = partition.cell[vertex]
    partition.size[cell] -= 1
    own = cell + partition.size[cell]
    _exchange(partition, vertex, own)
    partition.cell[vertex], partition.size[own] = own, 1
    partition.splits.push(own)
    _enqueue(partition, own)
    return refine(partition, graph)


@kernel
def undo(partition: Partition, splits: int) -> None:
    """Join the newest cells to those that they were split from, until so many `splits` are left."""
    while partition.splits.size > splits:
        part = partition.splits.pop()
        before = partition.cell[partition.order[part - 1]]
        for vertex in partition.order.span(part, partition.size[part]):
            partition.cell[vertex] = before
        partition.size[before] += partition.size[part]
        spend(partition.meter, 1 + partition.size[part] // 2)
