"""What a file may ask besides its clauses: assumptions, a projection, and variables' names."""

import re

from .refusals import refusal, token_refusal
from .scanner import Scan, scan
from .text import starts_line

_ASSUMPTIONS = re.compile(rb"a[ \t]++[-+\d]")
_PROJECTION = re.compile(rb"c(?<![^\r\n]c) (?:ind|p show)((?:[ \t]++\d{1,9}+)++)[ \t]*+(?![^\r\n])")
_NAME = re.compile(
    rb"c(?<![^\r\n]c)[ \t]++(varname[ \t]++)?(\d{1,9}+)[ \t]++(\S++)[ \t]*+(?![^\r\n])"
)


def closing_assumptions(text: bytes, body: Scan, max_variables: int) -> tuple[int, ...] | None:
    """Those of an `a ... 0` line after the clauses. Before them, it would be a quantifier."""
    at = body.stop
    if body.is_empty or body.has_open_clause or not _ASSUMPTIONS.match(text, at):
        return None
    if not starts_line(text, at):
        return None
    line = scan(text, at + 1, max_variables)
    if line.stop < len(text) and not line.closed_clauses:
        raise token_refusal(text, line.stop, max_variables, is_first=False)
    if line.stop < len(text) or line.closed_clauses != 1 or line.has_open_clause:
        cause = "assumptions must end in 0 and close the file; iCNF (incremental CNF) is not read"
        raise refusal(text, at, cause)
    return tuple(line.literals.tolist())


def projection(text: bytes) -> tuple[int, ...] | None:
    """The variables of all `c ind` and `c p show` lines."""
    lines = [match[1] for match in _PROJECTION.finditer(text, 0, _end_of_comments(text))]
    return tuple(sorted({int(word) for line in lines for word in line.split()} - {0})) or None


def names(text: bytes, variables: int) -> dict[int, str]:
    """A file with `c varname` lines may have other comments that only look like names."""
    found = _NAME.findall(text, 0, _end_of_comments(text))
    named = [line for line in found if line[0]] or found
    return {
        int(x): name.decode(errors="replace") for _, x, name in named if 0 < int(x) <= variables
    }


def _end_of_comments(text: bytes) -> int:
    """A pattern holds the GIL, so it stops after the last comment, usually near the top."""
    return text.find(b"\n", text.rfind(b"c") + 1) + 1 or len(text)
