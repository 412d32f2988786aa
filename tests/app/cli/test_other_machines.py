"""The command under proxies, limits and file systems that a developer's machine does not have."""

import os
import select
import shutil
import signal
import socket
import subprocess
import sys

import psutil
import pytest

from benchmarks.disruptions import signal_all
from benchmarks.generators import to_dimacs
from tests.support.formulas import ENDLESS, EXAMPLES
from tests.support.service import (
    PATIENCE_SECONDS,
    SATBOUND,
    clean_environment,
    eventually,
    run_satbound,
)

SMALL = EXAMPLES / "small-sat.cnf"
# A user who is in no passwd file, but can still read all that root can. Limits count by user.
STRANGER = ["setpriv", f"--ruid={100_000 + os.getpid()}", "--bounding-set=-sys_admin,-sys_resource"]
as_root = pytest.mark.skipif(
    os.getuid() or not shutil.which("setpriv"), reason="only root can become another user"
)
with_prlimit = pytest.mark.skipif(not shutil.which("prlimit"), reason="prlimit is not installed")


@pytest.fixture
def endless(tmp_path):
    (file := tmp_path / "f.cnf").write_text(to_dimacs(ENDLESS))
    return file


def run(*command, without=(), cwd=None, **variables):
    environment = {k: v for k, v in clean_environment().items() if k not in without} | variables
    words = list(map(str, command))
    return subprocess.run(
        words, capture_output=True, text=True, env=environment, cwd=cwd, timeout=PATIENCE_SECONDS
    )


def assert_one_line(done, cause):
    assert (done.returncode, done.stderr.count("\n"), cause in done.stderr) == (1, 1, True), done


def test_nothing_for_this_machine_goes_to_a_proxy(service):
    with socket.create_server(("127.0.0.1", 0)) as proxy:
        address = f"http://127.0.0.1:{proxy.getsockname()[1]}"
        variables = {"http_proxy": address, "all_proxy": address, "no_proxy": "", "NO_PROXY": ""}
        by_name = service.url.replace("127.0.0.1", "localhost")
        for flags in (["--parallel", 2], ["--url", by_name]):
            with subprocess.Popen(
                [*SATBOUND, SMALL, *map(str, flags)], env=clean_environment() | variables
            ) as command:
                eventually(lambda: command.poll() or select.select([proxy], [], [], 0)[0], "an end")
                command.kill()
            assert command.returncode == 10


@with_prlimit
@pytest.mark.parametrize(
    ("seconds", "flags"),
    [(3, []), (3, ["--algorithm", "cdcl"]), (3, ["--algorithm", "cdcl", "--parallel", 2]), (1, [])],
)
def test_a_limit_on_cpu_time_ends_as_unknown(endless, seconds, flags):
    done = run("prlimit", f"--cpu={seconds}:unlimited", *SATBOUND, endless, *flags)
    assert (done.returncode, done.stdout[-10:], done.stderr) == (0, "s UNKNOWN\n", "")


@pytest.mark.parametrize(("workers", "depth"), [(1, 0), (2, 3)])
def test_sigterm_to_every_process_ends_as_unknown(endless, workers, depth):
    flags = [endless, "--algorithm", "cdcl", "--parallel", str(workers)]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with psutil.Popen([*SATBOUND, *flags], env=clean_environment(), **streams) as command:

        def has_searched():
            family = command.children(recursive=True)
            solving = [one for one in family if command in one.parents()[depth:]]
            return any(one.cpu_times().user > 1 for one in solving) and family

        signal_all([*eventually(has_searched, "CaDiCaL"), command], signal.SIGTERM)
        printed, errors = command.communicate(timeout=PATIENCE_SECONDS)
    assert (command.returncode, printed[-10:], errors) == (0, "s UNKNOWN\n", "")


def test_a_killed_cadical_is_one_line(endless):
    command = [*SATBOUND, endless, "--algorithm", "cdcl"]
    with psutil.Popen(command, stderr=subprocess.PIPE, text=True) as solving:
        eventually(solving.children, "CaDiCaL")[0].kill()
        errors = solving.communicate(timeout=PATIENCE_SECONDS)[1]
    assert (solving.returncode, errors.count("\n"), "CaDiCaL's process" in errors) == (1, 1, True)


@as_root
def test_serve_without_a_home_folder_names_the_flag(tmp_path):
    done = run(*STRANGER, *SATBOUND, "serve", "--port", 0, without=("HOME", "XDG_DATA_HOME"))
    assert_one_line(done, "no home folder")


@as_root
def test_kernels_without_a_home_folder_go_to_a_temporary_one(tmp_path):
    # The system takes TMPDIR from a process whose real and effective users differ.
    program = f"import os; os.environ['TMPDIR'] = {str(tmp_path)!r}; "
    program += "from solver.native.folders import cache_root; print(cache_root())"
    variables = ("HOME", "XDG_CACHE_HOME", "SATBOUND_CACHE_DIR")
    command = [*STRANGER, sys.executable, "-c", program]
    assert run(*command, without=variables, cwd=tmp_path).stdout.startswith(f"{tmp_path}/satbound-")
    (made,) = tmp_path.iterdir()
    made.chmod(0o777)
    assert run(*command, without=variables).stdout == f"{os.devnull}\n"


@pytest.mark.parametrize("arguments", [["serve", "--port", 0], [SMALL, "--parallel", 2]])
def test_a_file_system_without_locks_is_named(tmp_path, arguments):
    # No such file system can be mounted here, so its error is put in the call's place.
    program = (
        "import errno, fcntl, satbound.__main__\n"
        "def refuse(*_): raise OSError(errno.ENOSYS, 'Function not implemented')\n"
        "fcntl.flock = refuse\n"
        "satbound.__main__.main()"
    )
    done = run(sys.executable, "-c", program, *arguments, SATBOUND_DATA_DIR=str(tmp_path))
    assert_one_line(done, "has no locks")


def test_a_full_temporary_folder_is_named(tmp_path):
    if run("mount", "-t", "tmpfs", "-o", "size=16k", "tmpfs", tmp_path).returncode:
        pytest.skip("a small file system cannot be mounted")
    try:
        assert_one_line(run_satbound(SMALL, "--parallel", 2, TMPDIR=str(tmp_path)), "is full")
    finally:
        run("umount", tmp_path)


@with_prlimit
@pytest.mark.parametrize(("megabytes", "flags"), [(256, []), (256, ["--parallel", 2]), (200, [])])
def test_too_little_address_space_is_named(megabytes, flags):
    done = run("prlimit", f"--as={megabytes * 2**20}", *SATBOUND, SMALL, *flags)
    assert_one_line(done, f"{megabytes} MiB on memory (ulimit -v)")


@as_root
@pytest.mark.parametrize("processes", [1, 2])
@pytest.mark.parametrize(
    "arguments", [[SMALL, "--algorithm", "cdcl"], [SMALL, "--parallel", 2], ["serve", "--port", 0]]
)
def test_too_few_processes_are_named(tmp_path, processes, arguments):
    limited = [*STRANGER, "prlimit", f"--nproc={processes}", *SATBOUND, *arguments]
    done = run(*limited, SATBOUND_DATA_DIR=str(tmp_path), OPENBLAS_NUM_THREADS="8")
    assert_one_line(done, "(ulimit -u)")
