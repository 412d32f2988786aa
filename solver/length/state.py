"""What the algorithm keeps beside the formula."""

from solver.core.lookahead import Lookahead
from solver.core.marks import Marks
from solver.core.search import Search
from solver.core.structs import I32, Struct, Vec, struct


@struct
class State(Struct):
    search: Search
    lookahead: Lookahead
    counted: Marks
    spare_occurrences: Vec[I32]  # per counted variable, for Rule 5
