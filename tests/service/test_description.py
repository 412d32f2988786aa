"""The routes that describe the service."""

import re

from solver import Options
from tests.service.formulas import pigeonhole


def test_health_counts_workers(http):
    assert http.get("/healthz").json() == {"status": "ok", "workers": 1, "queued": 0}


def test_algorithms_explain_the_keys_of_a_result(service):
    job = service.await_end(service.submit(pigeonhole(4), algorithm="clauses"))
    stats = job["result"]["stats"]
    (clauses,) = (a for a in service.http.get("/algorithms").json() if a["name"] == "clauses")
    assert set() < set(stats["reductions"]) <= set(clauses["reductions"])
    assert set() < set(stats["branchings"]) <= set(clauses["branchings"])


def test_the_docs_page_loads_nothing_from_elsewhere(http):
    assets = re.findall(r'(?:src|href)="([^"]+)"', http.get("/docs").text)
    assert assets
    for asset in assets:
        assert re.match("/[^/]", asset)
        assert http.get(asset).status_code == 200


def test_openapi_describes_every_option_and_body(http):
    solve = http.get("/openapi.json").json()["paths"]["/solve"]["post"]
    assert {p["name"] for p in solve["parameters"]} == {*Options.model_fields, "wait", "name"}
    assert len(solve["requestBody"]["content"]) == 3
    assert list(solve["responses"]["422"]["content"]) == ["application/problem+json"]
