"""Leaves against size in `paper` mode, beside each proved bound: `python -m benchmarks.growth`."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import solver
from benchmarks.generators import Clauses, regular, uniform
from satbound.contract.options import THE_FOUR
from satbound.contract.result import Bound

PLOT = Path(__file__).parents[1] / "docs" / "growth.png"
VARIABLES = {name: range(30, 121, 15) for name in THE_FOUR} | {"sparse": range(30, 81, 10)}
SEEDS = range(8)
# Both are just dense enough to be mostly unsatisfiable, so that the whole tree is searched.
FAMILIES: dict[str, Callable[[int, int], Clauses]] = {
    "random, 4.6 clauses per variable": lambda n, seed: uniform(n, round(4.6 * n), 3, seed),
    "regular, all (6,6)-literals": lambda n, seed: regular(n, [(6, 6)], [3], seed),
}


def refutations(algorithm: str, family: str) -> list[tuple[Bound, int]]:
    trees = []
    for variables in VARIABLES[algorithm]:
        for seed in SEEDS:
            clauses = FAMILIES[family](variables, seed)
            result = solver.solve(clauses, algorithm=algorithm, mode="paper")
            bound = result.stats.bound
            if bound is None or bound.violations:
                raise SystemExit(f"{algorithm} fails its audit on {family}, {variables}, {seed}")
            if result.answer == "UNSAT":
                trees.append((bound, result.stats.leaves))
    return trees


def draw(axes: Axes, algorithm: str) -> str:
    """Plot one algorithm and return its row of the table."""
    fitted = []
    for family in FAMILIES:
        bounds, leaves = zip(*refutations(algorithm, family), strict=True)
        sizes = np.array([bound.size for bound in bounds])
        slope, intercept = np.polyfit(sizes, np.log(leaves), 1)
        fitted.append(f"{np.exp(slope):.4f}")
        (dots,) = axes.semilogy(sizes, leaves, ".", label=f"{family}: {fitted[-1]}")
        axes.semilogy(sizes, np.exp(intercept + slope * sizes), color=dots.get_color(), lw=1)
    base, top = bounds[0].base, 1e6
    reach = np.array([0, np.log(top) / np.log(base)])
    axes.semilogy(reach, base**reach, "k--", label=f"proved: {base:.4f}")
    axes.set(title=algorithm, xlabel=bounds[0].measure, ylabel="leaves", ylim=(1, top))
    axes.set_xlim(left=0)
    axes.legend(fontsize=8, loc="upper right")
    return f"| `{algorithm}` | {bounds[0].measure} | {base:.4f} | {' | '.join(fitted)} |"


def main() -> None:
    figure = Figure(figsize=(10, 7), layout="constrained")
    print(f"| Algorithm | Measure | Proved base | {' | '.join(FAMILIES)} |\n|---|---|--:|--:|--:|")
    for place, algorithm in enumerate(THE_FOUR, start=1):
        print(draw(figure.add_subplot(2, 2, place), algorithm), flush=True)
    figure.savefig(PLOT, dpi=90)


if __name__ == "__main__":
    main()
