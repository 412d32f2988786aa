"""Many files and archives as the texts of their formulas, under limits on all of them together."""

import re
from collections.abc import Callable, Iterator
from functools import partial

from satbound.contract.formula import FormulaError, FormulaTooLarge
from satbound.contract.limits import MAX_BATCH_FILES

from .archives import Member, archive_kind, members
from .compression import decompress, unpack

# How a formula begins, whatever its name. A README that quotes one begins otherwise.
_BEGINS_AS_DIMACS = re.compile(rb"(?:\xef\xbb\xbf)?(?:\s*+c[^\r\n]*+)*+\s*+p[ \t]++cnf\s")
# In multiples of the limit on all formulas. A tar is unpacked once whole and once by member.
_MOST_UNPACKED = 4
TOO_MANY_FILES = f"a batch may have up to {MAX_BATCH_FILES:,} files"


class CollectionTooLarge(FormulaTooLarge):
    """No one file is at fault."""


class Collection:
    def __init__(self, max_bytes: int, max_total_bytes: int) -> None:
        self._max_bytes, self._max_total = max_bytes, max(max_total_bytes, max_bytes)
        self._files = self._bytes = self._unpacked_bytes = 0

    def texts_in(self, data: bytes) -> Iterator[tuple[str | None, bytes | FormulaError]]:
        """Each formula's text, or why it cannot be had, after its path if this is an archive."""
        try:
            data = self._unpacked(partial(decompress, data), self._max_total)
            kind = archive_kind(data)
            found = members(data, kind) if kind else None
        except CollectionTooLarge:
            raise
        except FormulaError as error:
            yield None, self._counted(error.detached())
            return
        if found is None:
            yield None, self._counted(data)
            return
        before = self._files
        for member in found:
            text = self._text_of(member)
            is_dimacs = isinstance(text, bytes) and _BEGINS_AS_DIMACS.match(text)
            if member.is_named_as_formula or is_dimacs:
                yield member.path.removeprefix("./"), self._counted(text)
        if self._files == before:
            yield None, FormulaError("the archive holds no .cnf or .dimacs file")

    def _text_of(self, member: Member) -> bytes | FormulaError:
        if member.is_link:
            return FormulaError("this is a link, not a file")
        try:
            return self._unpacked(lambda most: unpack(member.read(most), most), self._max_bytes)
        except CollectionTooLarge:
            raise
        except FormulaError as error:
            return error.detached()

    def _unpacked(self, unpacking: Callable[[int], bytes], most: int) -> bytes:
        """Whatever is unpacked costs time, also if it is then refused or passed over."""
        if self._unpacked_bytes > _MOST_UNPACKED * self._max_total:
            raise CollectionTooLarge(
                f"the files unpack far past the limit of {self._max_total:,} bytes for one batch"
            )
        try:
            data = unpacking(most)
        except FormulaTooLarge:
            self._unpacked_bytes += most
            raise
        except FormulaError as error:
            self._unpacked_bytes += error.unpacked
            raise
        self._unpacked_bytes += len(data)
        return data

    def _counted(self, text: bytes | FormulaError) -> bytes | FormulaError:
        if isinstance(text, bytes) and len(text) > self._max_bytes:
            text = FormulaTooLarge(f"the file is past the limit of {self._max_bytes:,} bytes")
        self._files += 1
        self._bytes += len(text) if isinstance(text, bytes) else 0
        if self._files > MAX_BATCH_FILES:
            raise CollectionTooLarge(TOO_MANY_FILES)
        if self._bytes > self._max_total:
            raise CollectionTooLarge(
                f"the files unpack past the limit of {self._max_total:,} bytes for one batch"
            )
        return text
