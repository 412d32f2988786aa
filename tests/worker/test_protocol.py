"""Plain jobs, parallel jobs and batches, through the five operations in a seeded order.

The workers are played here: they split a cube, or decide it by trying every assignment. The one
model of a satisfiable formula is in one cube, so a cube that got lost would show as a wrong UNSAT.
"""

import json
from itertools import product

from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test
from redis import Redis

from satbound import solve
from solver.driver.checkpoint import Checkpoint
from tests.support.storage import stored_formulas, totals_and_recount
from worker.jobs.ending import end_if_hopeless, finish
from worker.jobs.loading import JobGone, load_formula
from worker.storage import keys, scripts
from worker.storage.lease import Commit, Lease

VARIABLES = 3
NO_MODEL = [list(own) for own in product(*((x, -x) for x in range(1, VARIABLES + 1)))]
FORMULAS = {"UNSAT": NO_MODEL, "SAT": NO_MODEL[:5] + NO_MODEL[6:]}
RESULTS = {answer: solve(clauses, algorithm="clauses") for answer, clauses in FORMULAS.items()}
ANSWERS, OWNERS = st.sampled_from(list(FORMULAS)), st.sampled_from("ab")
WORKERS, PICKS = st.integers(0, 3), st.integers(0, 99)


class Repeating(Redis):
    """It sends each script twice, and both replies must be the same."""

    def evalsha(self, *arguments):
        first = super().evalsha(*arguments)
        assert super().evalsha(*arguments) == first
        return first


def has_a_model(clauses, cube):
    return any(
        set(cube) <= set(values) and all(set(clause) & set(values) for clause in clauses)
        for values in NO_MODEL
    )


class Worker:
    def __init__(self, store):
        self.store, self.lease, self.taken = store, Lease(store.client(Repeating)), None

    def step(self):
        """False if there is nothing to do. It goes on after its lease has been taken away."""
        if not self.taken:
            self.taken = self.lease.take()
            return self.taken is not None
        taken, self.taken = self.taken, None
        try:
            job = self.store.job(self.lease.job_id)
            clauses = list(load_formula(self.store.redis, job).clauses())
        except JobGone:
            return True
        if not end_if_hopeless(self.lease, taken):
            self._search(taken.subproblem, clauses, job.options.parallel)
        return True

    def _search(self, subproblem, clauses, most_workers):
        if subproblem == scripts.FOLLOW_UPS:
            self._finish("UNSAT")
        elif most_workers == 1:
            self._finish("SAT" if has_a_model(clauses, []) else "UNSAT")
        else:
            self._decide_or_split(subproblem, clauses, most_workers)

    def _decide_or_split(self, subproblem, clauses, most_workers):
        is_whole = subproblem == scripts.WHOLE_FORMULA
        cube = [] if is_whole else json.loads(subproblem)["cube"]
        if len(cube) == VARIABLES and has_a_model(clauses, cube):
            self._finish("SAT")
            return
        literals = (len(cube) + 1, -len(cube) - 1) if len(cube) < VARIABLES else ()
        change = Commit(
            keeps=False,
            is_progress=True,
            remaining=[json.dumps({"cube": [*cube, literal]}) for literal in literals],
            replaces_all=is_whole,
            most_workers=most_workers,
        )
        self.lease.commit(change, counts=b"counts")
        self.taken = self.lease.take_another("split")

    def _finish(self, answer):
        finish(self.lease, RESULTS[answer].model_copy(deep=True))


