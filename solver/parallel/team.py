"""What a worker of a parallel job is told by the rest of the job, and what it tells them."""

from dataclasses import dataclass

from ..driver import Backstop
from ..driver.checkpoint import Checkpoint
from ..driver.watchdog import Watch
from .cubes import Cube

Clauses = list[list[int]]


@dataclass(frozen=True)
class Plan:
    seconds: float  # after which the subproblem ends, if it can
    most_pieces: int  # into which a subtree's rest is split
    workers: int = 1  # that the job has, or has subproblems for
    walk_work: float = 0  # that the local search has had so far, on all workers together


class Team:
    """What a worker needs of the rest of its job. As it stands, it is a team of one."""

    watch: Watch | None = None
    backstop: Backstop | None = None

    def has_idle_workers(self) -> bool:
        """Should the subproblem end early, so that others have work or this worker can leave?"""
        return False

    def must_leave(self) -> bool:
        """Should it end now, even if its work is lost?"""
        return False

    def share(self, counts: Checkpoint, reduction: Clauses) -> None:
        """Store the counts of the subproblem on the whole formula, which goes on.

        Further workers may take other seeds and cubes, of the formula with these clauses.
        """

    def open_cubes(self) -> list[Cube]:
        """All that are not refuted yet. Empty if that is not known for certain."""
        return []
