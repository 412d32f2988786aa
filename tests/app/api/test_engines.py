"""The table of engines decides what is scheduled, listed, reported and refused."""

import sys
from itertools import combinations

import pytest

from benchmarks.generators import pigeonhole, uniform
from satbound.contract.options import ALGORITHMS, Options
from solver import solve

VALUES = {
    "mode": "paper",
    "timeout": 200,
    "max_nodes": 3,
    "proof": True,
    "parallel": 2,
    "assumptions": [1, -2],
    "solutions": 2,
    "project": [1, 2, 3],
    "verify": True,
    "seed": 5,
    "trace": True,
    "proof_format": "lrat",
    "clause_core": True,
    "factor": False,
}
FORMULAS = uniform(20, 70, 3, 1), pigeonhole(4)


def test_a_new_row_and_class_are_all_that_an_engine_needs(serve):
    service = serve(program=[sys.executable, "-m", "tests.support.toy"]).ready()
    # It outlasts the tree's opening, and with a second width it does not look random.
    all_true = [clause for clause in uniform(3000, 15_000, 3, 1) if max(clause) > 0]
    all_true.append([1, 2, 3, 4])

    def reply(clauses=all_true, **options):
        return service.http.post("/solve", json={"clauses": clauses, "wait": 60, **options}).json()

    def engines(**options):
        return {own["name"]: own["answered"] for own in reply(**options)["result"]["engines"]}

    listed = {info["name"]: info["supports"] for info in service.http.get("/algorithms").json()}
    assert listed["toy"]["modes"] == ["fast"] and "trace" not in listed["toy"]["options"]
    assert engines() == {"clauses": False, "parity": False, "symmetry": False, "toy": True}
    assert "The answer came from the toy." in reply()["result"]["selection"]["reason"]
    assert engines(algorithm="toy") == {"toy": True}
    refuting = engines(clauses=pigeonhole(10))
    assert refuting["cdcl"] and not refuting["toy"]
    for options in ({"algorithm": "clauses"}, {"mode": "paper", "max_nodes": 9}, {"solutions": 1}):
        assert "toy" not in engines(**options)
    assert "does not apply to `toy`" in reply(algorithm="toy", mode="paper")["detail"]
    assert "`trace` works with auto, clauses" in reply(algorithm="toy", trace=True)["detail"]


def comparable(result, is_parallel):
    if is_parallel:
        return result["answer"], result["verified"]
    return result | {"stats": result["stats"] | {"seconds": 0}}


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_each_pair_of_options_works_alike_in_both_or_is_refused(http, algorithm):
    assert {*VALUES, "algorithm"} == set(Options.model_fields), "give a new option a value here"
    listed = [
        info["supports"]
        for info in http.get("/algorithms").json()
        if algorithm in ("auto", info["name"])
    ]
    accepted = {name for supports in listed for name in supports["options"]}
    accepted |= {"mode" for supports in listed if "paper" in supports["modes"]}
    worked = set()
    for pair in combinations(VALUES, 2):
        options = {"algorithm": algorithm} | {name: VALUES[name] for name in pair}
        for clauses in FORMULAS:
            reply = http.post("/solve", json={"clauses": clauses, "wait": 60, **options})
            if reply.status_code == 422:
                assert "works with" in (detail := reply.json()["detail"]), options
                with pytest.raises(ValueError) as refusal:
                    solve(clauses, **options)
                assert detail in str(refusal.value)
                break
            worked |= set(pair)
            if is_parallel := "parallel" in pair:
                with pytest.raises(ValueError, match="works with the service's workers"):
                    solve(clauses, **options)
            here = solve(clauses, **options | {"parallel": 1}).model_dump(mode="json")
            there = reply.json()["result"]
            assert comparable(there, is_parallel) == comparable(here, is_parallel), options
    assert worked == accepted
