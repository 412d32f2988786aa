"""The time of a unit of work, by formula and engine: `python -m benchmarks.clock RECORDS`.

The runs of one generated kind are added up, and so are those of one file with different seeds.
A shared machine's speed drifts, so each time is scaled by that of a fixed search run beside it.
"""

import sys
from collections import Counter, defaultdict
from pathlib import Path
from statistics import median

from benchmarks.kinds import KINDS
from benchmarks.record import read_records
from satbound.contract.engines import has_tree

_COLUMNS = ("tree", "local-search", "cdcl", "parity", "symmetry")
# A shorter run is mostly noise.
_LEAST_SECONDS = 0.05
_MOST_SPREAD = 3


def main(path: Path) -> None:
    seconds, work = defaultdict[tuple[str, str], float](float), Counter[tuple[str, str]]()
    records = list(read_records(path))
    usual = median(median(record.reference_seconds) for record in records)
    for record in records:
        speed = usual / median(record.reference_seconds)
        row = record.kind if record.kind in KINDS else record.name
        for name, track in record.tracks.items():
            if track.seconds >= _LEAST_SECONDS:
                column = "tree" if has_tree(name) else name.split()[0]
                seconds[row, column] += speed * track.seconds
                work[row, column] += track.work
    nanoseconds = {cell: 1e9 * seconds[cell] / work[cell] for cell in work}
    print(f"| Formula | {' | '.join(_COLUMNS)} |\n|---|{'--:|' * len(_COLUMNS)}")
    for row in dict.fromkeys(row for row, _ in work):
        cells = (f"{nanoseconds[row, own]:.1f}" if (row, own) in work else "" for own in _COLUMNS)
        print(f"| {row} | {' | '.join(cells)} |")
    least, most = min(nanoseconds.values()), max(nanoseconds.values())
    print(f"\nA unit takes {least:.1f} to {most:.1f} ns in {len(nanoseconds)} cells.")
    if most > _MOST_SPREAD * least:
        sys.exit(f"That is more than a factor of {_MOST_SPREAD}.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
