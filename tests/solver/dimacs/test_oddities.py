"""Odd files that are found in public benchmark sets, and archives of one formula."""

import pytest

from satbound.files import zstd
from solver import FormulaError, FormulaTooLarge, parse_dimacs
from tests.support.archives import tarred, zipped

TEXT, CLAUSES = b"p cnf 2 2\n1 2 0\n-1 0\n", [[1, 2], [-1]]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (b"p cnf 2 2\nc again\n" + TEXT, "line 3: the header is repeated"),
        (b"p cnf 2 2.0\n1 2 0\n-1 0\n", "decimal point"),
        (TEXT + b"a 2 -1 0\nc end\n", "line 4: the `a` line"),
    ],
)
def test_an_odd_file_is_read_with_a_warning(text, warning):
    formula = parse_dimacs(text)
    assert (list(formula.clauses()), warning in formula.warnings[0]) == (CLAUSES, True)
    assert formula.assumptions == ((2, -1) if b"\na " in text else ())


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"p cnf 3 2\n" + TEXT, "second header"),
        (b"p cnf 2 2.5\n1 0\n", "not of the form"),
        (TEXT + b"a 1 0\na 2 0\n", "iCNF"),
        (TEXT + b"a 1 0\n2 0\n", "iCNF"),
        (TEXT + b"a 1", "must end in 0"),
        (zipped({"a.cnf": TEXT, "b.cnf": TEXT}), "2 possible formulas"),
        (zipped({}), "0 possible formulas"),
        (zipped({"a.cnf": TEXT})[:-30], "damaged"),
        (zipped(dict.fromkeys(map(str, range(25_001)), b"")), "over 25,000 members"),
        (zstd.compress(TEXT)[:-3], "zstd data is cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_only_looks_alike_is_refused(data, cause):
    with pytest.raises(FormulaError, match=cause):
        parse_dimacs(data)


@pytest.mark.parametrize("pack", [zipped, tarred, lambda files: zstd.compress(files["d/f.cnf"])])
def test_one_formula_is_unpacked_under_the_limit(pack):
    files = {"README": b"words", "__MACOSX/d/._f.cnf": b"\0", "d/f.cnf": TEXT}
    assert list(parse_dimacs(pack(files)).clauses()) == CLAUSES
    with pytest.raises(FormulaTooLarge, match="unpacks past"):
        parse_dimacs(pack({"d/f.cnf": TEXT + b" " * 10**6}), max_bytes=10**5)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_only_whole_lines_name_a_projection(end):
    lines = ["c basic ind 3 0", "c ind 2 0", "c ind 3 apples", "1 2 3 0", "c p show 1 0"]
    assert parse_dimacs(end.join(lines)).projection == (1, 2)
