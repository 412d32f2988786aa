"""From bytes to a `Formula`: comments, the header, the clauses, then the end of the file."""

import os
import re
from dataclasses import replace

from satbound.contract.formula import Formula, FormulaError
from satbound.contract.limits import MAX_BYTES, MAX_VARIABLES
from satbound.files import read_limited

from .compression import unpack
from .counts import reconcile
from .extras import closing_assumptions, names, projection
from .header import Header, is_header, read_header
from .json_clauses import split_clauses
from .refusals import refusal, token_refusal
from .scanner import Scan, scan
from .text import decode, line_at

_LINE_OF_HEADER = re.compile(rb"(?i)[\r\n%0][ \t]*+(p[ \t]++cnf)")


def parse_dimacs(
    data: bytes | str, *, max_bytes: int = MAX_BYTES, max_variables: int = MAX_VARIABLES
) -> Formula:
    """Read DIMACS CNF, plain or compressed. Literals are kept exactly as they are written.

    Raises `FormulaError` with the cause and the line, or `FormulaTooLarge` past a limit.
    `max_bytes` caps both the input and what it unpacks to.
    """
    raw = data.encode(errors="replace") if isinstance(data, str) else bytes(data)
    text = decode(unpack(raw, max_bytes))
    header, body, repeat = _past_the_header(text, max_variables)
    assumptions = closing_assumptions(text, body, max_variables)
    if assumptions is None:
        ending = _check_ending(text, header, body, max_variables)
    else:
        ending = (f"line {line_at(text, body.stop)}: the `a` line is read as assumptions",)
    formula = reconcile(text, header, body)
    return replace(
        formula,
        variables=max([formula.variables, *map(abs, assumptions or ())]),
        warnings=repeat + formula.warnings + ending,
        assumptions=assumptions or (),
        projection=projection(text),
        names=names(text, formula.variables),
    )


def _past_the_header(
    text: bytes, max_variables: int
) -> tuple[Header | None, Scan, tuple[str, ...]]:
    """The header, the clauses after it, and a warning if it comes twice."""
    body = scan(text, 0, max_variables)
    if not (body.is_empty and is_header(text, body.stop)):
        return None, body, ()
    header = read_header(text, body.stop, max_variables)
    body = scan(text, header.end, max_variables)
    if body.is_empty and is_header(text, body.stop):
        again = read_header(text, body.stop, max_variables)
        if (again.variables, again.clauses) == (header.variables, header.clauses):
            repeat = (f"line {again.line}: the header is repeated",)
            return header, scan(text, again.end, max_variables), repeat
    return header, body, ()


def read_dimacs(
    path: str | os.PathLike[str], *, max_bytes: int = MAX_BYTES, max_variables: int = MAX_VARIABLES
) -> Formula:
    """`parse_dimacs` on a file or a pipe, of which little more than `max_bytes` is ever read."""
    with open(path, "rb") as file:
        data = read_limited(file, max_bytes)
    return parse_dimacs(data, max_bytes=max_bytes, max_variables=max_variables)


def warm_up() -> None:
    """Compile what reading a formula needs, or load it from the cache."""
    parse_dimacs(b"p cnf 1 1\n1 0\n")
    split_clauses(b'{"clauses": [[1]]}', 1)


def _check_ending(
    text: bytes, header: Header | None, body: Scan, max_variables: int
) -> tuple[str, ...]:
    """Refuse whatever stopped the scanner, unless it is an end mark. Returns warnings."""
    if body.stop == len(text):
        return ()
    if is_header(text, body.stop):
        raise _late_header(text, body.stop, header)
    is_first = header is None and body.is_empty
    if is_first or not text.startswith(b"%", body.stop):
        raise token_refusal(text, body.stop, max_variables, is_first)

    # SATLIB files end in `%` and a 0. Anything more could be clauses that would be lost.
    rest = scan(text, body.stop + 1, max_variables)
    if rest.stop == len(text) and len(rest.literals) == 0:
        return ()
    if later := _LINE_OF_HEADER.search(text, body.stop):
        raise _late_header(text, later.start(1), header)
    if header is None or body.closed_clauses != header.clauses or not header.clauses:
        cause = "'%' ends the formula, but more text follows; a comment starts with 'c'"
        raise refusal(text, body.stop, cause)
    return (f"line {line_at(text, body.stop)}: '%' ends the formula; the text after it is ignored",)


def _late_header(text: bytes, position: int, first: Header | None) -> FormulaError:
    cause = (
        f"a second header (the first is on line {first.line}); were two formulas joined?"
        if first
        else "the header comes after clauses; it must come first"
    )
    return refusal(text, position, cause)
