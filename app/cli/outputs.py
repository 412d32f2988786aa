"""The files that a command writes: checked before the search, and never over a formula."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from app.cli.terminal import CommandError
from satbound.contract.result import Result
from satbound.files import is_cnf_name

_HEADER = re.compile(rb"(?im)^\W*p\s+cnf\s")
# So much of an output file is searched for a DIMACS header, before it is overwritten.
_SNIFFED_BYTES = 2**20


def check_writable(paths: list[Path], formula: str) -> None:
    if len({path.resolve() for path in paths}) < len(paths):
        raise CommandError("two outputs have the same path")
    for path in paths:
        if str(path) == "-":
            raise CommandError("-: name a file to write; standard output is for the answer")
        is_new = not path.exists() and path.parent.is_dir()
        if path.is_dir() or not os.access(path.parent if is_new else path, os.W_OK):
            raise CommandError(f"{path}: cannot write there")
        if path.resolve() == Path(formula).resolve() or _holds_a_formula(path, formula):
            raise CommandError(f"{path}: that would overwrite the formula")


def _holds_a_formula(path: Path, formula: str) -> bool:
    """Is it the input, or another formula by its header or name?

    After `satbound *.cnf`, the second file would otherwise be overwritten with the proof.
    """
    # Callers often make the empty output file first, under any name.
    if not path.is_file() or path.stat().st_size == 0:
        return False
    with suppress(OSError), path.open("rb") as file:
        if _HEADER.search(file.read(_SNIFFED_BYTES)):
            return True
        if os.path.samestat(path.stat(), os.stat(0 if formula == "-" else formula)):
            return True
    return is_cnf_name(path.name)


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CommandError(f"{path}: {error.strerror}") from None


def minisat_text(result: Result) -> str:
    if result.assignment is not None:
        return f"SAT\n{' '.join(map(str, [*result.assignment, 0]))}\n"
    return "UNSAT\n" if result.answer == "UNSAT" else "INDET\n"
