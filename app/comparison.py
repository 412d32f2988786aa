"""The four bounded algorithms on the same formula, side by side."""

from collections.abc import Iterator, Sequence

from app.wording import printable
from solver import Formula, solve
from solver.options import CommonOptions
from solver.registry import BOUNDED

Row = dict[str, str | float | None]


def compare_on(file: str, formula: Formula, options: CommonOptions) -> Iterator[Row]:
    for algorithm in BOUNDED:
        result = solve(formula, algorithm=algorithm, **options.model_dump())
        assert result.stats.bound is not None
        yield {
            "file": file,
            "algorithm": algorithm,
            "answer": result.answer,
            **result.stats.model_dump(include={"nodes", "leaves", "seconds"}),
            **result.stats.bound.model_dump(exclude={"worst_factor"}),
            "reason": result.reason,
        }


def as_table(rows: Sequence[Row]) -> str:
    """Columns of text on the left and of numbers on the right."""
    cells = [list(rows[0]), *([_cell(value) for value in row.values()] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    aligns = [">" if isinstance(value, int | float) else "<" for value in rows[0].values()]
    return "\n".join(
        "  ".join(map("{:{}{}}".format, line, aligns, widths)).rstrip() for line in cells
    )


def _cell(value: str | float | None) -> str:
    if isinstance(value, float):
        return f"{value:.4f}"
    return "" if value is None else printable(str(value))
