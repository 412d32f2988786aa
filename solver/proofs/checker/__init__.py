"""The proof checker. It reads a proof's text, and shares only the Numba layer with the searches."""

from collections.abc import Iterable

import numpy as np

from satbound.contract.formula import Formula

from . import forward


class WrongProof(RuntimeError):
    """A search's proof does not refute its formula. This is a bug, and is never an answer."""


class ProofCheck:
    def __init__(self, formula: Formula) -> None:
        self._formula, self._state = formula, forward.State()

    def run(self, text: Iterable[bytes]) -> bool:
        """True if the DRAT text refutes the formula, False if halted. Otherwise it raises."""
        state, formula = self._state, self._formula
        try:
            forward.load(state, formula.literals, formula.starts, len(formula.degrees))
            for piece in text:
                forward.read(state, np.frombuffer(piece, np.uint8))
                if state.has_failed:
                    raise WrongProof(f"line {state.lines} of the proof does not follow")
                if state.is_refuted or state.halted:
                    break
        finally:
            state.release()
        if not state.is_refuted and not state.halted:
            raise WrongProof("the proof ends before it has refuted the formula")
        return state.is_refuted

    def halt(self) -> None:
        """From any thread."""
        self._state.halted = 1


def prepare() -> None:
    ProofCheck(Formula.from_clauses([[1], [-1]])).run([b"0\n"])
