"""The formulas that the arguments of `satbound compare` stand for."""

import hashlib
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from app.cli.experiment.row_file import name_in_rows
from app.cli.inputs import STANDARD_INPUT
from app.cli.terminal import CommandError
from satbound.contract.formula import FormulaError
from satbound.contract.limits import MAX_BATCH_BYTES
from satbound.files import DistinctNames, cnf_files, is_archive_name, read_limited, storable


@dataclass(frozen=True)
class File:
    label: str
    # A path is read only when it is solved.
    source: Path | bytes
    max_bytes: int
    fault: str | None = None

    def read(self) -> bytes:
        content = self.source
        if isinstance(content, Path):
            try:
                with content.open("rb") as file:
                    content = read_limited(file, self.max_bytes)
            except OSError as error:
                raise FormulaError(error.strerror or str(error)) from None
        if len(content) > self.max_bytes:
            raise FormulaError(f"the file is past the limit of {self.max_bytes:,} bytes")
        return content

    @cached_property
    def digest(self) -> str | None:
        """A hash of the file's content, or None if it cannot be read."""
        with suppress(FormulaError):
            return hashlib.sha256(self.read()).hexdigest()[:16]
        return None


def find_files(names: list[str], max_bytes: int) -> list[File]:
    distinct, files = DistinctNames(), []
    for file in (file for name in names for file in _files_in(name, max_bytes)):
        # A file that is named twice, in whatever spelling, has rows of its own each time.
        label = storable(file.label)
        known_as = name_in_rows(label)
        number = distinct(known_as).removeprefix(known_as)
        files.append(replace(file, label=label + number))
    return files


def _files_in(name: str, max_bytes: int) -> Iterator[File]:
    path = Path(name)
    if name == STANDARD_INPUT:
        yield File("standard input", read_limited(sys.stdin.buffer, max_bytes), max_bytes)
    elif path.is_dir():
        if not (found := cnf_files(path)):
            raise CommandError(f"{name}: there is no .cnf or .dimacs file in or below this folder")
        yield from (File(str(file), file, max_bytes) for file in found)
    elif is_archive_name(name) or (path.exists() and not os.path.isfile(path)):
        yield from _read_now(File(name, path, max(max_bytes, MAX_BATCH_BYTES)), max_bytes)
    else:
        yield File(name, path, max_bytes)


def _read_now(whole: File, max_bytes: int) -> list[File]:
    """The files in an archive or a pipe, which is read now since it can be read only once."""
    from solver.dimacs.collection import Collection

    try:
        found = list(Collection(max_bytes, whole.max_bytes).texts_in(whole.read()))
    except FormulaError as error:
        found = [(None, error)]
    files = []
    for member, text in found:
        label = f"{whole.label}/{member}" if len(found) > 1 else whole.label
        content, fault = (text, None) if isinstance(text, bytes) else (b"", str(text))
        files.append(File(label, content, max_bytes, fault))
    return files
