"""SATLIB's uniform random formulas, from upload to answer."""

import pytest

from tests.corpus import corpus_files

SIZES = {"paper": (20, 50, 100), "fast": (20, 50, 100, 150, 200, 250)}


def clauses_in(text):
    """Read apart from the product's reader. SATLIB files have one clause a line, then `%`."""
    lines = [line.split() for line in text.partition("\n%")[0].splitlines()]
    return [set(map(int, words[:-1])) for words in lines if words and words[0] not in ("c", "p")]


@pytest.mark.parametrize(("mode", "size"), [(m, size) for m in SIZES for size in SIZES[m]])
def test_right_answers_within_the_bound(service, mode, size):
    files = corpus_files(f"uf{size}", f"uuf{size}")
    if not files:
        pytest.skip("the SATLIB corpus is not beside the checkout")
    for path, expected in files:
        options = {"algorithm": "clauses", "mode": mode}
        reply = service.http.post("/solve", params=options, content=path.read_bytes())
        result = service.await_end(reply.json()["id"])["result"]
        assert result["answer"] == expected, path.name
        assert result["stats"]["bound"]["violations"] == 0, path.name
        if expected == "SAT":
            model = set(result["assignment"])
            assert [abs(literal) for literal in result["assignment"]] == list(range(1, size + 1))
            assert all(clause & model for clause in clauses_in(path.read_text())), path.name
