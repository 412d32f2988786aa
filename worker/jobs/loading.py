"""Reading a job and its formula, and setting up their search."""

from typing import Any

from redis import Redis

from satbound.contract.formula import Formula
from satbound.contract.job import Job
from satbound.contract.options import Options
from solver.driver import Driver
from solver.driver.checkpoint import Checkpoint
from solver.driver.follow_ups import most_solutions
from worker.jobs.host import JobLimits
from worker.storage import keys
from worker.storage.fitness import cause_of_loss
from worker.storage.formulas import read_clauses


class JobGone(LookupError):
    """The job was deleted, or has ended, under an attempt."""


def read_job(redis: Redis, job_id: str) -> Job:
    stored: Any = redis.hgetall(keys.record(job_id))
    if not stored:
        raise JobGone
    return Job.from_hash(stored)


def load_formula(redis: Redis, job: Job) -> Formula:
    try:
        return read_clauses(redis, job)
    except LookupError as error:
        # A cancel or another worker's result frees the formula too.
        if read_job(redis, job.id).ended:
            raise JobGone from None
        raise LookupError(f"{error}. {cause_of_loss(redis)}") from None


def load_checkpoint(redis: Redis, job_id: str) -> Checkpoint:
    stored: Any = redis.get(keys.checkpoint(job_id))
    return Checkpoint.unpack(stored)


def driver_for(
    formula: Formula, options: Options, limits: JobLimits, start: Checkpoint | None = None
) -> Driver:
    """A driver that keeps to the server's limits on what a job puts out."""
    if isinstance(options.solutions, int):
        most = min(options.solutions, most_solutions(formula, options))
        options = options.model_copy(update={"solutions": most})
    return Driver(formula, options, start, max_proof_bytes=limits.proof_bytes)
