"""Turns users' text and validation errors into lines that are safe and useful to show."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from satbound.contract.options import THE_FOUR
from satbound.contract.result import EngineShare, Result


def printable(text: str) -> str:
    """Escape line breaks and control characters, so that text cannot pose as other output."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def count_in_words(engine: EngineShare) -> str:
    return "" if engine.count is None else f"{engine.count:,} {engine.unit}"


def engines_in_words(engines: Sequence[EngineShare]) -> str:
    """As in `cdcl 95.0% (1,200 conflicts), clauses 5.0% (80 nodes)`."""
    words = []
    for engine in engines:
        count = count_in_words(engine)
        words.append(f"{engine.name} {engine.share:.1%}" + (f" ({count})" if count else ""))
    return ", ".join(words)


def why_no_tree(result: Result) -> str:
    if causes := [result.dropped[lost] for lost in ("tree", "trace") if lost in result.dropped]:
        return " ".join(causes)
    if result.algorithm not in THE_FOUR:
        return (
            f"The result is `{result.algorithm}`'s, which has no search tree. "
            + "Name one of the four algorithms."
        )
    return "There is no tree: the search stopped before its first node."


def explain(errors: Iterable[Mapping[str, Any]], label: Callable[[str], str] = str) -> str:
    """Pydantic's errors as one line. Values are left out, since one may be a password."""
    return "; ".join(
        f"{label(_field(error['loc']))}: {error['msg'].removeprefix('Value error, ')}"
        if error["loc"]
        else error["msg"].removeprefix("Value error, ")
        for error in errors
    )


def _field(location: Sequence[str | int]) -> str:
    """The last name, since an item of a list is located by its index."""
    return next((part for part in reversed(location) if isinstance(part, str)), str(location[-1]))
