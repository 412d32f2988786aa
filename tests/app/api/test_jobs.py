"""A job's life: queue, progress, events, cancel, delete, list, idempotency and expiry."""

import json
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from benchmarks.generators import uniform
from tests.support.formulas import ENDLESS, ONE_MODEL, THE_MODEL
from tests.support.jobs import await_progress, cancel, traces_of
from tests.support.service import eventually


def test_queue_position_progress_and_cancel(service):
    running, second, third = (service.submit(ENDLESS) for _ in range(3))
    nodes = await_progress(service, running)
    eventually(lambda: service.job(running)["progress"]["nodes"] > nodes, "more progress")
    assert service.job(running)["queue"] is None
    assert service.job(third)["queue"] == {"position": 2, "workers": 1}

    never_started = cancel(service, second)
    assert (never_started["status"], never_started["result"]) == ("cancelled", None)
    assert service.job(third)["queue"]["position"] == 1
    cancel(service, third)

    stopped = cancel(service, running)
    assert (stopped["status"], stopped["progress"]) == ("cancelled", None)
    assert (stopped["result"]["answer"], stopped["result"]["reason"]) == ("UNKNOWN", "cancelled")
    assert stopped["result"]["stats"]["nodes"] > nodes
    assert cancel(service, running) == stopped
    assert service.job(second) == never_started


def test_a_late_cancel_changes_nothing(service):
    job = service.await_end(service.submit(ONE_MODEL))
    assert cancel(service, job["id"]) == job


def test_cancel_reaches_the_local_search(service):
    job_id = service.submit(uniform(60, 700, 4, 1), algorithm="chain", mode="paper")
    await_progress(service, job_id)
    assert cancel(service, job_id)["result"]["stats"]["chain"]["stage"] == "local-search"


def test_a_job_whose_worker_is_frozen_is_cancelled_all_the_same(serve):
    service = serve().ready()
    job_id = service.submit(ENDLESS)
    service.await_running(job_id)
    (solving,) = service.worker().children()
    solving.suspend()
    job = cancel(service, job_id)
    solving.resume()
    assert job["status"] == "cancelled"
    service.await_end(service.submit(ONE_MODEL))
    assert service.job(job_id) == job


def test_delete_stops_a_job_and_leaves_nothing(service):
    done = service.await_end(service.submit(ONE_MODEL))["id"]
    running = service.submit(ENDLESS)
    keyed = service.http.post("/solve", json={"clauses": ENDLESS}, headers={"Idempotency-Key": "d"})
    service.await_running(running)
    for job_id in (done, keyed.json()["id"], running):
        assert traces_of(service, job_id)
        assert service.http.delete(f"/jobs/{job_id}").status_code == 204
        assert service.http.get(f"/jobs/{job_id}").status_code == 404
        assert service.http.delete(f"/jobs/{job_id}").status_code == 404
        eventually(lambda: not traces_of(service, job_id), "the keys to go")  # noqa: B023
    assert service.await_end(service.submit(ONE_MODEL))["status"] == "finished"


def test_ended_jobs_expire_and_waiting_ones_do_not(serve):
    service = serve("--retention-seconds", 1).ready()
    headers = {"Idempotency-Key": "once"}
    ended = service.http.post("/solve", json={"clauses": ONE_MODEL}, headers=headers).json()["id"]
    running, queued = service.submit(ENDLESS), service.submit(ENDLESS)
    eventually(lambda: not traces_of(service, ended), "the job to expire")
    assert [service.job(job)["status"] for job in (running, queued)] == ["running", "queued"]


