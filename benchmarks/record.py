"""Runs each engine alone on each formula: `python -m benchmarks.record OUTPUT SOURCE...`.

After each slice it keeps the engine's work, its seconds and its signals. `benchmarks.clock` and
`benchmarks.replay` read the file.
"""

import gc
import json
import time
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Annotated

import typer

from benchmarks.families import instances
from satbound.contract.engines import ENGINES
from solver import Formula, Options, parse_dimacs, warm_up
from solver.clock import MILLISECOND
from solver.driver.stages import NO_NODE_LIMIT, SLICE
from solver.engine import Engine, Reduction, Request, Signals
from solver.portfolio.catalogue import prepared
from solver.portfolio.choice import first_choice
from solver.portfolio.forecast import Shape
from solver.portfolio.shares import TABLE

# `cdcl` with the clauses that symmetry reduction has added counts as one more engine.
AFTER_SYMMETRY = "cdcl after symmetry"
# Once an engine has answered, the others get so many times its work, and at least this much.
_TIMES_THE_BEST = 1.5
_LEAST_WORK = 100 * MILLISECOND
# The engine that is likeliest to answer a long formula gets so many times the limit.
_PATIENCE = 30


@dataclass
class Track:
    """One engine's run. Each point is its work, its seconds and its signals after a slice."""

    points: list[tuple[int, float, Signals]] = field(default_factory=list)
    has_answered: bool = False
    reduction_clauses: int = 0

    @property
    def work(self) -> int:
        return self.points[-1][0] if self.points else 0

    @property
    def seconds(self) -> float:
        return self.points[-1][1] if self.points else 0.0


@dataclass
class Record:
    kind: str
    name: str
    shape: Shape
    tracks: dict[str, Track]  # the tree's comes first

    def alone(self) -> dict[str, tuple[int, float]]:
        """The work and the seconds of each engine that answered."""
        found = {
            name: (own.work, own.seconds) for name, own in self.tracks.items() if own.has_answered
        }
        if AFTER_SYMMETRY in found:
            (work, seconds), before = found[AFTER_SYMMETRY], self.tracks["symmetry"]
            found[AFTER_SYMMETRY] = work + before.work, seconds + before.seconds
        return found


def read_records(path: Path) -> Iterator[Record]:
    for stored in map(json.loads, path.read_text().splitlines()):
        tracks = {name: Track(**own) for name, own in stored["tracks"].items()}
        for track in tracks.values():
            track.points = [(work, seconds, Signals(*own)) for work, seconds, own in track.points]
        yield Record(stored["kind"], stored["name"], Shape(**stored["shape"]), tracks)


def record(kind: str, name: str, formula: Formula, seed: int, limit: float) -> Record:
    """The engines take turns, so that none runs for long after the best one has answered."""
    request = Request(formula, Options(seed=seed))
    names = [
        first_choice(formula, request.options)[0],
        *(n for n, row in ENGINES.items() if row.joins),
    ]
    running: dict[str, Engine] = {own: prepared(own).for_request(request) for own in names}
    result = Record(kind, name, Shape.of(formula), {own: Track() for own in names})
    is_uniform = result.shape.uniform_part >= TABLE.walk_uniform_part
    patient = ["local-search"] if is_uniform else ["cdcl", AFTER_SYMMETRY]
    while running:
        best = min((work for work, _ in result.alone().values()), default=None)
        current = min(running, key=lambda own: result.tracks[own].seconds)
        engine, track = running[current], result.tracks[current]
        if reduction := _run_slice(engine, track):
            track.reduction_clauses = reduction.clauses.clause_count
            running[AFTER_SYMMETRY] = prepared("cdcl").for_request(request)
            running[AFTER_SYMMETRY].accept(reduction)
            result.tracks[AFTER_SYMMETRY] = Track()
        is_beaten = best is not None and track.work > max(_TIMES_THE_BEST * best, _LEAST_WORK)
        is_late = track.seconds > limit * (_PATIENCE if current in patient else 1)
        if track.has_answered or engine.signals().has_ended or is_beaten or is_late:
            running.pop(current).release()
    return result


def _run_slice(engine: Engine, track: Track) -> Reduction | None:
    size, start = min(max(engine.work // 8, MILLISECOND), 4 * SLICE), time.perf_counter()
    engine.advance(size, NO_NODE_LIMIT)
    seconds = track.seconds + time.perf_counter() - start
    track.points.append((engine.work, seconds, engine.signals()))
    track.has_answered = engine.answer != "UNKNOWN"
    return engine.take_reduction()


def main(
    output: Path,
    sources: Annotated[list[str], typer.Argument(help="As for `python -m benchmarks`.")],
    count: Annotated[int, typer.Option(help="Formulas of each generated kind.")] = 3,
    seed: int = 0,
    limit: Annotated[float, typer.Option(help="Seconds for an engine; more for one.")] = 2,
) -> None:
    warm_up()
    # Or a collection of all that Numba has loaded would fall into one engine's time.
    gc.freeze()
    with output.open("w") as file:
        for source in sources:
            for instance in instances(source, count):
                formula = parse_dimacs(instance.dimacs)
                made = record(instance.family, Path(instance.name).name, formula, seed, limit)
                print(json.dumps(asdict(made)), file=file, flush=True)


if __name__ == "__main__":
    typer.run(main)
