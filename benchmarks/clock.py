"""The time of a unit of work, by kind and engine: `python -m benchmarks.clock RECORDS`."""

import sys
from collections import defaultdict
from pathlib import Path

from benchmarks.record import read_records
from satbound.contract.engines import has_tree

_COLUMNS = ("tree", "local-search", "cdcl", "parity", "symmetry")
# A shorter run is mostly noise.
_LEAST_SECONDS = 0.05
_MOST_SPREAD = 3


def main(path: Path) -> None:
    nanoseconds = defaultdict[str, defaultdict[str, list[float]]](lambda: defaultdict(list))
    for record in read_records(path):
        for name, track in record.tracks.items():
            if track.seconds >= _LEAST_SECONDS:
                column = "tree" if has_tree(name) else name.split()[0]
                nanoseconds[record.kind][column].append(1e9 * track.seconds / track.work)
    print(f"| Kind | {' | '.join(_COLUMNS)} |\n|---|{'--:|' * len(_COLUMNS)}")
    for kind, row in nanoseconds.items():
        cells = (
            f"{min(row[own]):.0f} to {max(row[own]):.0f}" if row[own] else "" for own in _COLUMNS
        )
        print(f"| {kind} | {' | '.join(cells)} |")
    every = [each for row in nanoseconds.values() for cell in row.values() for each in cell]
    print(f"\nA unit takes {min(every):.1f} to {max(every):.1f} ns in {len(every)} runs.")
    if max(every) > _MOST_SPREAD * min(every):
        sys.exit(f"That is more than a factor of {_MOST_SPREAD}.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
