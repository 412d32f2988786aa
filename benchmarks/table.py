"""Totals per family and solver, as Markdown. A family's first run is its peer's."""

from collections.abc import Mapping, Sequence

from benchmarks.compare import Run


def markdown_table(families: Mapping[str, Sequence[Run]]) -> str:
    lines = [
        "| Family | Solver | Solved | Seconds | Nodes | Peer / solver | Answered by |",
        "|---|---|--:|--:|--:|--:|---|",
    ]
    for family, runs in families.items():
        peer = runs[0].solver
        reference = [run for run in runs if run.solver == peer]
        for name in dict.fromkeys(run.solver for run in runs):
            own = [run for run in runs if run.solver == name]
            solved = f"{_solved(own)}/{len(own)}"
            nodes = "" if name == peer else f"{sum(run.nodes or 0 for run in own):,}"
            ratio = "" if name == peer else _ratio(reference, own)
            engines = ", ".join(dict.fromkeys(run.engine for run in own if run.engine))
            cells = [family, name, solved, f"{_seconds(own):.3f}", nodes, ratio, engines]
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
