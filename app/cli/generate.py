"""`satbound generate`."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

import typer

from app.cli.outputs import writing
from app.cli.repeated_flags import EveryFlagCounts
from app.cli.terminal import CommandError
from satbound.contract.limits import MAX_VARIABLES
from satbound.files import create, is_cnf_name
from satbound.generators import THRESHOLDS, Clauses, monotone, regular, to_dimacs, uniform

generate = typer.Typer(help="Write seeded random formulas, as DIMACS.", no_args_is_help=True)

# A formula is built in memory, as lists.
_MOST_LITERALS = 10_000_000
# Occurrences of one literal in a regular formula.
_MOST_DEALT = 100

Variables = Annotated[int, typer.Option("--variables", "-n", min=1, max=MAX_VARIABLES)]
Width = Annotated[int, typer.Option("--width", "-k", min=1, help="Literals in each clause.")]
Seed = Annotated[int, typer.Option(min=0, help="Equal seeds give equal formulas.")]
Count = Annotated[int, typer.Option(min=1, help="So many formulas, with rising seeds.")]
Output = Annotated[
    Path | None, typer.Option(help="A .cnf file, or else a folder. Default: standard output.")
]


@generate.command("random", cls=EveryFlagCounts)
def random_formulas(
    variables: Variables = 50,
    width: Width = 3,
    ratio: Annotated[
        float | None,
        typer.Option(min=0, help="Clauses per variable. Default: where half are satisfiable."),
    ] = None,
    clauses: Annotated[
        int | None, typer.Option("--clauses", "-m", min=0, help="In place of --ratio.")
    ] = None,
    seed: Seed = 0,
    count: Count = 1,
    output: Output = None,
) -> None:
    """Random k-SAT. Only `chain`'s bound is below 2^n here."""
    if ratio is not None and clauses is not None:
        raise CommandError("give --ratio or --clauses, not both")
    if clauses is None:
        if ratio is None and width not in THRESHOLDS:
            raise CommandError(f"--width {width} needs --ratio or --clauses")
        wanted = variables * (THRESHOLDS[width] if ratio is None else ratio)
        _check_size(variables, width, wanted * width)
        clauses = round(wanted)
    _check_size(variables, width, clauses * width)
    family = partial(uniform, variables, clauses, width)
    _write(f"random-k{width}-n{variables}-m{clauses}", family, variables, seed, count, output)


@generate.command("regular", cls=EveryFlagCounts)
def regular_formulas(
    variables: Variables = 50,
    positive: Annotated[
        int, typer.Option(min=0, max=_MOST_DEALT, help="Plain occurrences of each variable.")
    ] = 3,
    negative: Annotated[
        int, typer.Option(min=0, max=_MOST_DEALT, help="Negated occurrences of each.")
    ] = 3,
    width: Width = 3,
    seed: Seed = 0,
    count: Count = 1,
    output: Output = None,
) -> None:
    """Each variable occurs equally often: (3,3) is hardest for `clauses`, (3,2) for `length`."""
    _check_size(variables, width, variables * (positive + negative))
    family = partial(regular, variables, [(positive, negative)], [width])
    _write(
        f"regular-{positive}-{negative}-k{width}-n{variables}",
        family,
        variables,
        seed,
        count,
        output,
    )


@generate.command("3-occur", cls=EveryFlagCounts)
def three_occur_formulas(
    variables: Variables = 300,
    kind: Annotated[
        Literal["mixed", "pos2-neg3", "pos3-neg2"],
        typer.Option(help="Clauses of 2 and 3 literals, with mixed signs or with one sign each."),
    ] = "pos2-neg3",
    seed: Seed = 0,
    count: Count = 1,
    output: Output = None,
) -> None:
    """Each variable occurs three times, which is what `sparse` is made for."""
    _check_size(variables, 1, 3 * variables)
    families = {
        "mixed": partial(regular, variables, [(2, 1)], [2, 3]),
        "pos2-neg3": partial(monotone, variables, 2, 3),
        "pos3-neg2": partial(monotone, variables, 3, 2),
    }
    _write(f"3-occur-{kind}-n{variables}", families[kind], variables, seed, count, output)


def _check_size(variables: int, width: int, literals: float) -> None:
    if width > variables:
        raise CommandError(f"--width {width} needs at least as many --variables")
    if not literals <= _MOST_LITERALS:
        raise CommandError(f"that would be past the limit of {_MOST_LITERALS:,} literals")


def _write(
    name: str,
    family: Callable[[int], Clauses],
    variables: int,
    first: int,
    count: int,
    output: Path | None,
) -> None:
    """Write `count` formulas of a family, with the seeds from `first` on."""
    is_one_file = output is None or is_cnf_name(output.name)
    if is_one_file and count > 1:
        raise CommandError("--count needs a folder as --output")
    for seed in range(first, first + count):
        text = to_dimacs(family(seed), f"satbound generate: {name}, seed {seed}", variables)
        if output is None:
            sys.stdout.write(text)
            return
        path = output if is_one_file else output / f"{name}-s{seed}.cnf"
        with writing(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            with create(path) as file:
                file.write(text.encode())
