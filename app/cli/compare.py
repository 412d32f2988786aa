"""`satbound compare`."""

import shutil
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.flags import flags_from, from_flags
from app.cli.inputs import STANDARD_INPUT, Flags, warn_of_flags_for_elsewhere
from app.cli.outputs import check_writable, writing
from app.cli.terminal import CommandError, complain, warn_of_unused
from app.comparing.formats import RowFormat, layout, summary_table
from app.settings import InputLimits, ServerAddress
from satbound.contract.batch import BatchOptions, PlotKind
from satbound.contract.options import ALGORITHMS, Limits

if TYPE_CHECKING:
    from app.cli.experiment import Experiment, Runner

_PLOT_FORMATS = (".svg", ".png", ".pdf")


@flags_from(Limits, ServerAddress, InputLimits)
def compare(
    files: Annotated[
        list[str],
        typer.Argument(help="DIMACS CNF files, folders or archives, or - for standard input."),
    ],
    format: Annotated[
        RowFormat | None, typer.Option(help="How to print the rows. Default: table.")
    ] = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Short for --format csv.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Short for --format json.")] = False,
    algorithm: Annotated[
        list[str] | None,
        typer.Option(
            help=f"Repeat it for several of: {', '.join(ALGORITHMS)}. "
            "Default: the four with a bound."
        ),
    ] = None,
    mode: Annotated[
        list[str] | None, typer.Option(help="fast or paper; repeat it for both. Default: fast.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(help="Add each row to this CSV or .json file, and skip the runs that it has."),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(help="Save the three plots as one .svg, .png or .pdf.")
    ] = None,
    plot_kind: Annotated[PlotKind | None, typer.Option(help="Save only this plot.")] = None,
    jobs: Annotated[int, typer.Option(min=1, max=1024, help="Processes, without --url.")] = 1,
    seed: Annotated[str | None, typer.Option(help="Varies the local search and cdcl.")] = None,
    **flags: str | None,
) -> None:
    """Run algorithms side by side on each file. Prints a row for each run, and a summary."""
    # Imported late, so that no other command waits for them.
    from app.cli.experiment import Experiment
    from app.cli.experiment.files import find_files
    from app.cli.experiment.row_file import RowFile

    algorithms = ",".join(algorithm or ()) or None
    modes = ",".join(mode or ()) or None
    given = {**flags, "seed": seed, "algorithms": algorithms, "modes": modes}
    options = from_flags(BatchOptions, given)
    if plot and plot.suffix.lower() not in _PLOT_FORMATS:
        raise CommandError(f"--plot {plot}: the name must end in .svg, .png or .pdf")
    check_writable([path for path in (output, plot) if path], STANDARD_INPUT)
    if plot_kind and not plot:
        raise CommandError("--plot-kind needs --plot with a path")
    format = _one_format(format, as_csv, as_json) or (None if output else "table")
    runner = _runner(flags, jobs)
    found = find_files(files, from_flags(InputLimits, flags).max_bytes)

    with ExitStack() as opened:
        row_file = opened.enter_context(RowFile(output)) if output else None
        options = row_file.continuing(options) if row_file else options
        # A pipe has no width, and gets every column.
        room = shutil.get_terminal_size().columns if sys.stdout.isatty() else None
        printed = format and layout(format, (file.label for file in found), room)
        experiment = Experiment(found, options, row_file, printed)
        try:
            experiment.run(runner)
        finally:
            # Whatever ends it early, the finished runs are summed up.
            _sum_up(experiment, to_stdout=not format)
    if plot and experiment.rows:
        _save_plot(experiment, plot, plot_kind)
    if experiment.was_interrupted:
        raise KeyboardInterrupt
    raise typer.Exit(1 if experiment.faults or experiment.summary.disagreements else 0)


def _one_format(format: RowFormat | None, as_csv: bool, as_json: bool) -> RowFormat | None:
    given: list[RowFormat | None] = [format, "csv" if as_csv else None, "json" if as_json else None]
    named = {own for own in given if own}
    if len(named) > 1:
        raise CommandError(f"the rows can have one format, not {' and '.join(sorted(named))}")
    return next(iter(named), None)


def _runner(flags: Flags, jobs: int) -> "Runner":
    address = from_flags(ServerAddress, flags)
    warn_of_flags_for_elsewhere(flags, address)
    if address.url and jobs > 1:
        warn_of_unused("--jobs", "with --url: the server's workers share the runs")
    # Imported late: the one needs no Numba, and the other no HTTP.
    if address.url:
        from app.cli.experiment.on_server import OnServer

        return OnServer(address)
    from app.cli.experiment.in_processes import InProcesses

    return InProcesses(jobs, from_flags(InputLimits, flags))


def _sum_up(experiment: "Experiment", to_stdout: bool) -> None:
    """Print the summary. It goes to standard error if the rows have standard output."""
    if experiment.rows:
        sys.stdout.flush()
        table = summary_table(experiment.summary.scores)
        if to_stdout:
            print(table, end="")
        else:
            print(f"\n{table}", end="", file=sys.stderr)
    for file in experiment.summary.disagreements:
        complain(f"{file}: THE ANSWERS DISAGREE. That is a bug, or the file has changed.")


def _save_plot(experiment: "Experiment", path: Path, kind: PlotKind | None) -> None:
    from app.comparing.plots import plot

    image = plot(experiment.rows_in_order(), kind, path.suffix.lower().removeprefix("."))
    with writing(path):
        path.write_bytes(image)
