"""SATLIB's formulas, from upload to answer."""

from itertools import groupby

import pytest

from tests.support.corpus import corpus_files


def up_to(variables):
    sizes = [size for size in (20, 50, 100, 150, 200, 250) if size <= variables]
    return [f"{kind}{size}" for size in sizes for kind in ("uf", "uuf")]


FAMILIES = {
    ("clauses", "paper"): up_to(100),
    ("clauses", "fast"): up_to(250),
    ("length", "paper"): up_to(100),
    ("length", "fast"): [*up_to(250), "jnh", "flat"],
    ("chain", "paper"): up_to(100),
    ("chain", "fast"): [*up_to(200), "jnh"],
    ("sparse", "paper"): up_to(50),
    ("sparse", "fast"): [*up_to(250), "jnh", "flat"],
}


def clauses_in(text):
    """Read apart from the product's reader. Some SATLIB files end with a `%` line."""
    lines = text.partition("\n%")[0].splitlines()
    numbers = map(int, " ".join(line for line in lines if line[:1] not in "cp").split())
    return [set(group) for is_literal, group in groupby(numbers, bool) if is_literal]


@pytest.mark.parametrize(("algorithm", "mode"), FAMILIES)
def test_right_answers_within_the_bound(service, algorithm, mode):
    files = corpus_files(*FAMILIES[algorithm, mode])
    if not files:
        pytest.skip("SATBOUND_CORPUS names no corpus")
    # Each algorithm gets another eighth of the files.
    for path, expected in files[list(FAMILIES).index((algorithm, mode)) :: 8]:
        options = {"algorithm": algorithm, "mode": mode, "timeout": 30}
        reply = service.http.post("/solve", params=options, content=path.read_bytes())
        result = service.await_end(reply.json()["id"])["result"]
        assert result["answer"] == expected, path.name
        assert result["stats"]["bound"]["violations"] == 0, path.name
        if expected == "SAT":
            model = set(result["assignment"])
            assert [*map(abs, result["assignment"])] == [*range(1, len(model) + 1)]
            assert all(clause & model for clause in clauses_in(path.read_text())), path.name
