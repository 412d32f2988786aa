"""A search's notes, cut into marks: each with the notes that follow it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain

from ..core.search import notes
from ..tree.search import TreeSearch

# These end in themselves. Any other mark may still get edits, until the next one.
_FINAL = (notes.BRANCH, notes.LEAF, notes.CALL)
# As Python objects, all the notes together would take more memory than the trace.
_AT_ONCE = 4096


@dataclass
class Note:
    kind: int
    subject: int
    first: int
    second: int
    literals: list[int] = field(default_factory=list)
    following: list["Note"] = field(default_factory=list)

    def all_of(self, kind: int) -> list["Note"]:
        return [note for note in self.following if note.kind == kind]


def marks_of(search: TreeSearch) -> Iterator[Note]:
    """The root's ENTER comes first. A search that stopped inside a node ends in PAUSE."""
    mark = latest = Note(notes.ENTER, 0, 0, 0)
    taken = search.search.notes.taken.array()
    pieces = (taken[at : at + _AT_ONCE].tolist() for at in range(0, len(taken), _AT_ONCE))
    for kind, subject, first, second in chain.from_iterable(pieces):
        if kind == notes.LITERAL:
            latest.literals.append(subject)
            continue
        latest = Note(kind, subject, first, second)
        if kind > notes.PAUSE:
            mark.following.append(latest)
        else:
            yield mark
            mark = latest
    is_verdict = mark.kind == notes.UNCOUNTED and mark.subject == notes.SUB_MODEL
    if mark.kind in _FINAL or (is_verdict and search.search.call.settles_node):
        yield mark
    else:
        yield Note(notes.PAUSE, 0, 0, 0)
