"""The file of `--output`, which gets each row at once and is read again to resume."""

import csv
import fcntl
import json
import os
from pathlib import Path
from typing import Any, Self

from app.cli.flags import flag_name
from app.cli.outputs import writing
from app.cli.terminal import CommandError, complain
from app.comparing.formats import COLUMNS, Csv, Json, Layout, as_csv_text
from satbound.contract.batch import BatchOptions, Row
from satbound.contract.options import Options

_BOM = b"\xef\xbb\xbf"
# A CSV that version 0.2 or 0.3 began keeps its columns.
_RELEASED_COLUMNS = [COLUMNS[: COLUMNS.index(first_new)] for first_new in ("seed", "engine")]


def name_in_rows(file: str) -> str:
    """A file's name in one form, whether it was given by the user or read back from a CSV."""
    return os.path.normpath(as_csv_text(file))


def key_of(file: str, run: Row | Options) -> tuple[str, str, str]:
    return name_in_rows(file), run.algorithm, run.mode


class RowFile:
    def __init__(self, path: Path) -> None:
        self._path, self._is_json = path, path.suffix.lower() == ".json"
        self._layout: Layout = Json() if self._is_json else Csv()
        self.rows: list[Row] = []
        self._columns = COLUMNS

    def __enter__(self) -> Self:
        """Open and lock the file, and read its rows. A new file gets its heading."""
        with writing(self._path):
            self._file = open(
                os.open(self._path, os.O_RDWR | os.O_CREAT, 0o666), "r+b", buffering=0
            )
            try:
                self._lock()
                self._end = self._read(self._file.readall())
                self._write("" if self._end else self._layout.head)
            except BaseException:
                self._file.close()
                raise
        return self

    def __exit__(self, *_exception: object) -> None:
        self._file.close()

    def continuing(self, options: BatchOptions) -> BatchOptions:
        """The options with the limits and the seed of the rows so far, so that scores compare."""
        limits = {
            name: getattr(row, name) for row in self.rows[:1] for name in ("timeout", "max_nodes")
        }
        if self.rows and self.rows[0].seed is not None:
            limits["seed"] = self.rows[0].seed
        elif self.rows and options.seed:
            raise CommandError(f"{self._path}: its rows do not record their seed; name a new file")
        if self.rows and self.rows[0].digest is None:
            complain(f"{self._path}: its older rows are kept even if their formulas have changed")
        for name, earlier in limits.items():
            if name in options.model_fields_set and getattr(options, name) != earlier:
                had = (
                    f"no {flag_name(name)}"
                    if earlier is None
                    else f"{flag_name(name)} {earlier:.15g}"
                )
                raise CommandError(
                    f"{self._path}: its runs had {had}; keep that, or name a new file"
                )
        return options.model_copy(update=limits)

    def add(self, row: Row) -> None:
        with writing(self._path):
            self._write(self._layout.line(vars(row), is_first=not self.rows))
        self.rows.append(row)

    def _lock(self) -> None:
        try:
            fcntl.lockf(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise CommandError(f"{self._path}: another comparison is writing to it") from None

    def _write(self, text: str) -> None:
        """Write the text with the closing bracket at once, so that the file is always whole."""
        self._file.seek(self._end)
        rest = (text + self._layout.tail).encode()
        while rest:
            rest = rest[self._file.write(rest) :]
        self._file.truncate()
        self._end += len(text.encode())

    def _read(self, content: bytes) -> int:
        """Fill `rows`, and return where they end. A last line that was cut short is dropped."""
        head, *lines = content.splitlines(keepends=True) or [b""]
        for columns in _RELEASED_COLUMNS:
            if head.removeprefix(_BOM).rstrip() == ",".join(columns).encode():
                self._columns, self._layout = columns, Csv(columns)
        ours = self._layout.head.encode()
        if not lines and ours.startswith(head) and head != ours:
            return 0
        if head.removeprefix(_BOM).rstrip() != ours.rstrip():
            raise CommandError(
                f"{self._path}: this is not a file of rows to resume; name a new one"
            )
        start = end = len(head)
        for number, line in enumerate(lines, start=2):
            if line.strip() not in (b"", b"]"):
                try:
                    self.rows.append(Row.model_validate(self._cells(line)))
                except (ValueError, csv.Error):
                    if not line.endswith(b"\n"):
                        break
                    raise CommandError(f"{self._path}: line {number} is not a row") from None
                end = start + len(line.rstrip(b",\r\n") if self._is_json else line)
            start += len(line)
        return end

    def _cells(self, line: bytes) -> Any:
        """A stored row, by column. A line that was cut short raises ValueError."""
        if self._is_json:
            return json.loads(line.rstrip(b",\r\n"))
        if not line.endswith(b"\n"):
            raise ValueError
        cells = next(csv.reader([line.decode()]))
        return {name: cell for name, cell in zip(self._columns, cells, strict=True) if cell}
