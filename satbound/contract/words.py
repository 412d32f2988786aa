"""Literals, clauses and numbers in a sentence."""

from collections.abc import Sequence
from dataclasses import dataclass

# A sentence only counts more clauses than this.
_MOST_CLAUSES = 6
# It cuts a list of more literals short.
_MOST_LITERALS = 8
_OR = " \N{LOGICAL OR} "


@dataclass(frozen=True)
class Words:
    variables: int

    def literal(self, literal: int) -> str:
        """As in the tree: x for the user's variables, and y for those that rules introduced."""
        number, own = abs(literal), self.variables
        name = f"x{number}" if number <= own else f"y{number - own}"
        return f"¬{name}" if literal < 0 else name

    def literals(self, literals: Sequence[int]) -> str:
        return listed([*map(self.literal, literals[:_MOST_LITERALS])], len(literals))

    def clause(self, clause: Sequence[int]) -> str:
        shown = list(map(self.literal, clause[:_MOST_LITERALS]))
        if len(clause) > _MOST_LITERALS:
            shown.append("…")
        return f"({_OR.join(shown)})" if clause else "the empty clause"

    def whole_clause(self, clause: Sequence[int]) -> str:
        return f"({_OR.join(map(self.literal, clause))})"

    def clauses(self, clauses: Sequence[Sequence[int]]) -> str:
        if len(clauses) > _MOST_CLAUSES:
            return counted(len(clauses), "clause")
        return listed([*map(self.clause, clauses)]) or "nothing"


def listed(items: list[str], total: int = 0) -> str:
    if total > len(items):
        items = [*items, f"{total - len(items)} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def counted(number: int, thing: str) -> str:
    return f"{number} {thing}s" if number > 1 else f"{number or 'no'} {thing}"


def figure(number: float, digits: int = 3) -> str:
    return f"{number:.{digits}f}".rstrip("0").rstrip(".")


def vector(drops: Sequence[float]) -> str:
    return f"({', '.join(map(figure, drops))})"
