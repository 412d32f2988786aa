"""The file of `--output`, which gets each row at once and is read again to resume."""

import csv
import fcntl
import json
import os
from pathlib import Path
from typing import Any, Self

from app.cli.flags import flag_name
from app.cli.outputs import writing
from app.cli.terminal import CommandError
from app.comparing.formats import COLUMNS, Csv, Json, Layout, as_csv_text
from satbound.contract.batch import BatchOptions, Row
from satbound.contract.options import Options


def name_in_rows(file: str) -> str:
    """The same for a name as it is given and as a CSV has it."""
    return os.path.normpath(as_csv_text(file))


def key_of(file: str, run: Row | Options) -> tuple[str, str, str]:
    return name_in_rows(file), run.algorithm, run.mode


class RowFile:
    def __init__(self, path: Path) -> None:
        self._path, self._is_json = path, path.suffix.lower() == ".json"
        self._layout: Layout = Json() if self._is_json else Csv()
        self.rows: list[Row] = []

    def __enter__(self) -> Self:
        with writing(self._path):
            self._file = open(
                os.open(self._path, os.O_RDWR | os.O_CREAT, 0o666), "r+b", buffering=0
            )
            try:
                self._lock()
                self._end = self._read(self._file.readall())
                self._write(self._layout.head * (self._end == 0))
            except BaseException:
                self._file.close()
                raise
        return self

    def __exit__(self, *_exception: object) -> None:
        self._file.close()

    def continuing(self, options: BatchOptions) -> BatchOptions:
        """The options with the limits of the rows so far; scores under two would not compare."""
        limits = {
            name: getattr(row, name) for row in self.rows[:1] for name in ("timeout", "max_nodes")
        }
        for name, earlier in limits.items():
            if name in options.model_fields_set and getattr(options, name) != earlier:
                had = (
                    f"no {flag_name(name)}" if earlier is None else f"{flag_name(name)} {earlier:g}"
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
        """In one write, and with the closing bracket, so that the file is whole between rows."""
        self._file.seek(self._end)
        rest = (text + self._layout.tail).encode()
        while rest:
            rest = rest[self._file.write(rest) :]
        self._file.truncate()
        self._end += len(text.encode())

    def _read(self, content: bytes) -> int:
        """Fill `rows`, and return where they end. A last line that was cut short is dropped."""
        head, *lines = content.splitlines(keepends=True) or [b""]
        ours = self._layout.head.encode()
        if not lines and ours.startswith(head) and head != ours:
            return 0
        if head.removeprefix(b"\xef\xbb\xbf").rstrip() != ours.rstrip():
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
        if self._is_json:
            return json.loads(line.rstrip(b",\r\n"))
        if not line.endswith(b"\n"):
            raise ValueError
        cells = next(csv.reader([line.decode()]))
        return {name: cell for name, cell in zip(COLUMNS, cells, strict=True) if cell}
