"""The progress bar and Ctrl-C, on a real pseudo-terminal."""

import json
import os
import pty
import re
import select
import signal
import subprocess
import termios
from contextlib import suppress

import pytest

from benchmarks.generators import to_dimacs
from tests.support.formulas import ENDLESS, ONE_MODEL_DIMACS
from tests.support.service import PATIENCE_SECONDS, SATBOUND, clean_environment, run_satbound

SOME_WORK = r"[1-9][\d,]* (nodes|conflicts)"


@pytest.fixture
def endless(tmp_path):
    path = tmp_path / "[bold]\x1b[2J.cnf"
    path.write_text(to_dimacs(ENDLESS))
    return path


def interrupt(*arguments, once_shown, meanwhile=lambda shown: None):
    """Run with standard error on a terminal, and press Ctrl-C once it shows the pattern."""
    screen, terminal = pty.openpty()
    environment = clean_environment() | {"TERM": "xterm", "COLUMNS": "120"}
    command = [*SATBOUND, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=environment) as run:
        os.close(terminal)
        try:
            shown = b""
            while not re.search(once_shown.encode(), shown):
                assert select.select([screen], [], [], PATIENCE_SECONDS)[0], shown
                shown += os.read(screen, 4096)
                meanwhile(shown)
            run.send_signal(signal.SIGINT)
            printed, _ = run.communicate(timeout=PATIENCE_SECONDS)
            with suppress(OSError):
                while rest := os.read(screen, 4096):
                    shown += rest
        finally:
            run.kill()
            os.close(screen)
    return run.returncode, printed.decode(), shown.decode(errors="replace")


def test_ctrl_c_prints_the_statistics_so_far(endless, where, tmp_path):
    tree = tmp_path / "tree.json"
    code, printed, shown = interrupt("solve", endless, "--tree", tree, *where, once_shown=SOME_WORK)
    assert (code, printed.splitlines()[-1]) == (0, "s UNKNOWN")
    assert "c stopped: cancelled" in printed
    nodes = int(re.search(r"c tree: (\d+) nodes", printed)[1])
    assert json.loads(tree.read_text())["nodes"][0]["subtree_size"] == nodes > 0
    assert r"[bold]\x1b[2J.cnf" in shown
    assert "\x1b" not in printed


def test_ctrl_c_ends_a_comparison_with_the_rows_so_far(endless, tmp_path):
    (tmp_path / "easy.cnf").write_text(ONE_MODEL_DIMACS)
    arguments = ["compare", tmp_path / "easy.cnf", endless, "--json"]
    code, printed, _ = interrupt(*arguments, once_shown=SOME_WORK)
    assert [row["reason"] for row in json.loads(printed)] == [None] * 4 + ["cancelled"]
    assert code == 130


def test_ctrl_c_takes_a_waiting_job_out_of_the_queue(serve, endless):
    service = serve(workers=0)
    _, printed, _ = interrupt("solve", endless, "--url", service.url, once_shown="in the queue")
    assert printed.endswith("s UNKNOWN\n")
    assert [job["status"] for job in service.http.get("/jobs").json()["jobs"]] == ["cancelled"]


def test_ctrl_c_during_an_outage_names_the_job_that_is_left(serve, endless):
    service, jobs = serve(workers=0), []

    def stop_the_server(shown):
        if b"in the queue" in shown and not jobs:
            jobs.extend(service.http.get("/jobs").json()["jobs"])
            service.stop()

    arguments = ["solve", endless, "--url", service.url]
    code, printed, shown = interrupt(*arguments, once_shown="is away", meanwhile=stop_the_server)
    assert (code, printed) == (1, "")
    assert f"job {jobs[0]['id']} was not seen to end" in shown


def test_a_pipe_gets_no_bar(endless, where):
    run = run_satbound("solve", endless, "--timeout", 1, *where, FORCE_COLOR="1")
    assert (run.returncode, run.stderr) == (0, "")
    assert "c stopped: timeout" in run.stdout


@pytest.mark.parametrize("columns", [50, 80, 120])
def test_the_table_of_compare_fits_the_terminal_and_a_pipe_gets_every_column(tmp_path, columns):
    (file := tmp_path / "one.cnf").write_text(ONE_MODEL_DIMACS)
    arguments, (screen, terminal) = ["compare", str(file), "--algorithm", "chain"], pty.openpty()
    termios.tcsetwinsize(terminal, (24, columns))
    environment = clean_environment() | {"COLUMNS": ""}
    subprocess.run([*SATBOUND, *arguments], stdout=terminal, env=environment, check=True)
    head, row = os.read(screen, 4096).decode().splitlines()
    os.close(screen)
    os.close(terminal)
    assert max(len(head), len(row)) <= columns and "one.cnf" in row
    assert {"file", "algorithm", "answer", "seconds"} <= set(head.split())
    assert "log10_published" in run_satbound(*arguments).stdout