def test_the_list_is_paged_newest_first_and_filtered(serve):
    service = serve().ready()
    finished = [service.await_end(service.submit(ONE_MODEL))["id"] for _ in range(4)]
    running, queued = service.submit(ENDLESS), service.submit(ENDLESS)
    service.await_running(running)

    def pages(**query):
        page = service.http.get("/jobs", params=query).json()
        assert not any(job["result"] and job["result"]["assignment"] for job in page["jobs"])
        later = pages(**query | {"cursor": page["next"]}) if page["next"] else []
        return [[job["id"] for job in page["jobs"]], *later]

    assert pages(limit=4) == [[queued, running, finished[3], finished[2]], finished[1::-1]]
    assert pages(status="finished", limit=2) == [finished[:1:-1], finished[1::-1]]
    assert pages(status="queued") == [[queued]]
    assert pages(status="failed") == [[]]
    for query in ({"status": "lost"}, {"limit": 0}, {"cursor": "x"}):
        assert service.http.get("/jobs", params=query).status_code == 422


def test_an_empty_query_value_means_the_default(service):
    job = service.await_end(service.submit(ONE_MODEL))["id"]
    for path, query in (
        ("/jobs", "status=&limit=&cursor="),
        (f"/jobs/{job}", "wait="),
        (f"/jobs/{job}/tree", "format="),
    ):
        reply = service.http.get(f"{path}?{query}")
        assert (reply.status_code, reply.json()) == (200, service.http.get(path).json())


def test_an_idempotency_key_gives_one_job(http):
    def post(body):
        return http.post("/solve", json=body, headers={"Idempotency-Key": "the same"})

    with ThreadPoolExecutor(8) as clients:
        replies = list(clients.map(post, [{"clauses": ONE_MODEL}] * 8))
    (job_id,) = {reply.json()["id"] for reply in replies}
    again = post({"clauses": ONE_MODEL, "wait": 60}).json()
    assert (again["id"], again["result"]["assignment"]) == (job_id, THE_MODEL)
    assert post({"clauses": [[1]]}).status_code == 409
    assert post({"clauses": ONE_MODEL, "mode": "paper"}).status_code == 409


def test_events_give_status_then_progress_then_the_result(service):
    blocker, job_id = service.submit(ENDLESS), service.submit(ENDLESS, timeout=1)
    with service.http.stream("GET", f"/jobs/{job_id}/events") as stream:
        assert stream.headers["content-type"].startswith("text/event-stream")
        chunks = stream.iter_text()
        text = next(chunks)
        cancel(service, blocker)
        text += "".join(chunks)
    events = [
        (name, json.loads(data)) for name, data in re.findall("event: (.*)\ndata: (.*)", text)
    ]
    statuses = dict.fromkeys(data["status"] for name, data in events if name == "status")
    assert list(statuses) == ["queued", "running", "finished"]
    assert any(name == "progress" and data["nodes"] > 0 for name, data in events)
    assert events[-1] == ("result", service.job(job_id)["result"])


@pytest.mark.parametrize("route", ["GET /events", "POST /cancel", "GET /solution", "DELETE "])
def test_an_unknown_job_is_404_on_every_route(http, route):
    method, path = route.split(" ")
    assert http.request(method, f"/jobs/none{path}").status_code == 404


def test_waiting_clients_hold_no_thread(serve):
    service = serve(workers=0)
    job_id = service.submit(ENDLESS)
    threads_before = service.newest("API").num_threads()
    streams = [service.http.stream("GET", f"/jobs/{job_id}/events") for _ in range(80)]
    replies = [stream.__enter__() for stream in streams]
    assert service.newest("API").num_threads() <= threads_before
    cancel(service, job_id)
    assert all(b"event: result" in reply.read() for reply in replies)


def test_logs_are_json_with_the_job_id_and_metrics_count_jobs(serve):
    service = serve().ready()
    job = service.await_end(service.submit(ONE_MODEL, name="x\n{}"))
    service.await_output("The job ended")
    lines = [json.loads(line) for line in service.output.splitlines() if line.startswith("{")]
    events = {line["event"] for line in lines if line.get("job") == job["id"]}
    assert events == {"The job is accepted.", "An attempt is over.", "The job ended."}
    metrics = service.http.get("/metrics").text
    assert 'satbound_jobs_ended_total{status="finished"} 1.0' in metrics
    assert 'satbound_http_requests_total{route="/jobs/{id}",status="200"}' in metrics
    assert job["id"] not in metrics
