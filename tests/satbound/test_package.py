"""The installed package, in a folder whose own modules have the names of ours."""

import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path
from zipfile import ZipFile

import pytest

import satbound
import solver
from tests.support.formulas import ONE_MODEL_DIMACS
from tests.support.service import clean_environment

ROOT = Path(__file__).parents[2]
THEIRS = ("app", "worker", "solver")

PROGRAM = """
import sys
import worker
import satbound

with satbound.Client(sys.argv[1]) as client:
    remote = client.solve([[1, -2], [2]])
assert "numba" not in sys.modules
# Under the private name each kernel compiles anew, so this takes the reader's, which is small.
here = satbound.solve(satbound.parse_dimacs("1 -2 0 2 0"), algorithm="cdcl")
assert type(here) is type(remote) is satbound.Result

import app, solver
print(remote.assignment, here.assignment, here.algorithm, app.NAME, worker.NAME, solver.NAME)
"""


def run(*command, folder=None, code=0, **variables):
    environment = clean_environment() | variables
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == code, done.stdout + done.stderr
    return done


def pip(*arguments):
    run(sys.executable, "-m", "pip", *arguments, "--no-deps", "--no-build-isolation", "--no-index")


def git(folder, *arguments):
    return run("git", "-c", "user.name=test", "-c", "user.email=", *arguments, folder=folder)


def wheel_from(origin, folder):
    source = folder / "source"
    for package in ("satbound", *THEIRS):
        ignored = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / package, source / package, symlinks=True, ignore=ignored)
    for file in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / file, source)
    if origin == "git URL":
        for arguments in (["init"], ["add", "."], ["commit", "-m", "Source"]):
            git(source, *arguments)
        source = f"git+{source.as_uri()}"
    pip("wheel", source, "--wheel-dir", folder)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    return wheel_from("checkout", tmp_path_factory.mktemp("wheel"))


def install(wheel, folder):
    """Into a new environment, which borrows the dependencies of this one."""
    venv.create(folder)
    (site,) = folder.glob("lib/*/site-packages")
    pip("--python", folder / "bin/python", "install", "--no-compile", wheel)
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return folder / "bin"


def contents(wheel):
    with ZipFile(wheel) as archive:
        return {member.filename: member.CRC for member in archive.infolist()}


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_a_git_url_gives_the_same_wheel_as_a_checkout(wheel, tmp_path):
    assert contents(wheel_from("git URL", tmp_path)) == contents(wheel)


def test_everything_works_beside_modules_of_the_same_names(wheel, tmp_path, service):
    programs = install(wheel, tmp_path / "environment")
    python, command, folder = programs / "python", programs / "satbound", tmp_path / "user"
    folder.mkdir()
    for name in THEIRS:
        (folder / f"{name}.py").write_text(f"NAME = 'my-{name}'")
    (folder / "f.cnf").write_text(ONE_MODEL_DIMACS)

    printed = run(python, "-c", PROGRAM, service.url, folder=folder).stdout
    assert printed == "[1, 2] [1, 2] cdcl my-app my-worker my-solver\n"
    here = run(command, "solve", "f.cnf", folder=folder, code=10, PYTHONPATH=".")
    assert here.stdout.endswith("v 1 2 -3 0\n")
    version = run(python, "-m", "satbound", "--version", folder=folder)
    assert version.stdout == f"satbound {satbound.__version__}\n"
    # The service reads these at its start.
    (site,) = programs.parent.glob("lib/*/site-packages")
    pages = ("app/web/*.*", "app/web/examples/*", "app/web/gallery/**/*")
    for pattern in ("worker/storage/lua/*", "app/api/*.json", *pages):
        assert {*(f.name for f in site.glob(pattern))} == {*(f.name for f in ROOT.glob(pattern))}


def test_every_name_of_the_library_is_exported():
    for name in solver.__all__:
        assert name in satbound.__all__
        assert getattr(satbound, name) is getattr(solver, name)
    assert all(hasattr(satbound, name) for name in satbound.__all__)
    assert not hasattr(satbound, "missing")


@pytest.mark.parametrize("arguments", ["-h", "solve --help", "solve f.cnf --tree t.svg --url"])
def test_help_and_solving_on_a_server_load_no_numba(arguments, tmp_path, service):
    (tmp_path / "f.cnf").write_text(ONE_MODEL_DIMACS)
    solves = arguments.endswith("--url")
    command = [sys.executable, "-X", "importtime", "-m", "satbound", *arguments.split()]
    done = run(*command, *[service.url] * solves, folder=tmp_path, code=10 * solves)
    assert ("s SATISFIABLE" if solves else "Usage: satbound") in done.stdout
    assert "typer" in done.stderr and "numba" not in done.stderr
    assert solves or "numpy" not in done.stderr
