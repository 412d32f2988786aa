"""A search's progress in words: for the bar, and as `c` lines for a log."""

from app.cli.flags import with_flags
from app.wording import count_in_words, engines_in_words, printable
from satbound.contract.result import Progress

# The first line comes after so many seconds, so that a quick run prints none.
_FIRST_SECONDS = 1.0
# Each further one comes when the time has grown by this factor.
_GROWTH = 2.0
# The same with --verbose.
_VERBOSE_GROWTH = 1.2
# A long run still writes a line after so many seconds.
_LONGEST_SILENCE = 300.0


def outlook_in_words(progress: Progress) -> list[str]:
    """How much is done and left, as far as that is known."""
    words = []
    if progress.cubes:
        words.append(
            f"{progress.cubes:,} cubes refuted, {progress.explored:.1%} of all assignments"
        )
    if progress.seconds_left is not None:
        words.append(
            f"{progress.explored:.0%} of the tree, roughly {progress.seconds_left:g} s left"
        )
    return words


def state_in_words(progress: Progress, unit: str) -> str:
    """Short enough for the bar, so it names only the busiest engine. `unit` is that of `nodes`."""
    if progress.stage:
        return f"{progress.answer}; now the {progress.stage}, {progress.seconds:.1f} s"
    done = f"{progress.nodes:,} {unit}"
    if progress.engines:
        done = f"{progress.engines[0].name}: {count_in_words(progress.engines[0])}"
    return ", ".join([done, f"{progress.seconds:.1f} s", *outlook_in_words(progress)])


class ProgressLines:
    """Says which lines are due. A known answer and advice are always said, at once."""

    def __init__(self, is_verbose: bool) -> None:
        self.is_verbose = is_verbose
        self._due = _FIRST_SECONDS
        self._busiest: str | None = None
        self._stage: str | None = None
        self._advice: str | None = None

    def news(self, progress: Progress) -> list[str]:
        """What a user must hear even beside a bar."""
        lines = []
        has_a_new_stage = progress.stage and progress.stage != self._stage
        # The first stage brings the answer. Later ones are news only with --verbose.
        if has_a_new_stage and (self._stage is None or self.is_verbose):
            lines.append(self._state(progress))
        if progress.advice and progress.advice != self._advice:
            lines.append(f"c {printable(with_flags(progress.advice))}")
        self._stage, self._advice = progress.stage or self._stage, progress.advice or self._advice
        return lines

    def routine(self, progress: Progress) -> list[str]:
        """One line if its time has come, or with --verbose if another engine is now the busiest."""
        busiest = progress.engines[0].name if progress.engines else self._busiest
        has_changed = self.is_verbose and busiest != self._busiest
        self._busiest = busiest
        if progress.seconds < self._due and not has_changed:
            return []
        growth = _VERBOSE_GROWTH if self.is_verbose else _GROWTH
        self._due = min(growth * progress.seconds, progress.seconds + _LONGEST_SILENCE)
        return [self._state(progress)]

    def _state(self, progress: Progress) -> str:
        if progress.stage:
            state = f"the answer is {progress.answer}; now the {progress.stage}"
        else:
            engines = engines_in_words(progress.engines) or "starting"
            state = "; ".join([engines, *outlook_in_words(progress)])
        return f"c {progress.seconds:.1f} s: {printable(state)}"
