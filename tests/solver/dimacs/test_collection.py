"""Archives of many formulas, and the limits on them."""

import gzip

import pytest

from solver import FormulaError, FormulaTooLarge
from solver.dimacs.collection import Collection, CollectionTooLarge
from tests.support.archives import tarred, zipped

TEXT = b"c a comment\np cnf 1 1\n1 0\n"
FOLDER = {
    "./set/a.cnf": TEXT,
    "set/b.cnf.gz": gzip.compress(TEXT),
    "set/unnamed": TEXT,
    "../../outside.cnf": TEXT,
    "set/README.md": b"Files look like this:\n\np cnf 1 1\n1 0\n",
    "set/cover.png": b"\x89PNG",
    "set/.DS_Store": b"\0",
    "__MACOSX/set/a.cnf": b"\0",
}


def found(data, max_bytes=10_000, total=100_000):
    return dict(Collection(max_bytes, total).texts_in(data))


@pytest.mark.parametrize(
    "archive", [zipped(FOLDER), tarred(FOLDER, "w"), tarred(FOLDER, "w:xz")], ids=len
)
def test_an_archive_stands_for_its_formulas(archive):
    names = ["set/a.cnf", "set/b.cnf.gz", "set/unnamed", "../../outside.cnf"]
    assert found(archive) == dict.fromkeys(names, TEXT)


def test_a_bad_member_is_named_and_the_rest_go_on():
    large = b"c" * 10_001
    files = {"link.cnf": None, "large.cnf": large, "bomb.cnf.gz": gzip.compress(large)}
    texts = found(tarred(files | {"cut.cnf.gz": gzip.compress(TEXT)[:-9], "good.cnf": TEXT}))
    assert texts.pop("good.cnf") == TEXT
    causes = ["is a link", "past the limit of 10,000", "past the limit of 10,000", "cut short"]
    assert [cause in str(error) for cause, error in zip(causes, texts.values(), strict=True)] == [
        True
    ] * 4


@pytest.mark.parametrize(
    ("data", "kind", "cause"),
    [
        (zipped({"README": b"nothing"}), FormulaError, "no .cnf or .dimacs file"),
        (zipped({"a.cnf": TEXT})[:-9], FormulaError, "damaged"),
        (tarred({"a.cnf": b"c" * 200_000}), FormulaTooLarge, "limit of 100,000"),
        (b"c" * 10_001, FormulaTooLarge, "limit of 10,000"),
    ],
    ids=["empty", "damaged", "bomb", "large"],
)
def test_a_whole_file_is_refused(data, kind, cause):
    (error,) = found(data).values()
    assert isinstance(error, FormulaError) and cause in str(error)
    assert isinstance(error, FormulaTooLarge) == (kind is FormulaTooLarge)


@pytest.mark.parametrize(
    ("count", "name", "content", "cause"),
    [
        (11, "{}.cnf", b"c" * 10_000, "unpack past the limit of 100,000"),
        (50, "{}.cnf", b"c" * 20_000, "far past"),
        (50, "{}.txt", b"x" * 10_000, "far past"),
        (10_001, "{}.cnf", b"", "up to 10,000 files"),
    ],
    ids=["formulas", "refused", "passed over", "many"],
)
def test_the_limits_on_all_files_together(count, name, content, cause):
    archive = zipped({name.format(number): content for number in range(count)})
    with pytest.raises(CollectionTooLarge, match=cause):
        found(archive, total=100_000 if content else len(archive))


def test_damaged_files_count_as_they_unpack_and_keep_nothing_in_memory():
    cut_short = gzip.compress(b"1 2 0\n" * 150_000)[:-20]
    collection, errors = Collection(2**20, 2**20), []
    with pytest.raises(FormulaTooLarge, match="unpack far past"):
        for _ in range(100):
            errors += [error for _, error in collection.texts_in(cut_short)]
    assert 1 < len(errors) < 10
    assert {(error.__traceback__, error.__context__) for error in errors} == {(None, None)}


@pytest.mark.parametrize("damage", ["a flipped bit", "a zeroed header", "no end"])
def test_a_tar_that_seems_to_end_early_is_refused(damage):
    data = bytearray(tarred({f"{number}.cnf": "1 0" for number in range(10)}, "w"))
    fourth = data.index(b"3.cnf")
    if damage == "a flipped bit":
        data[fourth + 3] ^= 4
    else:
        data[fourth:] = b"" if damage == "no end" else bytes(512) + data[fourth + 512 :]
    ((_, error),) = Collection(2**20, 2**20).texts_in(bytes(data))
    assert "the tar archive is damaged" in str(error)
