"""Runs each engine alone on each formula: `python -m benchmarks.record RECORDS SOURCE...`.

After each slice it keeps the engine's work, its seconds and its signals. `benchmarks.clock` and
`benchmarks.replay` read the file.
"""

import json
import time
from collections.abc import Collection, Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path

import typer

from benchmarks.compare import Run
from benchmarks.families import Instance, instances
from benchmarks.generators import uniform
from satbound.contract.engines import ENGINES
from satbound.contract.result import Answer
from solver import Formula, Options, parse_dimacs, solve, warm_up
from solver.clock import MILLISECOND
from solver.driver.stages import NO_NODE_LIMIT, SLICE
from solver.engine import Engine, Reduction, Request, Signals
from solver.engines.local_search import LocalSearch
from solver.portfolio.choice import engine_for, first_choice
from solver.portfolio.forecast import Shape

# `cdcl` with the clauses that symmetry reduction has added counts as one more engine.
AFTER_SYMMETRY = "cdcl after symmetry"
# Once an engine has answered, the others get so many times its work, and at least this much.
_TIMES_THE_BEST = 1.5
_LEAST_WORK = 100 * MILLISECOND
# No engine gets more seconds than this, unless it has answered the formula in a portfolio.
_SECONDS = 0.6
_SECONDS_OF_A_WINNER = 60
# A formula that `auto` has not answered after so many seconds gets no record.
_SECONDS_OF_AUTO = 30
# Seconds of the engines between two runs of the reference.
_REFERENCE_EVERY = 0.25
_REFERENCE = Formula.from_clauses(uniform(5000, 25_000, 3, 0))
_BEST = "best engine alone"


@dataclass
class Track:
    """One engine's run. Each point is its work, its seconds and its signals after a slice."""

    points: list[tuple[int, float, Signals]] = field(default_factory=list)
    answer: Answer = "UNKNOWN"
    reduction_clauses: int = 0

    @property
    def has_answered(self) -> bool:
        return self.answer != "UNKNOWN"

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
    # Of one fixed search, run between the slices. It shows how quick the machine was just then.
    reference_seconds: list[float] = field(default_factory=list)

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
        yield Record(**stored | {"shape": Shape(**stored["shape"]), "tracks": tracks})


def record(instance: Instance, winners: Collection[str | None]) -> Record:
    """The engines take turns, so that none runs for long after the best one has answered."""
    formula = parse_dimacs(instance.dimacs)
    request = Request(formula, Options(seed=instance.seed))
    names = [
        first_choice(formula, request.options)[0],
        *(n for n, row in ENGINES.items() if row.joins),
    ]
    running: dict[str, Engine] = {own: engine_for(own, request) for own in names}
    tracks = {own: Track() for own in names}
    result = Record(instance.family, Path(instance.name).name, Shape.of(formula), tracks)
    while running:
        seconds = sum(track.seconds for track in tracks.values())
        if seconds >= _REFERENCE_EVERY * len(result.reference_seconds):
            result.reference_seconds.append(_reference_seconds())
        best = min((work for work, _ in result.alone().values()), default=None)
        current = min(running, key=lambda own: result.tracks[own].seconds)
        engine, track = running[current], result.tracks[current]
        if reduction := _run_slice(engine, track):
            track.reduction_clauses = reduction.clauses.clause_count
            running[AFTER_SYMMETRY] = engine_for("cdcl", request)
            running[AFTER_SYMMETRY].accept(reduction)
            result.tracks[AFTER_SYMMETRY] = Track()
        is_beaten = best is not None and track.work > max(_TIMES_THE_BEST * best, _LEAST_WORK)
        has_won = current.split()[0] in winners
        is_late = track.seconds > (_SECONDS_OF_A_WINNER if has_won else _SECONDS)
        if track.has_answered or engine.signals().has_ended or is_beaten or is_late:
            running.pop(current).release()
    return result


def _reference_seconds() -> float:
    walk, start = LocalSearch(_REFERENCE), time.perf_counter()
    walk.advance(10 * MILLISECOND, NO_NODE_LIMIT)
    return time.perf_counter() - start


def _run_slice(engine: Engine, track: Track) -> Reduction | None:
    size, start = min(max(engine.work // 8, MILLISECOND), 4 * SLICE), time.perf_counter()
    engine.advance(size, NO_NODE_LIMIT)
    seconds = track.seconds + time.perf_counter() - start
    track.points.append((engine.work, seconds, engine.signals()))
    track.answer = engine.answer
    return engine.take_reduction()


def best_engine_alone(instance: Instance, winners: Collection[str | None], records: Path) -> Run:
    """It also adds the formula's record to the file."""
    made = record(instance, winners)
    with records.open("a") as file:
        print(json.dumps(asdict(made)), file=file)
    seconds = {name: own for name, (_, own) in made.alone().items()}
    if not seconds:
        return Run(_BEST, "UNKNOWN", max(track.seconds for track in made.tracks.values()))
    best = min(seconds, key=seconds.__getitem__)
    return Run(_BEST, made.tracks[best].answer, seconds[best], engine=best)


def main(records: Path, sources: list[str]) -> None:
    """Without a peer, and with one formula of each generated family."""
    warm_up()
    for source in sources:
        for instance in instances(source, 1):
            result = solve(parse_dimacs(instance.dimacs), timeout=_SECONDS_OF_AUTO)
            if result.answered_by:
                best_engine_alone(instance, result.answered_by, records)


if __name__ == "__main__":
    typer.run(main)
