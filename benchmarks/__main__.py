"""satbound beside a peer: `python -m benchmarks`."""

import gc
from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, get_args

import typer

import solver
from benchmarks.compare import Run, faults, run_all
from benchmarks.families import FAMILIES, QUICK, instances
from benchmarks.kinds import KINDS
from benchmarks.peers import BUILT_IN
from benchmarks.record import best_engine_alone
from benchmarks.server import running_server
from benchmarks.table import markdown_table
from satbound import Client
from satbound.contract.options import AlgorithmName, Mode
from satbound.files import cnf_files

ALGORITHMS = get_args(AlgorithmName)

cli = typer.Typer(add_completion=False)


@cli.command()
def main(
    sources: Annotated[
        list[str] | None,
        typer.Argument(
            help=f"Folders, files, `kinds` for all of CNFgen's, or generated families: "
            f"{', '.join([*FAMILIES, *KINDS])}. SOURCE@NAME,NAME chooses its peers.",
            show_default=" ".join(QUICK),
        ),
    ] = None,
    algorithm: Annotated[
        list[str] | None,
        typer.Option(help="Repeat for several.", show_default=", ".join(ALGORITHMS)),
    ] = None,
    mode: Annotated[Mode, typer.Option()] = "fast",
    timeout: Annotated[float, typer.Option(min=0.001, help="Seconds per file and solver.")] = 60,
    count: Annotated[int, typer.Option(min=1, help="Formulas per generated family.")] = 10,
    peer: Annotated[
        list[str] | None,
        typer.Option(
            help="NAME=COMMAND of any solver; {} stands for the file. Repeat for several."
        ),
    ] = None,
    http: Annotated[bool, typer.Option("--http", help="Time satbound through a server.")] = False,
    seeds: Annotated[int, typer.Option(min=1, help="Solve each file with so many seeds.")] = 1,
    records: Annotated[
        Path | None, typer.Option(help="Also run each engine alone, and add its record here.")
    ] = None,
) -> None:
    """Time satbound and a peer on the same formulas. Fails on a disagreement or a violation."""
    peers = _peers(peer or [])
    named = [
        one for source in sources or QUICK for one in (KINDS if source == "kinds" else [source])
    ]
    runs_beside = [_with_peers(source, peers) for source in named]
    algorithms = list(dict.fromkeys(algorithm or ALGORITHMS))
    _check_names([source for source, _ in runs_beside], algorithms)
    solver.warm_up()
    # Or a collection of all that Numba has loaded would fall into one solver's time.
    gc.freeze()
    families: dict[str, list[Run]] = defaultdict(list)
    failures = []
    with ExitStack() as stack:
        client = Client(str(stack.enter_context(running_server(1)).http.base_url)) if http else None
        for source, own_peers in runs_beside:
            for instance in instances(source, count, seeds):
                try:
                    runs = run_all(instance, algorithms, mode, timeout, own_peers, client)
                except solver.FormulaError as error:
                    failures.append(f"{instance.name}: {error}")
                    continue
                if records:
                    winners = "+".join(run.engine or "" for run in runs).split("+")
                    runs.append(best_engine_alone(instance, winners, records))
                families[instance.family] += runs
                failures += [f"{instance.name}: {fault}" for fault in faults(runs)]
                times = ", ".join(f"{run.solver} {run.answer} {run.seconds:.3f} s" for run in runs)
                typer.echo(f"{instance.name}: {times}", err=True)
    typer.echo(markdown_table(families))
    for failure in failures:
        typer.echo(f"FAILED {failure}", err=True)
    raise typer.Exit(1 if failures else 0)


def _peers(given: list[str]) -> dict[str, str | None]:
    peers: dict[str, str | None] = {}
    for name, _, command in (one.partition("=") for one in given):
        peers[name if command else Path(name.split()[0]).name] = command or name
    return peers | {name: peers.get(name, own) for name, own in BUILT_IN.items()}


def _with_peers(source: str, peers: dict[str, str | None]) -> tuple[str, dict[str, str | None]]:
    """The peers that the source names, else its kind's if that was given, else the first one."""
    path, _, names = source.rpartition("@")
    if path and set(names.split(",")) <= set(peers):
        return path, {name: peers[name] for name in names.split(",")}
    has_its_own = source in KINDS and KINDS[source][1] in peers
    name = KINDS[source][1] if has_its_own else next(iter(peers))
    return source, {name: peers[name]}


def _check_names(sources: list[str], algorithms: list[str]) -> None:
    for name in algorithms:
        if name not in ALGORITHMS:
            raise typer.BadParameter(f"no algorithm {name!r}; choose from {', '.join(ALGORITHMS)}")
    for source in sources:
        if source not in FAMILIES | KINDS and not cnf_files(Path(source)):
            raise typer.BadParameter(
                f"{source!r} is no file, folder of CNF files or family ({', '.join(FAMILIES)})"
            )


if __name__ == "__main__":
    cli(prog_name="python -m benchmarks")
