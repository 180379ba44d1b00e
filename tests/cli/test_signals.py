"""The command as a process of its own."""

import os
import re
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from support import HARD, PYTHON

import pyaco

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and a pty")


def interrupted(*arguments):
    """Sends Ctrl-C once the progress line shows that the work is under way."""
    ours, theirs = os.openpty()
    with subprocess.Popen(
        [*PYTHON, "-m", "pyaco", *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=theirs,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(theirs)
        try:
            shown = b""
            while not re.search(rb"iteration [1-9]|[1-9][0-9]*/", shown):
                shown += os.read(ours, 100) or pytest.fail(f"it ended after {shown}")
            process.send_signal(signal.SIGINT)
            printed = process.communicate(timeout=60)[0] + os.read(ours, 100_000).decode()
        finally:
            process.kill()
            os.close(ours)
    assert process.returncode == 130
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)
    return printed


def test_solve_prints_and_saves_its_best(folder):
    printed = interrupted("solve", HARD / "parity.txt", "-m", "exact", "-o", "plan.json")
    result = pyaco.read_result("plan.json")
    assert (result.stop_reason, result.status) == ("interrupted", "feasible")
    assert " ".join(map(str, result.sequence)) in printed


def test_a_study_keeps_its_runs_and_leaves_no_worker(folder):
    assert "To resume, give the same command" in interrupted("study", "--seeds", 5)
    assert (folder / "pyaco-study" / "runs.csv").read_text().count("\n") > 1


def test_a_closed_pipe_is_no_error_message():
    command = [*PYTHON, "-m", "pyaco", "generate", "100000", "--seed", "1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "link"])
def test_standard_output_by_name_is_added_to(folder, name):
    (folder / "link").symlink_to("/dev/stdout")
    (folder / "jobs.txt").write_text("1 4 0 8\n")
    (folder / "log").write_text("old\n")
    with (folder / "log").open("a") as log:
        command = [*PYTHON, "-m", "pyaco", "convert", "jobs.txt", name, "--to", "csv"]
        subprocess.run(command, stdout=log, check=True)
    assert (folder / "log").read_text() == "old\nid,processing,release,due\n1,4,0,8\n"


@pytest.mark.parametrize("how", [["-m", "pyaco"], [Path(sysconfig.get_path("scripts"), "pyaco")]])
def test_ctrl_c_while_it_is_importing_prints_nothing(folder, how):
    # This stands in for NumPy, so that the signal is sure to come during the imports.
    (folder / "numpy.py").write_text("import signal; signal.raise_signal(signal.SIGINT)")
    run = subprocess.run(
        [sys.executable, *how, "solve", "jobs.txt"],
        env=os.environ | {"PYTHONPATH": str(folder)},
        capture_output=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert (run.returncode, run.stderr) == (130, b"")
