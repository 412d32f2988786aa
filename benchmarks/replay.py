"""Runs the policy over recorded searches: `python -m benchmarks.replay RECORDS`.

The real scheduler gives its slices to engines that only read their records. A formula's *regret*
is its time over that of the best engine alone, with 50 ms added to both.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import mean
from typing import Annotated, NoReturn, Self

import typer

from benchmarks.record import AFTER_SYMMETRY, Record, Track, read_records
from satbound.contract.result import Answer
from solver import Formula
from solver.driver.stages import NO_NODE_LIMIT, SLICE
from solver.engine import Engine, Reduction, Request, Signals
from solver.portfolio import Portfolio
from solver.portfolio.shares import TABLE, Table

_ALLOWANCE_SECONDS = 0.05
# A second worker starts after the opening, and then has to load the formula.
_SECONDS_TO_JOIN = 0.1
# A replay that has taken so many times the best engine's time is cut off there.
_WORST_REGRET = 20

# Each rule of the policy, with the entries of the table that switch it off.
WITHOUT: dict[str, dict[str, float]] = {
    "the guess period": {"guess_period": 0},
    "the least shares of `cdcl` and the tree": {
        "least_share_of_cdcl": 0,
        "least_share_of_a_rival": 0,
    },
    "the local search's least share": {"few_variables": 0},
    "the limit on the local search": {"walk_growth": math.inf},
    "the tree's opening": {"tree_opening": 0, "tree_opening_per_literal": 0},
    "the specialists' opening": {"specialist_opening": 0},
    "the test for regular degrees": {"regular_degrees": 0},
    "a specialist's trial": {"work_per_literal": 0},
    "the outsiders' share": {"outsider_share": 1e-9},
    "the trial of a dense tree": {"dense_trial": 0},
    "the lead of a tree near its end": {"reach": 0},
    "the lead of a tree among gates": {"short_reach": 0},
    "the test for a stalled tree": {"stall": 0},
    "the lead of `cdcl` after a reduction": {"large_reduction": math.inf},
    "the local search's first part": {"walk_first_part": 0},
    "the trial of `cdcl`": {"cdcl_trial": 0},
    "the test for many variables": {"walk_most_variables": math.inf},
    "the test for gates": {"pairs_of_gates": math.inf},
}


class Recorded(Engine):
    """Past the end of its record it keeps its last pace and signals, and never answers."""

    answer: Answer = "UNKNOWN"
    work = 0

    def __init__(self, track: Track, after_a_reduction: Track | None = None) -> None:
        self.seconds, self._track, self._after = 0.0, track, after_a_reduction
        self._work_on_track, self._has_reduced = 0, False

    @classmethod
    def for_request(cls, request: Request) -> Self:
        raise NotImplementedError("it is made from a record")

    @property
    def explored(self) -> float:
        return self.signals().explored

    def signals(self) -> Signals:
        points = self._track.points
        passed = bisect_left(points, self._work_on_track + 1, key=lambda point: point[0])
        return points[passed - 1][2] if passed else Signals()

    def advance(self, work: int, nodes: int) -> None:
        track, before = self._track, self._work_on_track
        has_an_end = track.has_answered or track.points[-1][2].has_ended
        self._work_on_track = min(before + work, track.work) if has_an_end else before + work
        self.work += self._work_on_track - before
        self.seconds += self._seconds_at(self._work_on_track) - self._seconds_at(before)
        if track.has_answered and self._work_on_track == track.work:
            self.answer = "UNSAT"

    def assignment(self) -> NoReturn:
        raise NotImplementedError("a record has no model")

    def take_reduction(self) -> Reduction | None:
        if self._has_reduced or not (self._track.reduction_clauses and self.signals().has_ended):
            return None
        self._has_reduced = True
        return Reduction(Formula.from_clauses([[1]] * self._track.reduction_clauses))

    def accept(self, reduction: Reduction) -> None:
        if self._after:
            self._track, self._work_on_track = self._after, 0

    def _seconds_at(self, work: int) -> float:
        points = self._track.points
        after = bisect_left(points, work, key=lambda point: point[0])
        if after == len(points):
            return self._track.seconds * work / max(self._track.work, 1)
        work_before, seconds_before = points[after - 1][:2] if after else (0, 0.0)
        part = (work - work_before) / max(points[after][0] - work_before, 1)
        return seconds_before + part * (points[after][1] - seconds_before)


def best_seconds(record: Record) -> float:
    return min(seconds for _, seconds in record.alone().values())


def replayed_seconds(record: Record, table: Table) -> float:
    tracks = dict(record.tracks)
    after = tracks.pop(AFTER_SYMMETRY, None)
    engines = {
        name: Recorded(own, after if name == "cdcl" else None) for name, own in tracks.items()
    }
    portfolio = Portfolio(dict(engines))
    assert portfolio.forecast is not None
    portfolio.table, portfolio.forecast.shape = table, record.shape
    limit, seconds = _WORST_REGRET * (best_seconds(record) + _ALLOWANCE_SECONDS), 0.0
    while not portfolio.winner and seconds < limit:
        portfolio.advance(SLICE, NO_NODE_LIMIT)
        seconds = sum(engine.seconds for engine in engines.values())
    return seconds


def regrets(records: Sequence[Record], table: Table) -> dict[str, float]:
    """The mean of each kind."""
    by_kind = defaultdict[str, list[float]](list)
    for record in records:
        taken = replayed_seconds(record, table) + _ALLOWANCE_SECONDS
        by_kind[record.kind].append(taken / (best_seconds(record) + _ALLOWANCE_SECONDS))
    return {kind: mean(own) for kind, own in by_kind.items()}


def gain_from_a_second_seed(records: Sequence[Record], table: Table) -> float:
    """Over the files with several seeds: a second worker has `cdcl` with the next of those."""
    by_file = defaultdict[str, list[Record]](list)
    for record in records:
        if record.tracks["cdcl"].has_answered:
            by_file[record.name].append(record)
    one = two = 0.0
    for seeds in (own for own in by_file.values() if len(own) > 1):
        for own, following in zip(seeds, [*seeds[1:], seeds[0]], strict=True):
            alone = replayed_seconds(own, table)
            beside = following.tracks["cdcl"].seconds * (1 + table.split_share)
            one, two = one + alone, two + min(alone, _SECONDS_TO_JOIN + beside)
    return one / two if two else math.nan


def _print_cost_of_removing(rule: str, own: Mapping[str, float], base: Mapping[str, float]) -> None:
    worst = max(base, key=lambda kind: own[kind] / base[kind])
    overall = mean(own.values()) / mean(base.values()) - 1
    print(f"| {rule} | {overall:+.0%} | {own[worst] / base[worst] - 1:+.0%} on {worst} |")


def main(
    path: Path,
    change: Annotated[list[str] | None, typer.Option(help="NAME=VALUE of the table.")] = None,
) -> None:
    records = [record for record in read_records(path) if record.alone()]
    changes = (own.partition("=") for own in change or ())
    table = replace(TABLE, **{name: float(value) for name, _, value in changes})
    base = regrets(records, table)
    print("| Kind | Best engine alone, s | Replayed, s | Mean regret |\n|---|--:|--:|--:|")
    for kind, regret in base.items():
        own = [record for record in records if record.kind == kind]
        best, taken = sum(map(best_seconds, own)), sum(replayed_seconds(r, table) for r in own)
        print(f"| {kind} | {best:.2f} | {taken:.2f} | {regret:.2f} |")
    print(f"| the mean | | | {mean(base.values()):.2f} |")
    print(f"\nA second worker on another seed gains {gain_from_a_second_seed(records, table):.2f}.")
    print("\n| Without | Mean regret | The kind that suffers most |\n|---|--:|---|")
    for rule, entries in WITHOUT.items():
        _print_cost_of_removing(rule, regrets(records, replace(table, **entries)), base)


if __name__ == "__main__":
    typer.run(main)