class Service(RuleBasedStateMachine):
    store = None

    def __init__(self):
        super().__init__()
        self.redis = self.store.redis
        self.redis.flushall()
        self.workers = [Worker(self.store) for _ in range(4)]
        self.answers, self.batches, self.stopped, self.deleted = {}, {}, set(), set()

    @rule(answer=ANSWERS, owner=OWNERS, parallel=st.sampled_from([1, 2, 4, 4]))
    def submit(self, answer, owner, parallel):
        self.answers[self.store.submit(FORMULAS[answer], owner, parallel=parallel)] = answer

    @rule(answer=ANSWERS, owner=OWNERS, files=st.sampled_from([1, 13]))
    def submit_batch(self, answer, owner, files):
        batch = self.store.submit_batch([FORMULAS[answer]] * files, owner, algorithms=["cdcl"])
        self.batches[batch] = [answer] * files

    @rule(workers=st.lists(WORKERS, min_size=3, max_size=12))
    def work(self, workers):
        for worker in workers:
            self.workers[worker].step()

    @rule(worker=WORKERS)
    def renew_and_store_a_checkpoint(self, worker):
        lease = self.workers[worker].lease
        if lease.token:
            is_held = self.redis.hexists(keys.held(lease.job_id), lease.token)
            assert (lease.renew(lease.redis) != "lost") == is_held
            assert lease.commit(Commit(), checkpoint=Checkpoint().pack()) == is_held

    @rule(worker=WORKERS, reason=st.sampled_from(["stopped", "preempted", "died"]))
    def release(self, worker, reason):
        if (own := self.workers[worker]).lease.token:
            own.lease.release(reason)
            own.taken = None

    @rule(worker=WORKERS)
    def freeze(self, worker):
        if (lease := self.workers[worker].lease).token:
            self.store.let_expire(lease)

    @rule()
    def restart_redis(self):
        self.store.kill()
        self.store.start()
        self.store.sweep()

    @rule(pick=PICKS, kind=st.sampled_from([keys.subproblems, keys.held, keys.leases, keys.counts]))
    def lose_a_key(self, pick, kind):
        if self.answers:
            self.redis.delete(kind(list(self.answers)[pick % len(self.answers)]))

    @rule(pick=PICKS, deletes=st.booleans())
    def stop_a_job(self, pick, deletes):
        if self.answers:
            job_id = list(self.answers)[pick % len(self.answers)]
            (self.deleted if deletes else self.stopped).add(job_id)
            (scripts.DELETE if deletes else scripts.CANCEL)(self.redis, job_id, how="force")

    @invariant()
    def the_totals_equal_a_recount(self):
        totals, recount = totals_and_recount(self.redis)
        assert totals == recount

    @invariant()
    def no_job_has_more_workers_than_it_asked_for(self):
        for job_id in self.answers.keys() - self.deleted:
            assert self.redis.zcard(keys.leases(job_id)) <= self.store.job(job_id).options.parallel

    def teardown(self):
        self._work_until_all_have_ended()
        for job_id in self.answers.keys() - self.deleted:
            job = self.store.job(job_id)
            if job.status == "finished":
                assert job.result.answer == self.answers[job_id]
            elif job_id not in self.stopped:
                assert "in a row" in job.error or "keeps losing" in job.error
            scripts.DELETE(self.redis, job_id)
        for batch, answers in self.batches.items():
            rows = sorted(map(json.loads, self.redis.lrange(keys.batch_rows(batch), 0, -1)))
            assert [row[0] for row in rows] == list(range(len(answers)))
            for run, _, _, outcome in rows:
                assert outcome.get("answer") == answers[run] or "in a row" in outcome["error"]
                scripts.DELETE(self.redis, keys.run_id(batch, run))
            scripts.BATCH_DELETE(self.redis, batch)
        assert not stored_formulas(self.redis) and not self.redis.exists(keys.STORAGE)

    def _work_until_all_have_ended(self):
        for _ in range(3):
            while sum(worker.step() for worker in self.workers):
                pass
            # The reaper would come to each job within half a minute.
            for job_id in self.redis.zrange(keys.UNFINISHED, 0, -1):
                self.redis.zadd(keys.UNFINISHED, {job_id: 1})
            self.store.sweep()
        assert not self.redis.exists(keys.UNFINISHED, keys.UNFINISHED_BATCHES, keys.QUEUED)


def test_no_job_is_lost_stalled_or_wrongly_answered(store, monkeypatch):
    monkeypatch.setattr(Service, "store", store)
    steps = settings(
        max_examples=30,
        stateful_step_count=40,
        derandomize=True,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(Service, settings=steps)
