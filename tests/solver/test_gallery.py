"""The page's small formula for each rule and step."""

import json

import pytest

from solver import algorithms, solve
from tests.support.solving import GALLERY, TIGHT, clauses_of
from tests.support.traces import check_trace

INDEX = json.loads((GALLERY / "index.json").read_text())
SHOWN = [(name, key) for name in INDEX for key in INDEX[name] if "none" not in INDEX[name][key]]


def test_every_key_has_an_entry_a_title_and_its_terms():
    for info in algorithms()[:4]:
        keys = {*info.reductions, *info.branchings}
        assert {key for key in keys if "/" not in key} == set(INDEX[info.name])
        assert set(info.titles) == set(info.terms_by_key) == keys
    assert algorithms()[0].terms_by_key["case-1"] == ["(a,b)-literal"]
    assert len(list(GALLERY.glob("*/*.cnf"))) == len(SHOWN) + len(list(TIGHT.iterdir()))


@pytest.mark.parametrize(("algorithm", "key"), SHOWN)
def test_the_trace_shows_its_rule(algorithm, key):
    entry, options = INDEX[algorithm][key], {"algorithm": algorithm, "trace": True}
    result = solve(clauses_of(GALLERY / algorithm / f"{key}.cnf"), mode=entry["mode"], **options)
    assert key in {event.key for event in result.trace.events}
    check_trace(result)
    tight = TIGHT / f"{algorithm}-{key}.cnf"
    assert entry.get("tight", False) == tight.exists()
    if tight.exists():
        trace = solve(clauses_of(tight), mode="paper", max_nodes=1, **options).trace
        assert trace.events[-1].key == key
