"""A result's statistics from counts, which may be those of several attempts or workers."""

from satbound.contract.result import Result

from ..portfolio.credit import credit
from ..tree.tally import TREE_FIELDS
from .checkpoint import Checkpoint


def report(result: Result, counts: Checkpoint, winner: str | None) -> None:
    """Make these counts the statistics of a result. Without a recording, its tree's stay."""
    if result.stats.bound and counts.promise and counts.recording:
        of_the_tree = counts.tally.stats(counts.promise, result.stats.seconds)
        for name in TREE_FIELDS:
            setattr(result.stats, name, getattr(of_the_tree, name))
        result.with_recording(counts.recording)
    credit(result, winner, counts.work, counts.counters, min(counts.explored, 1.0))
