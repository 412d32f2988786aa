"""A file solved in the command's own process."""

from pathlib import Path
from typing import NoReturn

from app.cli.flags import from_flags
from app.cli.inputs import FileError, Input
from app.cli.terminal import Monitor
from app.settings import ProofLimit
from satbound.contract.asking import options_for
from satbound.contract.formula import FormulaError
from satbound.contract.options import Options
from satbound.contract.result import Result
from satbound.contract.trace import Trace
from satbound.contract.tree import Tree
from solver.driver import Driver
from solver.driver.follow_ups import without_follow_ups
from solver.engines.cdcl import EngineUnavailable
from solver.engines.process import EngineDied
from solver.proofs.checker import WrongProof


class InProcess(Input):
    def _solve(self, options: Options, monitor: Monitor) -> Result:
        self.warnings = self._formula.warnings
        limit = from_flags(ProofLimit, self._flags).max_proof_bytes

        def backstop(result: Result) -> NoReturn:
            assert self.backstop is not None
            monitor.clear()
            self._result = result
            self.backstop(result)

        try:
            driver = Driver(self._formula, options, max_proof_bytes=limit)
            self._result = driver.run(monitor.show_progress, backstop=self.backstop and backstop)
        except (FormulaError, WrongProof, EngineUnavailable) as error:
            raise FileError(f"{self.label}: {error}") from None
        except EngineDied as error:
            if not (known := driver.checkpoint().result()):
                raise FileError(f"{self.label}: {error}; did memory or CPU time run out?") from None
            asked = options_for(self._formula, options)
            self._result = without_follow_ups(known, asked, None, str(error))
        return self._result

    def tree(self) -> Tree | None:
        return self._result.tree

    def trace(self) -> Trace | None:
        return self._result.trace

    def save_proof(self, path: Path) -> None:
        assert self._result.proof is not None
        self._result.proof.log.save(path)
