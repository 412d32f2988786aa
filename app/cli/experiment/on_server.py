"""A comparison as batches on the server at `--url`."""

from collections import defaultdict
from collections.abc import Generator, Iterator
from typing import Any

from app.cli.experiment import Display, Remark, ToDo
from app.cli.experiment.files import File
from app.cli.inputs.on_server import client_for, explained
from app.cli.terminal import complain
from app.settings import ServerAddress
from satbound.client import ApiError
from satbound.contract.batch import LONGEST_FILE_NAME, Batch, Row, has_modes
from satbound.contract.formula import FormulaError
from satbound.contract.limits import MAX_BATCH_FILES
from satbound.contract.options import Options

Event = Row | Remark
Contents = dict[str, bytes]

# Well below the server's default limit, since compressed files count as they unpack.
_BYTES_PER_BATCH = 32 * 2**20


class OnServer:
    def __init__(self, address: ServerAddress) -> None:
        self._client = client_for(address)

    def __call__(self, to_do: ToDo, show: Display) -> Generator[Event, None, None]:
        try:
            for runs, files in _by_runs(to_do).items():
                for part in _parts(files):
                    if isinstance(part, Remark):
                        yield part
                        continue
                    yield from self._run(part, _batch_options(runs), show)
                    if show():
                        return
        except ApiError as error:
            raise explained(error) from None
        finally:
            self._client.close()

    def _run(self, contents: Contents, options: dict[str, Any], show: Display) -> Iterator[Event]:
        try:
            batch = self._client.submit_batch(contents, **options)
        except ApiError as error:
            # A smaller batch may fit, and among few files each gets its own cause.
            if error.status not in (413, 422) or not _is_about_files(error, contents):
                raise
            if len(contents) == 1:
                (name,) = contents
                yield Remark.refusal(name, error.detail.removeprefix(f"{name}: "))
                return
            files = list(contents.items())
            for half in (files[: len(files) // 2], files[len(files) // 2 :]):
                if not show():
                    yield from self._run(dict(half), options, show)
            return
        yield from (Remark.refusal(n.file, n.detail) for n in batch.refused)
        yield from (Remark(f"{n.file}: warning: {n.detail}") for n in batch.warnings)
        yield from self._follow(batch, contents, show)

    def _follow(self, batch: Batch, contents: Contents, show: Display) -> Iterator[Event]:
        def watch(latest: Batch) -> bool:
            return show("in the queue" if latest.status == "queued" else None)

        show("submitted")
        rows = 0
        try:
            for row in self._client.follow(batch, watch, lambda _: show("the server is away")):
                rows += 1
                if row.file in contents:
                    yield row
                else:
                    yield Remark(
                        f"{row.file} is in an archive; name that .zip or .tar", is_fault=True
                    )
        except (ApiError, KeyboardInterrupt):
            complain(f"batch {batch.id} was not seen to end, and may still run on the server")
            raise
        if rows < batch.total and not show():
            yield Remark(f"batch {batch.id} was cancelled on the server", is_fault=True)


def _by_runs(to_do: ToDo) -> dict[tuple[Options, ...], list[File]]:
    """Group the files by the runs that they need.

    A batch runs every algorithm in every mode, and a resumed file may lack only some.
    """
    groups: defaultdict[tuple[Options, ...], list[File]] = defaultdict(list)
    for file, runs in to_do:
        tree_runs = [run for run in runs if has_modes(run.algorithm)]
        algorithms, modes = {run.algorithm for run in tree_runs}, {run.mode for run in tree_runs}
        if len(tree_runs) == len(algorithms) * len(modes):
            groups[tuple(runs)].append(file)
            continue
        for mode in sorted({run.mode for run in runs}):
            groups[tuple(run for run in runs if run.mode == mode)].append(file)
    return groups


def _batch_options(runs: tuple[Options, ...]) -> dict[str, Any]:
    modes = [run.mode for run in runs if has_modes(run.algorithm)] or ["fast"]
    # Only what was asked for, so that the server's own defaults and caps apply.
    given = runs[0].model_dump(exclude={"algorithm", "mode"}, exclude_unset=True)
    return given | {"algorithms": [run.algorithm for run in runs], "modes": modes}


def _parts(files: list[File]) -> Iterator[Contents | Remark]:
    """The files in groups that each fit one batch, and a remark for each that cannot be read."""
    part: Contents = {}
    size = 0
    for file in files:
        try:
            if len(file.label) > LONGEST_FILE_NAME:
                raise FormulaError(f"a name may have up to {LONGEST_FILE_NAME:,} characters")
            content = file.read()
        except FormulaError as error:
            yield Remark.refusal(file.label, str(error))
            continue
        if part and (size + len(content) > _BYTES_PER_BATCH or len(part) == MAX_BATCH_FILES):
            yield part
            part, size = {}, 0
        part[file.label], size = content, size + len(content)
    if part:
        yield part


def _is_about_files(error: ApiError, contents: Contents) -> bool:
    return error.status == 413 or error.detail.startswith(f"{next(iter(contents))}: ")
