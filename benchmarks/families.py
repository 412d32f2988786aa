"""What to benchmark: generated families by name, or files on disk."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from benchmarks.generators import (
    Clauses,
    beside_pigeons,
    monotone,
    regular,
    to_dimacs,
    uniform,
    van_der_waerden,
)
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
# On each of these, a rule of the policy counts that the kinds of the README's table do not need.
FOR_THE_POLICY: dict[str, Callable[[int], Clauses]] = {
    "2+3sat-330": lambda seed: uniform(330, 1380, 3, seed) + uniform(330, 20, 2, seed),
    "vdw-3-12": lambda _: van_der_waerden(135, 3, 12),
    "vdw-5-5": lambda _: van_der_waerden(178, 5, 5),
    "few-pigeons-and-star": lambda _: beside_pigeons(9, ([1, leaf] for leaf in range(2, 100_000))),
    "pigeons-and-star": lambda _: beside_pigeons(12, ([1, leaf] for leaf in range(2, 30_000))),
}
FAMILIES |= FOR_THE_POLICY
QUICK = ("3sat-150", "3sat-200")


@dataclass(frozen=True)
class Instance:
    family: str
    name: str
    dimacs: bytes
    seed: int = 0  # for the solvers


def instances(source: str, count: int, seeds: int = 1) -> Iterator[Instance]:
    """`count` formulas of a named family, the CNF files in and below a folder, or one file.

    A file comes once with each of the solvers' `seeds`, and generated formulas take them in turn.
    """
    if source in KINDS:
        for seed in range(count):
            yield Instance(source, f"{source} seed {seed}", generate(source, seed), seed % seeds)
    elif source in FAMILIES:
        for seed in range(count):
            dimacs = to_dimacs(FAMILIES[source](seed)).encode()
            yield Instance(source, f"{source} seed {seed}", dimacs, seed % seeds)
    else:
        for path in cnf_files(Path(source)):
            for seed in range(seeds):
                yield Instance(Path(source).resolve().name, str(path), path.read_bytes(), seed)
