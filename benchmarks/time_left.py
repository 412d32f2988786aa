"""How far off a search's estimate of its time left is: `python -m benchmarks.time_left`."""

from statistics import quantiles

from benchmarks.generators import uniform, van_der_waerden
from solver import Progress, solve, warm_up

# Each is refuted by a tree in a few seconds.
FORMULAS = {
    "random 3-SAT": uniform(330, 1440, 3, 2),
    "random 4-SAT": uniform(120, 1230, 4, 1),
    "random 5-SAT": uniform(76, 1680, 5, 1),
    "van der Waerden (3, 12)": van_der_waerden(135, 3, 12),
}


def main() -> None:
    warm_up()
    print("| Formula | Seconds | With an estimate | Estimate / true, middle 80% |")
    print("|---|--:|--:|--:|")
    for name, clauses in FORMULAS.items():
        seen: list[Progress] = []
        total = solve(clauses, watch=seen.append).stats.seconds
        ratios = [own.seconds_left / (total - own.seconds) for own in seen if own.seconds_left]
        deciles = quantiles(ratios, n=10) if len(ratios) > 1 else []
        spread = f"{deciles[0]:.1f} to {deciles[-1]:.1f}" if deciles else ""
        shown = len(ratios) / len(seen)
        print(f"| {name} | {total:.1f} | {shown:.0%} | {spread} |", flush=True)


if __name__ == "__main__":
    main()
