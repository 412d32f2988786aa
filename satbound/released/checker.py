"""An adapter for the released kernels that checked a proof forwards, piece by piece."""

from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from satbound.contract.formula import Formula
from solver.proofs.checker import ProofCheck, WrongProof


class State:
    is_refuted = has_failed = False
    halted = lines = 0
    formula: Formula
    text = b""

    def release(self) -> None:
        self.text = b""


def load(state: State, literals: NDArray[np.int32], starts: NDArray[np.int64], names: int) -> None:
    state.formula = Formula(names - 1, literals, starts)
    with suppress(WrongProof):
        state.is_refuted = ProofCheck(state.formula).run([])


def read(state: State, text: NDArray[np.uint8]) -> None:
    """A wrong line shows only once the proof has reached its end."""
    state.text += text.tobytes()
    state.lines = state.text.count(b"\n")
    try:
        state.is_refuted = not state.halted and ProofCheck(state.formula).run([state.text])
    except WrongProof as error:
        state.has_failed = str(error).startswith("line")
