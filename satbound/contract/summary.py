"""Adding up the rows of a comparison, one at a time."""

from collections import defaultdict
from collections.abc import Iterable

from satbound.contract.batch import Row, Score
from satbound.contract.options import Options


class Summary:
    def __init__(self, runs: Iterable[Options] = ()) -> None:
        """The scores stand in the order of `runs`, and then in that of their first rows."""
        self.disagreements: list[str] = []
        self._scores: dict[tuple[str, str], Score] = {
            (run.algorithm, run.mode): Score(algorithm=run.algorithm, mode=run.mode) for run in runs
        }
        self._penalised_seconds: defaultdict[tuple[str, str], float] = defaultdict(float)
        self._answers: dict[str, str] = {}

    @property
    def scores(self) -> list[Score]:
        return [score.model_copy() for score in self._scores.values()]

    def add(self, row: Row) -> None:
        key = row.algorithm, row.mode
        if key not in self._scores:
            self._scores[key] = Score(algorithm=row.algorithm, mode=row.mode)
        if not row.was_run:
            return
        score, is_answered = self._scores[key], row.answer != "UNKNOWN"
        self._penalised_seconds[key] += (row.seconds or 0) if is_answered else 2 * row.timeout
        score.runs += 1
        score.answered += is_answered
        score.par2 = round(self._penalised_seconds[key] / score.runs, 6)
        score.branchings += row.branchings or 0
        score.bounds_not_kept += row.kept is False
        is_contradicted = (
            is_answered and self._answers.setdefault(row.file, row.answer) != row.answer
        )
        if is_contradicted and row.file not in self.disagreements:
            self.disagreements.append(row.file)
