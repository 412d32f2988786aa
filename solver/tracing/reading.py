"""Following one search's marks from node to node, and into its sub-searches."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterator
from itertools import islice

from satbound.contract.trace import ChainSoFar
from satbound.contract.words import counted, figure

from ..chain import WEIGHTS, Chain, chains
from ..chain.ball_search import BallSearch
from ..core.search import RUNNING, notes
from ..core.search.keys import REPEATED, TAUTOLOGY
from ..core.store import NONE
from ..tree.search import TreeSearch
from .conversion import one_variable_at_a_time
from .formula import Change, Clause, Clauses, in_order
from .marks import Note, marks_of
from .sentences import Firing, effect, leaf_text, reduction_text, uncounted_text
from .steps import Branching, Child, branching_fields
from .story import Node, Story
from .titles import title_of


class Reader:
    def __init__(
        self, story: Story, search: TreeSearch, outer: Callable[[int], int], prefix: str
    ) -> None:
        """`outer` gives the user's number for a variable of the search's formula, or beyond it."""
        self._story, self._search, self._outer, self._prefix = story, search, outer, prefix
        self._names: list[int] = [] if search.names is None else search.names.tolist()
        self._algorithm, self._measure_name = search.info.name, search.promise().measure
        self._measured_as = Chain if isinstance(search, BallSearch) else type(search)
        self._numbers = iter(search.search.notes.numbers.array().tolist())
        self._calls = iter(search.noted_calls)
        self._path: list[Node] = []
        # For each event that saved variables, the size of the extension stack after it.
        self._saved: dict[int, int] = {}
        self._pending: Change | None = None
        self._is_settled = False

    @classmethod
    def of_root(cls, story: Story, search: TreeSearch, assumptions: list[int]) -> "Reader":
        reader = cls(story, search, lambda variable: variable, "")
        reader._load_input(assumptions)
        return reader

    def read(self) -> bool:
        """False if the notes end before the search does."""
        marks = marks_of(self._search)
        if next(marks).kind == notes.PAUSE:
            return False
        for mark in marks:
            if mark.kind == notes.PAUSE or not self._follow(mark):
                return False
            self._add_repairs(mark)
        return True

    def _follow(self, mark: Note) -> bool:
        if mark.kind == notes.ENTER:
            self._enter(mark)
        elif mark.kind == notes.BRANCH:
            self._branch(mark)
        elif mark.kind == notes.LEAF:
            self._end_in_leaf(mark)
        elif mark.kind == notes.CALL:
            return self._call(settles_node=bool(mark.subject))
        elif not self._is_settled:
            self._reduce(mark)
        return True

    def _literal(self, stored: int) -> int:
        own, names = stored >> 1, self._names
        beyond = self._search.formula.variables + 1 + own - len(names)
        return self._outer(names[own] if own < len(names) else beyond) * (-1 if stored & 1 else 1)

    def _literals(self, stored: list[int]) -> list[int]:
        return [self._literal(literal) for literal in stored if literal != NONE]

    def _heading(self, name: str, rule: int | None = None) -> tuple[str | None, str]:
        return self._prefix + name if name else None, title_of(name, rule)

    def _own_clauses(self) -> Iterator[Clause]:
        for clause in self._search.formula.clauses():
            yield tuple(self._outer(abs(x)) * (1 if x > 0 else -1) for x in clause)

    def _loaded(self) -> Clauses:
        """The store after loading, which merges repeated literals and drops tautologies."""
        formula = Clauses(self._measured_as)
        for number, clause in enumerate(filter(_is_no_tautology, self._own_clauses())):
            formula.put(number, list(dict.fromkeys(clause)))
        formula.take_change()
        return formula

    def _load_input(self, assumptions: list[int]) -> None:
        story, given = self._story, list(self._own_clauses())
        node = story.node_below(
            None, Clauses(self._measured_as), self._algorithm, self._measure_name
        )
        self._path = [node]
        for number, clause in enumerate(given):
            node.formula.put(number, clause)
        units = Change(added=given[len(given) - len(assumptions) :])
        text = f"The search starts with {counted(len(given) - len(assumptions), 'clause')}"
        text += " and a unit clause for each assumption" * bool(assumptions)
        text += f", where the measure {self._measure_name} is {figure(node.measure)}."
        story.tell(node, "enter", (None, "The input"), text, units)
        for number, clause in enumerate(given):
            rule = REPEATED if _is_no_tautology(clause) else TAUTOLOGY
            if rule == TAUTOLOGY or len(set(clause)) < len(clause):
                node.formula.put(number, list(set(clause)) if rule == REPEATED else None)
                kept = [in_order(set(clause))] * (rule == REPEATED)
                self._tell_rule(node, rule, [], Change([clause], kept, len(kept)))
        node.formula = self._loaded()

    def _enter(self, mark: Note) -> None:
        depth, place = mark.subject, mark.first
        above = self._path[depth - 1]
        above.formula.roll_back(above.checkpoint)
        node = self._story.node_below(above, above.formula, above.algorithm, above.measure_name)
        self._path[depth:], self._is_settled, node.chains = [node], False, above.chains
        change = self._apply(mark, node)
        decided, words = above.children[place], self._story.words
        text = f"Try {words.literals(decided)}" if decided else f"Take choice {place + 1}"
        if earlier := [literal for literal in change.assigned if literal not in decided]:
            text += f", and keep {words.literals(earlier)} as the earlier choices were refuted"
        title = f"Child {place + 1} of {len(above.children)}"
        self._story.tell(node, "enter", (None, title), f"{text}: {effect(change)}.", change)
        self._add_link(mark, node)

    def _apply(self, mark: Note, node: Node) -> Change:
        self._edit(mark, node.formula)
        return node.formula.take_change()

    def _edit(self, mark: Note, formula: Clauses) -> None:
        for note in mark.following:
            if note.kind == notes.ADDED:
                formula.put(note.subject, self._literals(note.literals))
            elif note.kind == notes.DELETED:
                formula.put(note.subject, None)
            elif note.kind == notes.SHORTENED:
                formula.shorten(note.subject, self._literal(note.first))
            elif note.kind == notes.ASSIGNED:
                formula.note_assigned(self._literal(note.subject))
            elif note.kind == notes.IMPLIED:
                formula.assign(self._literal(note.subject))
            elif note.kind == notes.SAVED:
                self._saved[len(self._story.events)] = note.subject

    def _reduce(self, mark: Note) -> None:
        node = self._path[-1]
        self._tell_pending(node)
        named = [note.subject for note in mark.all_of(notes.NAMED)]
        rule = mark.subject if mark.kind == notes.RULE else named[0] if named else None
        name = "" if rule is None else self._search.reduction_keys.name(rule)
        if name == "lemma-8.4":
            self._edit(mark, node.formula)
            for text, change in one_variable_at_a_time(node.formula, self._story.words):
                self._story.tell(node, "reduction", self._heading(name), text, change)
            return
        change = self._apply(mark, node)
        node.measure_name = (
            "3W" if name == "step-10" and self._algorithm == "sparse" else node.measure_name
        )
        if rule is not None:
            self._tell_rule(node, rule, self._literals([mark.first, mark.second]), change)
        else:
            self._tell_uncounted(node, mark.subject, change)
        # Inside the rule above, as it built this clause. The paper has a rule of its own for that.
        for note in mark.all_of(notes.CLEANED):
            if self._search.reduction_keys.name(note.subject):
                built = list(in_order(self._literals(note.literals)))
                self._tell_rule(node, note.subject, built, Change())
        self._add_link(mark, node)

    def _tell_rule(self, node: Node, rule: int, named: list[int], change: Change) -> None:
        name = self._search.reduction_keys.name(rule)
        firing = Firing(self._story.words, node, rule, name, named, change)
        self._story.tell(
            node, "reduction", self._heading(name, rule), reduction_text(firing), change
        )

    def _tell_uncounted(self, node: Node, reason: int, change: Change) -> None:
        if reason == notes.SUB_MODEL and not change.assigned:
            node.formula.put(-1, ())
            change = node.formula.take_change()
        if change.removed or change.added:
            title, text = uncounted_text(self._story.words, reason, change)
            self._story.tell(node, "reduction", (None, title), text, change)

    def _tell_pending(self, node: Node) -> None:
        if change := self._take_pending():
            text = "The branching so far is given up, for the formula with which it began."
            self._story.tell(node, "reduction", (None, "Handover"), text, change)

    def _take_pending(self) -> Change | None:
        change, self._pending = self._pending, None
        return change if change and (change.removed or change.added) else None

    def _add_link(self, mark: Note, node: Node) -> None:
        for note in mark.all_of(notes.LINK):
            kind, clause = chains.TYPES[note.subject], list(in_order(self._literals(note.literals)))
            earlier, clauses = node.chains, [clause]
            if kind != "*":
                earlier, clauses = node.chains[:-1], [*node.chains[-1].clauses, clause]
            grown = ChainSoFar(type=kind, clauses=clauses, weight=round(WEIGHTS[kind], 3))
            node.chains = self._story.events[node.events[0]].chains = [*earlier, grown]

    def _branch(self, mark: Note) -> None:
        node, size = self._path[-1], next(self._numbers)
        children = []
        for note in mark.all_of(notes.CHILD):
            drop, share = islice(self._numbers, 2)
            children.append(
                Child(self._literals(note.literals), drop, share, note.subject != RUNNING)
            )
        name = self._search.branching_keys.name(mark.subject)
        node.children, change = [child.decisions for child in children], self._take_pending()
        node.checkpoint = node.formula.checkpoint
        meaning = self._search.branching_keys.entries[mark.subject][1]
        branching = Branching(self._story.words, node, name, meaning, children, self._search.base)
        text, fields = branching_fields(branching, is_measured=not math.isnan(size))
        text = "Back at the formula with which the branching began. " * bool(change) + text
        self._story.tell(node, "branching", self._heading(name), text, change, **fields)

    def _end_in_leaf(self, mark: Note) -> None:
        node, is_satisfied = self._path[-1], bool(mark.subject)
        self._tell_pending(node)
        step = "" if mark.first == NONE else self._search.branching_keys.name(mark.first)
        in_ball = isinstance(self._search, BallSearch)
        text = leaf_text(node, is_satisfied, step and self._heading(step)[1], in_ball)
        title, outcome = ("Satisfied", "SAT") if is_satisfied else ("Refuted", "UNSAT")
        self._story.tell(node, "leaf", (None, title), text, measure=0, outcome=outcome)
        self._story.satisfied = node if is_satisfied else self._story.satisfied

    def _call(self, settles_node: bool) -> bool:
        story, node, called = self._story, self._path[-1], next(self._calls, None)
        if called is None:
            return False
        prefix = self._prefix + self._search._prefix(called)
        reader = Reader(story, called, lambda variable: self._literal(2 * variable - 2), prefix)
        formula = reader._loaded()
        change = Change.between(node.formula.by_number.values(), formula.by_number.values())
        if settles_node:
            node.formula, node.algorithm = formula, called.info.name
            node.measure_name, reader._pending = reader._measure_name, change
            self._is_settled, reader._path = True, [node]
        else:
            reader._path = [story.node_below(node, formula, Chain.info.name, reader._measure_name)]
            text = (
                f"`chain` gets only the {len(formula.by_number)} clauses of the degree-5 variables."
            )
            story.tell(reader._path[0], "enter", (None, "Sub-search"), text, change)
        return reader.read()

    def _add_repairs(self, mark: Note) -> None:
        repairs, satisfied = mark.all_of(notes.REPAIR), self._story.satisfied
        own = [at for at in satisfied.path() if at in self._saved] if repairs and satisfied else []
        for note in repairs:
            undone = own[bisect_right(own, note.subject, key=self._saved.__getitem__)]
            self._story.repairs.append((undone, self._literals(note.literals)))


def _is_no_tautology(clause: Clause) -> bool:
    return set(clause).isdisjoint(-literal for literal in clause)
