"""Totals per family and solver, as Markdown."""

from collections.abc import Mapping, Sequence

from benchmarks.compare import KISSAT, Run


def markdown_table(families: Mapping[str, Sequence[Run]]) -> str:
    lines = [
        "| Family | Solver | Solved | Seconds | Nodes | Kissat / solver |",
        "|---|---|--:|--:|--:|--:|",
    ]
    for family, runs in families.items():
        reference = [run for run in runs if run.solver == KISSAT]
        for name in dict.fromkeys(run.solver for run in runs):
            own = [run for run in runs if run.solver == name]
            solved = f"{_solved(own)}/{len(own)}"
            nodes = "" if name == KISSAT else f"{sum(run.nodes or 0 for run in own):,}"
            ratio = "" if name == KISSAT else _ratio(reference, own)
            cells = [family, name, solved, f"{_seconds(own):.3f}", nodes, ratio]
            lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def _seconds(runs: Sequence[Run]) -> float:
    return sum(run.seconds for run in runs)


def _solved(runs: Sequence[Run]) -> int:
    return sum(run.answer != "UNKNOWN" for run in runs)


def _ratio(reference: Sequence[Run], own: Sequence[Run]) -> str:
    """A total with a run cut short is only a lower bound, so the ratio is a bound too."""
    reference_cut, own_cut = _solved(reference) < len(reference), _solved(own) < len(own)
    if reference_cut and own_cut:
        return "n/a"
    relation = "> " if reference_cut else "< " if own_cut else ""
    return f"{relation}{_seconds(reference) / _seconds(own):.2f}"
