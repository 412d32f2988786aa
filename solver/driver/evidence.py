"""The stage after UNSAT that gets a proof, checks it, and reads LRAT and the clause core off it."""

from collections.abc import Generator, Iterator

from satbound.contract.engines import ENGINES, ProofFormat
from satbound.contract.formula import Formula
from satbound.contract.options import Options
from satbound.contract.result import Proof, Reason, Result

from ..engine import Proving, Request
from ..portfolio import Portfolio
from ..portfolio.choice import proving_portfolio
from ..proofs.checker import ProofCheck, WrongProof
from ..proofs.log import ProofLog
from ..proofs.model_check import check_model
from .stages import NO_NODE_LIMIT, SLICE, Stage

# A result writes out the clauses of a core up to so many literals, and only numbers the rest.
_SHOWN_LITERALS = 10_000
_STOPS = {
    "timeout": "The timeout came",
    "memory": "Memory ran out",
    "cancelled": "It was cancelled",
}
_OUT_OF_REACH = "A DRAT or LRAT proof may be out of reach."
_ONLY_DSR = "Symmetry reduction has one, but only in DSR: set `proof_format` to `dsr`."


class WrongAnswer(WrongProof):
    """One engine has refuted a formula of which another has found a model."""


class Evidence(Stage):
    """Raises `WrongProof` rather than let a wrong UNSAT pass."""

    name = "proof"

    def __init__(self, result: Result, request: Request, clauses: int, own: Proving) -> None:
        """The first `clauses` are the submitted ones. `own` is from the engine that answered."""
        self._result, self._request, self._clauses, self._own = result, request, clauses, own
        self._running: Portfolio | ProofCheck | None = None
        self._log: ProofLog | None = None
        self._has_only_dsr = False
        result.proof = None

    def slices(self) -> Iterator[None]:
        """Get a proof in the format asked for, and check it if the options need that."""
        options = self._request.options
        yield
        # The engine that answered may have kept a proof. If not, another search makes one.
        log = (yield from self._own) or (yield from self._search_again("dsr"))
        if log.format == "dsr" and options.proof and options.proof_format != "dsr":
            # This proof can verify the answer, but the format asked for needs a further search.
            self._has_only_dsr = not log.loss
            self.advice = f"{_OUT_OF_REACH} {_ONLY_DSR}" if self._has_only_dsr else None
            if options.verify or options.clause_core:
                yield from self._check(log, wants_lrat=False)
            log = yield from self._search_again("drat")
        self.advice = None
        wants_lrat = options.proof_format == "lrat"
        # An LRAT proof comes out of the check. A lost proof is kept, to say why it was lost.
        self._log = None if wants_lrat and not log.loss else log
        if options.verify or options.clause_core or wants_lrat:
            yield from self._check(log, wants_lrat)

    def _search_again(self, widest: ProofFormat) -> Generator[None, None, ProofLog]:
        """Refute the formula anew, with the engines whose proofs fit the `widest` format."""
        self.name = "proof"
        portfolio = self._running = proving_portfolio(self._request, widest)
        while portfolio.winner is None:
            yield
            portfolio.advance(SLICE, NO_NODE_LIMIT)
        portfolio.release()
        if portfolio.answer == "SAT":
            check_model(self._request.formula, portfolio.assignment())
            raise WrongAnswer(
                f"`{self._result.algorithm}` answered UNSAT, but {ENGINES[portfolio.winner].title} "
                "then found a model. That is a fault in satbound."
            )
        log = yield from portfolio.engines[portfolio.winner].prove()
        assert log is not None, "only engines that write proofs were chosen"
        return log

    def _check(self, log: ProofLog, wants_lrat: bool) -> Iterator[None]:
        """Verify the proof. The check also gives the clause core and the LRAT proof."""
        if log.loss:
            return
        self.name, result, request = "check", self._result, self._request
        lrat_bytes = request.max_proof_bytes if wants_lrat else 0
        check = self._running = ProofCheck(request.formula, lrat_bytes, log.format == "dsr")
        yield from check.slices(log.text_pieces())
        if not check.is_verified:
            # A wrong proof would have raised, so the check was halted. Yielding shows the stop.
            yield
            return
        result.verified = True
        if request.options.clause_core:
            result.clause_core = [position for position in check.core if position <= self._clauses]
            result.core_clauses = list(_first_clauses(request.formula, result.clause_core))
        if wants_lrat:
            lrat = ProofLog(request.max_proof_bytes, log.engine, "lrat")
            if not check.has_lrat:
                lrat.lose_for_size()
            self._log = yield from lrat.written(check.lrat_pieces())
        check.release()

    def halt(self) -> None:
        if running := self._running:
            running.halt()

    def conclude(self, reason: Reason | None) -> None:
        self.release()
        result, options, log = self._result, self._request.options, self._log
        cause = (log and log.loss) or stopped_before_proof(reason, self.name == "check")
        note_missing(result.with_proof(log if options.proof else None), options, cause)
        if result.proof and result.proof.available:
            # Every DRAT proof is a DSR proof too.
            result.proof.format = options.proof_format
        elif result.proof and self._has_only_dsr:
            result.proof.detail = f"{result.proof.detail} {_ONLY_DSR}"

    def release(self) -> None:
        if running := self._running:
            running.release()


def stop_in_words(reason: Reason | None) -> str:
    return _STOPS.get(reason or "", "It was stopped")


def stopped_before_proof(reason: Reason | None, is_found: bool = False) -> str:
    return f"{stop_in_words(reason)} before a proof was {'checked' if is_found else 'found'}."


def note_missing(result: Result, options: Options, cause: str) -> None:
    """Give the cause for each thing that was asked for and is not there."""
    if options.proof and not result.proof:
        result.proof = Proof.lost(cause)
    if options.verify and not result.verified:
        result.advice = f"The answer is not verified. {cause}"
    if options.clause_core and result.clause_core is None:
        result.dropped["clause_core"] = f"There is no clause core. {cause}"


def _first_clauses(formula: Formula, positions: list[int]) -> Iterator[list[int]]:
    """The clauses at these positions, which count from 1, while there is room to show them."""
    room = _SHOWN_LITERALS
    for position in positions:
        clause = formula.literals[formula.starts[position - 1] : formula.starts[position]]
        if (room := room - len(clause)) < 0:
            return
        yield clause.tolist()
