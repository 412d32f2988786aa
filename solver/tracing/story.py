"""The events so far, and the nodes on the present path."""

import mmap
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from satbound.contract.limits import MAX_TRACE_EVENTS, MAX_TRACE_LITERALS
from satbound.contract.trace import ChainSoFar, Event, Kind
from satbound.contract.tree import Tree
from satbound.contract.words import Words

from .formula import Change, Clauses
from .terms import terms_in

_SPARE_BYTES = 12 * 2**20


class TooLong(Exception):
    """The trace has reached one of its limits, or that of the memory."""


def _has_spare_memory() -> bool:
    """Pydantic's compiled code crashes if an allocation fails, so it must not meet the limit."""
    try:
        mmap.mmap(-1, _SPARE_BYTES, mmap.MAP_PRIVATE).close()
    except OSError:
        return False
    return True


@dataclass
class Node:
    id: int
    above: "Node | None"
    formula: Clauses
    algorithm: str
    measure_name: str
    # The indexes of its own events, and of those of sub-searches that satisfied a part of it.
    events: list[int] = field(default_factory=list)
    children: list[list[int]] = field(default_factory=list)
    checkpoint: int = 0  # of the formula, once it has branched
    chains: list[ChainSoFar] = field(default_factory=list)

    def path(self) -> list[int]:
        """The events from the root to here."""
        nodes: list[Node] = [self]
        while nodes[-1].above:
            nodes.append(nodes[-1].above)
        return [event for node in reversed(nodes) for event in node.events]

    @property
    def measure(self) -> float:
        formula = self.formula
        if self.measure_name != "3W" or formula.is_refuted:
            return formula.measure
        return 3 * sum(max(len(clause) - 2, 0) for clause in formula.by_number.values())


class Story:
    def __init__(self, variables: int, tree: Tree | None) -> None:
        self.words = Words(variables)
        self.events: list[Event] = []
        self.root: Node | None = None
        self.satisfied: Node | None = None
        # In the order in which the model was repaired: the event that is undone, and the values.
        self.repairs: list[tuple[int, list[int]]] = []
        self.has_outside_model = False
        self._listed = tree.nodes if tree else []
        self._matched = self._literals = 0
        self._spare_ids = count(len(self._listed))

    def node_below(
        self, above: Node | None, formula: Clauses, algorithm: str, measure: str
    ) -> Node:
        """The tree lists whole levels in the order of the search, and folds away the others."""
        expected = self._listed[self._matched : self._matched + 1]
        if any(
            node.parent == (above and above.id) and node.label != "local search"
            for node in expected
        ):
            number, self._matched = self._matched, self._matched + 1
        else:
            number = next(self._spare_ids)
        node = Node(number, above, formula, algorithm, measure)
        self.root = self.root or node
        return node

    def tell(
        self,
        node: Node,
        kind: Kind,
        heading: tuple[str | None, str],
        text: str,
        change: Change | None = None,
        **more: Any,
    ) -> Event:
        """`heading` is the event's key and title."""
        change = change or Change()
        self._literals += _length(change.removed) + _length(change.added)
        if len(self.events) == MAX_TRACE_EVENTS or self._literals > MAX_TRACE_LITERALS:
            raise TooLong
        if len(self.events) % 16 == 0 and not _has_spare_memory():
            raise TooLong
        said = " ".join([heading[1], text, more.get("promise") or "", more.get("check") or ""])
        fields = {"measure": node.measure, **vars(change), **more}
        event = Event(
            node=node.id,
            parent=node.above.id if node.above else None,
            kind=kind,
            key=heading[0],
            title=heading[1],
            text=text,
            measure_name=node.measure_name,
            algorithm=node.algorithm,
            terms=terms_in(said, node.algorithm),
            **fields,
        )
        node.events.append(len(self.events))
        self.events.append(event)
        return event

    def end_with_outside_model(self) -> None:
        """As in the tree, that model hangs below the root."""
        root = self.root
        assert root is not None
        root.formula.roll_back(root.checkpoint)
        node = Node(self._listed[-1].id, root, root.formula, root.algorithm, root.measure_name)
        text = (
            "The local search that runs beside the tree has satisfied the input: nothing is left."
        )
        everything = Change(removed=list(root.formula.by_number.values()))
        self.tell(node, "enter", (None, "Local search"), text, everything, measure=0)
        text = "The local search's assignment is a model, and the tree is left unfinished."
        self.tell(node, "leaf", (None, "Satisfied"), text, measure=0, outcome="SAT")
        self.has_outside_model = True


def _length(clauses: Sequence[Sequence[int]]) -> int:
    return sum(map(len, clauses)) + len(clauses)
