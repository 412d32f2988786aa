"""The trace: a compiled search's notes, read back as events in the user's own variables.

Nothing here searches or applies a rule. `core/search/notes.py` says what the kernels write down.
"""

from satbound.contract.result import Result
from satbound.contract.trace import Trace

from ..tree.search import TreeSearch
from .model import model_steps
from .reading import Reader
from .story import Story, TooLong
from .terms import DEFINITIONS


def trace_of(search: TreeSearch, result: Result, assumptions: list[int]) -> Trace:
    """The last clauses of the search's formula are the `assumptions`."""
    clauses = list(search.formula.clauses())
    story = Story(search.formula.variables, result.tree)
    try:
        is_whole = Reader.of_root(story, search, assumptions).read()
        if is_whole and result.stats.local_search and result.stats.local_search.found_model:
            story.end_with_outside_model()
    except TooLong:
        is_whole = False
    used = {term for event in story.events for term in event.terms}
    has_model = is_whole and result.assignment is not None
    return Trace(
        algorithm=result.algorithm,
        mode=result.mode,
        variables=search.formula.variables,
        clauses=clauses[: len(clauses) - len(assumptions)],
        events=story.events,
        truncated=not is_whole,
        model=model_steps(story, result.assignment or [], search.formula) if has_model else [],
        terms={term: meaning for term, meaning in DEFINITIONS.items() if term in used},
    )
