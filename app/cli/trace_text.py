"""A trace as comment lines of SAT Competition text."""

import sys
import textwrap
from collections.abc import Iterator

from satbound.contract.trace import Event, Trace
from satbound.contract.words import Words, figure, vector

# Characters of a line, without its `c`.
_WIDTH = 100
_IN_ASCII = str.maketrans(
    {"¬": "-", "\N{LOGICAL OR}": "|", "≤": "<=", "\N{MULTIPLICATION SIGN}": "*", "…": "..."}
)


def print_trace(trace: Trace) -> None:
    can_print_all = sys.stdout.encoding.lower().startswith("utf")
    for line in _lines(trace):
        line = line if can_print_all else line.translate(_IN_ASCII)
        indent = " " * (len(line) - len(line.lstrip()) + 2)
        for part in textwrap.wrap(line, _WIDTH, subsequent_indent=indent, break_on_hyphens=False):
            print(f"c {part}")


def _lines(trace: Trace) -> Iterator[str]:
    words, undefined = Words(trace.variables), dict(trace.terms)
    for number, event in enumerate(trace.events, start=1):
        enters_a_child = event.kind == "enter" and event.parent is not None
        below = f" below {event.parent}" if enters_a_child else ""
        key = f" [{event.key}]" if event.key else ""
        measure = f"{event.measure_name} = {figure(event.measure)}"
        yield f"{number}. node {event.node}{below}, {event.title}{key}, then {measure}"
        details = [event.text, *_changes(event, words), *_branching(event, words)]
        # Each term is defined where it first appears.
        details += [f"{term}: {undefined.pop(term)}" for term in event.terms if term in undefined]
        yield from (f"    {detail}" for detail in details)
    if trace.truncated:
        yield "The trace is cut short here; the statistics below cover the whole search."
    for step in trace.model:
        yield f"model: {step.text}"


def _changes(event: Event, words: Words) -> Iterator[str]:
    """One line each for the clauses that the event has removed, shortened and added."""
    removed = [words.whole_clause(clause) for clause in event.removed]
    added = [words.whole_clause(clause) for clause in event.added]
    # Both lists begin with the shortened clauses, as they were before and after.
    count = event.shortened
    pairs = zip(removed[:count], added[:count], strict=True)
    changes = {
        "removed": removed[count:],
        "shortened": [f"{before} to {after}" for before, after in pairs],
        "new": added[count:],
    }
    yield from (f"{name}: {', '.join(clauses)}" for name, clauses in changes.items() if clauses)


def _branching(event: Event, words: Words) -> Iterator[str]:
    for chain in event.chains or ():
        clauses = " ".join(map(words.whole_clause, chain.clauses))
        yield f"chain of type {chain.type} and weight {chain.weight}: {clauses}"
    if event.promise:
        yield f"measured {vector(event.vector)}. {event.promise}" if event.vector else event.promise
    if event.check:
        yield f"checked: {event.check}"
