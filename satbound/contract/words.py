"""Literals, clauses and numbers in a sentence."""

from collections.abc import Sequence
from dataclasses import dataclass

_MOST_CLAUSES, _MOST_LITERALS = 6, 8
_OR = " \N{LOGICAL OR} "


@dataclass(frozen=True)
class Words:
    variables: int

    def literal(self, literal: int) -> str:
        """As in the tree: x for the user's variables, and y for those that rules introduced."""
        number, own = abs(literal), self.variables
        return "¬" * (literal < 0) + (f"x{number}" if number <= own else f"y{number - own}")

    def literals(self, literals: Sequence[int]) -> str:
        return listed([*map(self.literal, literals[:_MOST_LITERALS])], len(literals))

    def clause(self, clause: Sequence[int]) -> str:
        shown = [*map(self.literal, clause[:_MOST_LITERALS]), *"…" * (len(clause) > _MOST_LITERALS)]
        return f"({_OR.join(shown)})" if clause else "the empty clause"

    def whole_clause(self, clause: Sequence[int]) -> str:
        return f"({_OR.join(map(self.literal, clause))})"

    def clauses(self, clauses: Sequence[Sequence[int]]) -> str:
        if len(clauses) > _MOST_CLAUSES:
            return counted(len(clauses), "clause")
        return listed([*map(self.clause, clauses)]) or "nothing"


def listed(items: list[str], total: int = 0) -> str:
    items = items + [f"{total - len(items)} more"] * (total > len(items))
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def counted(number: int, thing: str) -> str:
    return f"{number or 'no'} {thing}{'s' * (number > 1)}"


def figure(number: float, digits: int = 3) -> str:
    return f"{number:.{digits}f}".rstrip("0").rstrip(".")


def vector(drops: Sequence[float]) -> str:
    return f"({', '.join(map(figure, drops))})"
