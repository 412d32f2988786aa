"""The released rows, for programs that have a `Result`, but not its formula or its options."""

from collections.abc import Sequence

from app.comparing.formats import COLUMNS, Csv, RowFormat, layout, whole
from satbound.contract.batch import outcome_of
from satbound.contract.result import Result

__all__ = ["Row", "RowFormat", "as_row", "as_text"]

Row = dict[str, str | float | None]


def as_row(file: str, result: Result) -> Row:
    known = {"file": file, "algorithm": result.algorithm, "mode": result.mode} | outcome_of(result)
    return {name: known.get(name) for name in COLUMNS[: COLUMNS.index("variables")]}


def as_text(rows: Sequence[Row], format: RowFormat) -> str:
    files = (str(row["file"]) for row in rows)
    return whole(rows, Csv(list(rows[0])) if format == "csv" else layout(format, files))
