"""A result as SAT Competition text: `c` comments, one `s` line, and `v` lines for a model."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from textwrap import wrap

from app.wording import engines_in_words, printable
from satbound.contract.engines import has_tree, title_of
from satbound.contract.result import Bound, Result, Stats
from satbound.contract.words import counted

EXIT_CODES = {"SAT": 10, "UNSAT": 20, "UNKNOWN": 0}

_STATUS_LINES = {"SAT": "s SATISFIABLE", "UNSAT": "s UNSATISFIABLE", "UNKNOWN": "s UNKNOWN"}
_LINE_WIDTH = 78


def competition_text(
    result: Result,
    name: str | None,
    warnings: Iterable[str],
    names: Mapping[int, str] | None = None,
    quiet: bool = False,
    spelt: Callable[[str], str] = str,
) -> str:
    """`names` are those of variables. With `quiet`, the only comments are further results.

    `spelt` gives a sentence the reader's own names for the options in it.
    """
    comments = []
    if not quiet:
        comments = [*_comments_on_the_file(name, warnings), *map(spelt, _search_comments(result))]
    comments += _further_results(result, names or {})
    lines = [f"c {printable(comment)}" for comment in comments]
    lines.append(_STATUS_LINES[result.answer])
    for model in result.solutions or ([] if result.assignment is None else [result.assignment]):
        if names:
            wrapped = wrap(
                _named([*model, 0], names),
                _LINE_WIDTH - 2,
                break_long_words=False,
                break_on_hyphens=False,
            )
            lines.extend(f"v {line}" for line in wrapped)
        else:
            lines.extend(_lines_of([*model, 0], _per_line(abs(model[-1]) if model else 0)))
    return "\n".join(lines) + "\n"


def long_value_lines(pieces: Iterable[list[int]], variables: int) -> Iterator[str]:
    """The `v` lines of an assignment that comes in pieces, as one text for each."""
    per_line, left = _per_line(variables), list[int]()
    for piece in pieces:
        left += piece
        whole = len(left) - len(left) % per_line
        yield "".join(f"{line}\n" for line in _lines_of(left[:whole], per_line))
        del left[:whole]
    yield "".join(f"{line}\n" for line in _lines_of([*left, 0], per_line))


def _comments_on_the_file(name: str | None, warnings: Iterable[str]) -> Iterator[str]:
    if name:
        yield f"formula: {name}"
    for warning in warnings:
        yield f"warning: {warning}"


def _search_comments(result: Result) -> Iterator[str]:
    stats = result.stats
    yield from _engine_comments(result)
    if result.selection:
        yield result.selection.reason
    first, *others = _efforts(result)
    yield f"{first}, {stats.seconds:.3f} s"
    yield from others
    if stats.paper_share is not None:
        share = f"{100 * stats.paper_share:.3g}%"
        yield f"branchings: {stats.nodes - stats.leaves}, {share} of them the paper's own steps"
    if stats.bound:
        yield from _bound_comments(stats, stats.bound, is_answered=result.answer != "UNKNOWN")
    if result.reason:
        yield f"stopped: {result.reason}"
    if proof := result.proof:
        author = f", by {proof.engine}" if proof.engine else ""
        yield proof.detail or f"proof: {proof.size} bytes of {proof.format.upper()}{author}"
    yield from (detail for output, detail in result.dropped.items() if output != "proof")
    if result.advice:
        yield result.advice
    if result.verified:
        yield "verified: the answer was checked against the formula"
    elif result.answer == "UNSAT" and not result.advice:
        yield "not verified: ask with `verify` to have a proof of this answer checked"


def _efforts(result: Result) -> list[str]:
    """The tree, if there is one, and each section of the statistics that can describe itself."""
    stats = result.stats
    sections = (section for _, section in stats if hasattr(section, "in_words"))
    efforts = list(filter(None, (section.in_words() for section in sections)))
    if has_tree(result.algorithm):
        nodes = "node" if stats.nodes == 1 else "nodes"
        leaves = "leaf" if stats.leaves == 1 else "leaves"
        tree = f"tree: {stats.nodes} {nodes}, {stats.leaves} {leaves}, depth {stats.max_depth}"
        efforts.insert(0, tree if _is_its_own(result) else f"{tree}, by {result.algorithm}")
    return efforts or [f"search: {engines_in_words(result.engines) or 'none'}"]


def _further_results(result: Result, names: Mapping[int, str]) -> Iterator[str]:
    if result.core is not None:
        kind = "minimal core" if result.core_minimal else "core"
        yield f"{kind}: {_named([*result.core, 0], names)}"
    if (positions := result.clause_core) is not None:
        clauses = result.core_clauses or []
        yield f"clause core: {counted(len(positions), 'clause')}, of which some may be spare"
        for position, clause in zip(positions, clauses, strict=False):
            yield f"clause {position}: {_named([*clause, 0], names)}"
        if rest := positions[len(clauses) :]:
            yield f"clause core, the other positions: {' '.join(map(str, rest))}"
    if result.solutions is not None:
        more = "and no others" if result.complete else "and there may be more"
        yield f"solutions: {len(result.solutions)}, {more}"


def _named(literals: list[int], names: Mapping[int, str]) -> str:
    words = []
    for literal in literals:
        name = printable(names.get(abs(literal), str(abs(literal))))
        words.append(f"-{name}" if literal < 0 else name)
    return " ".join(words)


def _is_its_own(result: Result) -> bool:
    """Did the algorithm whose statistics these are answer? Without an answer, was it named?"""
    if result.answered_by:
        return result.answered_by == [result.algorithm]
    return result.selection is None or len(result.engines) <= 1


def _engine_comments(result: Result) -> Iterator[str]:
    if _is_its_own(result):
        yield f"algorithm: {result.algorithm}, mode {result.mode}"
    else:
        titles = map(title_of, result.answered_by)
        yield f"answered by: {', then '.join(titles) or 'no engine'}"
    if len(result.engines) > 1:
        yield f"shares of the work: {engines_in_words(result.engines)}"


def _bound_comments(stats: Stats, bound: Bound, is_answered: bool) -> Iterator[str]:
    yield (
        f"bound: the leaves grow at most as {bound.base}^{bound.measure}, "
        f"and this formula has {bound.measure} = {bound.size}"
    )
    if is_answered:
        yield f"observed: this tree has {bound.observed_base:.4f}^{bound.measure} leaves"
    if bound.audited is not None:
        checked, failed = counted(bound.audited, "branching"), bound.violations or "none"
        yield f"audit: {checked} checked against the theorem, {failed} failed"
    if stats.chain and stats.chain.local_search_base:
        yield f"chain's ball search ran, and keeps only base {stats.chain.local_search_base}"
    if bound.kept is False and bound.log10_published is not None:
        allowed = int(10**bound.log10_published)
        yield f"BOUND NOT KEPT: {stats.leaves} leaves, where the theorem allows {allowed}"


def _per_line(variables: int) -> int:
    return (_LINE_WIDTH - len("v")) // len(f" -{variables}")


def _lines_of(values: list[int], per_line: int) -> Iterator[str]:
    for start in range(0, len(values), per_line):
        yield "v " + " ".join(map(str, values[start : start + per_line]))
