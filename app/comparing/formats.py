"""Rows as a table, CSV or JSON. Each can be written a row at a time."""

import csv
import io
import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, Protocol

from app.wording import printable
from satbound.contract.batch import Row, Score

RowFormat = Literal["table", "csv", "json"]
Cells = Mapping[str, Any]

COLUMNS = list(Row.model_fields)
# The table has no room for the others. A longer cell pushes the rest of its row aside.
_TABLE_WIDTHS = {"file": 4, "algorithm": 9, "answer": 7, "nodes": 9, "leaves": 9, "seconds": 8}
_TABLE_WIDTHS |= {"measure": 7, "size": 7, "base": 6, "log10_leaves": 0, "observed_base": 0}
_TABLE_WIDTHS |= {"violations": 0, "reason": 9, "mode": 5, "branchings": 0, "paper_share": 0}
_TABLE_WIDTHS |= {"log10_published": 0, "kept": 0, "audited": 0}
_LEFT_OUT_FIRST = (
    "audited",
    "log10_published",
    "log10_leaves",
    "paper_share",
    "violations",
    "measure",
    "size",
    "base",
    "observed_base",
    "leaves",
    "nodes",
    "reason",
    "kept",
    "branchings",
    "mode",
)
_ANY_WIDTH = 10_000
_TEXT_COLUMNS = {"file", "algorithm", "answer", "measure", "reason", "mode"}


class Layout(Protocol):
    head: str
    tail: str

    def line(self, cells: Cells, is_first: bool) -> str: ...


class Csv:
    tail = ""

    def __init__(self, columns: Sequence[str] = COLUMNS) -> None:
        self._columns, self.head = columns, _csv_line(columns)

    def line(self, cells: Cells, is_first: bool) -> str:
        safe = {name: as_csv_text(cells[name]) for name in ("file", "error") if cells.get(name)}
        return _csv_line(safe.get(name, cells[name]) for name in self._columns)


class Json:
    head, tail = "[\n", "\n]\n"

    def line(self, cells: Cells, is_first: bool) -> str:
        return json.dumps(cells) if is_first else ",\n" + json.dumps(cells)


class Table:
    tail = ""

    def __init__(self, files: Iterable[str], room: int = _ANY_WIDTH) -> None:
        """It leaves out columns, and the start of long names, until it fits in `room`."""
        longest = max((len(printable(file)) for file in files), default=0)
        widths = _TABLE_WIDTHS | {"file": longest}
        self._widths = {name: max(width, len(name)) for name, width in widths.items()}
        self._widths["file"], spare = min(longest, max(room // 4, 12)), list(_LEFT_OUT_FIRST)
        while spare and self._excess(room) > 0:
            del self._widths[spare.pop(0)]
        self._widths["file"] = max(min(longest, self._widths["file"] - self._excess(room)), 4)
        self.head = _aligned({name: name for name in self._widths}, self._widths)

    def _excess(self, room: int) -> int:
        return sum(width + 2 for width in self._widths.values()) - 2 - room

    def line(self, cells: Cells, is_first: bool) -> str:
        shown = {name: _cell(name, cells.get(name)) for name in self._widths}
        if len(shown["file"]) > self._widths["file"]:
            shown["file"] = ".." + shown["file"][2 - self._widths["file"] :]
        return _aligned(shown, self._widths)


def layout(format: RowFormat, files: Iterable[str], room: int | None = None) -> Layout:
    return (
        Table(files, room or _ANY_WIDTH)
        if format == "table"
        else Csv()
        if format == "csv"
        else Json()
    )


def whole(rows: Iterable[Cells], form: Layout) -> str:
    return form.head + "".join(form.line(row, at == 0) for at, row in enumerate(rows)) + form.tail


def summary_table(scores: Sequence[Score]) -> str:
    names = ("algorithm", "mode", "answered", "PAR-2", "branchings", "bounds not kept")
    lines = [dict(zip(names, cells, strict=True)) for cells in (names, *map(_score_cells, scores))]
    widths = {name: max(len(line[name]) for line in lines) for name in names}
    return "".join(_aligned(line, widths) for line in lines)


def as_csv_text(text: str) -> str:
    text = printable(text)
    # A spreadsheet would run such a name as a formula. With ./ it is still the same file.
    return f"./{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _score_cells(score: Score) -> tuple[str, ...]:
    return (
        score.algorithm,
        score.mode,
        f"{score.answered}/{score.runs}",
        _cell("par2", score.par2),
        str(score.branchings),
        str(score.bounds_not_kept),
    )


def _csv_line(cells: Iterable[object]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue()


def _aligned(cells: Mapping[str, str], widths: Mapping[str, int]) -> str:
    padded = (
        cell.ljust(widths[name]) if name in _TEXT_COLUMNS else cell.rjust(widths[name])
        for name, cell in cells.items()
    )
    return "  ".join(padded).rstrip() + "\n"


def _cell(name: str, value: str | float | None) -> str:
    if isinstance(value, bool):
        return "yes" if value else "NO"
    if isinstance(value, float):
        if name == "paper_share":
            return f"{value:.0%}"
        return f"{value:.1f}" if name.startswith(("size", "log10")) else f"{value:.4f}"
    return "-" if value is None else printable(str(value))
