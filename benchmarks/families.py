"""What to benchmark: generated families by name, or files on disk."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from benchmarks.generators import Clauses, monotone, regular, to_dimacs, uniform
from benchmarks.kinds import KINDS, generate
from satbound.files import cnf_files
from satbound.generators import THRESHOLDS


def at_threshold(width: int, variables: int) -> Callable[[int], Clauses]:
    return partial(uniform, variables, round(THRESHOLDS[width] * variables), width)


# A family is a function from a seed to clauses.
FAMILIES: dict[str, Callable[[int], Clauses]] = {
    "3sat-150": at_threshold(3, 150),
    "3sat-200": at_threshold(3, 200),
    "3sat-250": at_threshold(3, 250),
    "3sat-300": at_threshold(3, 300),
    "3sat-350": at_threshold(3, 350),
    "4sat-90": at_threshold(4, 90),
    "5sat-55": at_threshold(5, 55),
    "7sat-30": at_threshold(7, 30),
}
for size in (1200, 12000):
    FAMILIES[f"3occur-mixed-{size}"] = partial(regular, size, [(2, 1)], [2, 3])
    FAMILIES[f"3occur-pos2-neg3-{size}"] = partial(monotone, size, 2, 3)
    FAMILIES[f"3occur-pos3-neg2-{size}"] = partial(monotone, size, 3, 2)
QUICK = ("3sat-150", "3sat-200")


@dataclass(frozen=True)
class Instance:
    family: str
    name: str
    dimacs: bytes


def instances(source: str, count: int) -> Iterator[Instance]:
    """`count` formulas of a named family, the CNF files in and below a folder, or one file."""
    if source in KINDS:
        for seed in range(count):
            yield Instance(source, f"{source} seed {seed}", generate(source, seed))
    elif source in FAMILIES:
        for seed in range(count):
            dimacs = to_dimacs(FAMILIES[source](seed)).encode()
            yield Instance(source, f"{source} seed {seed}", dimacs)
    else:
        for path in cnf_files(Path(source)):
            yield Instance(Path(source).resolve().name, str(path), path.read_bytes())
