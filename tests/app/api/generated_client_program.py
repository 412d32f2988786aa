"""Uses every route through the package `generated`. It runs in the generator's own environment."""

import json
import sys
from io import BytesIO

from generated import Client, models
from generated.api.batches import (
    cancel_batch_batches_id_cancel_post,
    delete_batch_batches_id_delete,
    get_batch_batches_id_get,
    get_plot_batches_id_plot_get,
    get_results_batches_id_results_get,
    list_batches_batches_get,
    submit_batch_batches_post,
)
from generated.api.jobs import (
    cancel_job_jobs_id_cancel_post,
    delete_job_jobs_id_delete,
    follow_job_jobs_id_events_get,
    get_job_jobs_id_get,
    list_jobs_jobs_get,
    solve_solve_post,
)
from generated.api.results import (
    get_proof_jobs_id_proof_get,
    get_solution_jobs_id_solution_get,
    get_trace_jobs_id_trace_get,
    get_tree_jobs_id_tree_get,
)
from generated.api.service import (
    analyze_formula_analyze_post,
    get_docs,
    health_healthz_get,
    list_algorithms_algorithms_get,
    liveness_livez_get,
    metrics_metrics_get,
    web_page_get,
)
from generated.types import File

CLAUSES, DIMACS = [[1, -2], [2, 3]], b"p cnf 3 2\n1 -2 0\n2 3 0\n"
client, used = Client(sys.argv[1], raise_on_unexpected_status=True), set()


def call(route, *path, **arguments):
    used.add(route.__name__.rpartition(".")[2])
    return route.sync_detailed(*path, client=client, **arguments).parsed


def file():
    return File(BytesIO(DIMACS), "f.cnf")


def check_submissions():
    as_json = models.SolveSolvePostJsonBody
    job = call(solve_solve_post, body=as_json(clauses=CLAUSES), wait=60)
    assert (job.result.answer, job.options.timeout) == ("SAT", 60)
    for arguments in (
        {"body": as_json(clauses=CLAUSES), "assumptions": [-1, -3]},
        {"body": as_json(dimacs=DIMACS.decode(), assumptions=[-1, -3], timeout=5)},
        {"body": models.SolveSolvePostFilesBody(file=file(), assumptions=[-1, -3], seed=2)},
        {"body": file(), "assumptions": [-1, -3]},
    ):
        assert call(solve_solve_post, wait=60, **arguments).result.answer == "UNSAT"
    assert call(analyze_formula_analyze_post, body=file()).formula.variables == 3

    problem = call(solve_solve_post, body=as_json(dimacs="1 x 0"))
    assert (type(problem), problem.status, problem.line) == (models.Problem, 422, 1)
    assert call(get_proof_jobs_id_proof_get, job.id).status == 409


def check_a_job():
    asked = {"assumptions": [-1, -3], "proof": True, "trace": True}
    job_id = call(solve_solve_post, body=file(), **asked).id
    assert call(get_job_jobs_id_get, job_id, wait=60).result.proof.available
    assert job_id in [job.id for job in call(list_jobs_jobs_get).jobs]
    assert "event: result" in call(follow_job_jobs_id_events_get, job_id)
    assert "s UNSATISFIABLE" in call(get_solution_jobs_id_solution_get, job_id)
    assert call(get_proof_jobs_id_proof_get, job_id).endswith("0\n")
    assert call(get_tree_jobs_id_tree_get, job_id).nodes[0].outcome == "UNSAT"
    assert call(get_trace_jobs_id_trace_get, job_id).events[0].kind == "enter"
    assert call(cancel_job_jobs_id_cancel_post, job_id).status == "finished"
    call(delete_job_jobs_id_delete, job_id)
    assert call(get_job_jobs_id_get, job_id).status == 404


def check_a_batch():
    body = models.SubmitBatchBatchesPostBody(file=[file(), file()], assumptions=[-1, -3])
    names = models.SubmitBatchBatchesPostAlgorithmsItem
    algorithms = [names.CHAIN, names.CDCL]
    batch_id = call(submit_batch_batches_post, body=body, algorithms=algorithms).id
    assert call(get_batch_batches_id_get, batch_id, wait=60).ended == 4
    assert [batch.id for batch in call(list_batches_batches_get).batches] == [batch_id]
    rows = call(get_results_batches_id_results_get, batch_id)
    assert [row.answer for row in rows] == ["UNSAT"] * 4
    assert "<svg" in call(get_plot_batches_id_plot_get, batch_id)
    assert call(cancel_batch_batches_id_cancel_post, batch_id).status == "finished"
    call(delete_batch_batches_id_delete, batch_id)
    assert call(get_batch_batches_id_get, batch_id).status == 404


def check_the_service():
    assert call(health_healthz_get).workers == 1
    assert call(liveness_livez_get).status == "ok"
    assert "cdcl" in [algorithm.name for algorithm in call(list_algorithms_algorithms_get)]
    assert "satbound_workers" in call(metrics_metrics_get)
    assert "<html" in call(web_page_get) and "<html" in call(get_docs)


check_submissions()
check_a_job()
check_a_batch()
check_the_service()
print(json.dumps(sorted(used)))
