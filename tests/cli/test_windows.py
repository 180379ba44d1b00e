"""What differs on Windows. Most of it is tried on every system, by standing in for Windows."""

import io
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import PYTHON

import pyaco
from pyaco._cli import main
from pyaco._shop_api.planner import Planner
from pyaco._util import shell

ORDERS = "id,machine,hours,due\nŁódź 注文,Saw,2,1\n"
NAMES = [
    *("Saw", "3,5t Press", "-Saw", "", 'Saw 12"', "a & echo b | c > d", "100%PATH% !x!"),
    *("$(echo X) `n $env:PATH", "\u201cx\u201d; 'y'", "C:\\my files\\", "^(a)", "{U+0024}", "a\nb"),
]
on_windows = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(shell, "IS_WINDOWS", True)


@pytest.fixture
def orders(folder):
    Path("orders.csv").write_text(ORDERS, encoding="utf-8")
    return "orders.csv"


@pytest.mark.parametrize("program", ["cmd", "powershell", "pwsh"])
def test_flags_can_be_pasted(windows, folder, program):
    if not shutil.which(program) or (program == "powershell" and "WINEPREFIX" in os.environ):
        pytest.skip(f"needs {program}")
    Path("words.py").write_text("import json, sys; print(json.dumps(sys.argv[1:]))")
    flags = " ".join(shell.flag_text("--due", name) for name in NAMES)
    line = f'"{sys.executable}" words.py {flags} {shell.path_word("-my $file.xlsx")}'
    if program == "cmd":
        printed = subprocess.check_output(line, shell=True)
    else:
        Path("line.ps1").write_text(f"& {line}", encoding="utf-8-sig")
        printed = subprocess.check_output([program, "-ExecutionPolicy", "Bypass", "./line.ps1"])
    wanted = [word for name in NAMES for word in shell.flag_words("--due", name)]
    assert list(map(shell.as_meant, json.loads(printed))) == [*wanted, "./-my $file.xlsx"]


def test_the_command_reads_what_is_spelled_out(windows, cli):
    rows = [{"id": "A", 'x 12"': 3, "due": 5}]
    Path("list.json").write_text(json.dumps(rows))
    spelled = "processing=x 12{U+0022}"
    assert f'--columns "{spelled}"' in cli("plan", "list.json", status=2).err
    assert json.loads(cli("plan", "list.json", "--columns", spelled, "--json").out)["value"] == -2
    with pytest.raises(pyaco.InputError, match="""columns='processing=x 12"'"""):
        pyaco.plan(rows)


def test_redirected_output_is_utf_8(windows, orders, monkeypatch):
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert main(["plan", orders]) == 0
    assert "Łódź 注文" in sys.stdout.buffer.getvalue().decode()


@on_windows
def test_a_real_pipe_gets_utf_8(orders):
    assert "Łódź 注文" in subprocess.check_output([*PYTHON, "-m", "pyaco", "plan", orders]).decode()


def test_settings_name_a_file_on_another_drive_in_full(cli, orders, monkeypatch):
    def across_drives(*_):
        raise ValueError("path is on mount 'D:', start on mount 'C:'")

    with monkeypatch.context() as patch:
        patch.setattr(os.path, "relpath", across_drives)
        cli("plan", orders, "--save-settings", "shop.toml")
    assert Path(orders).resolve().as_posix() in Path("shop.toml").read_text(encoding="utf-8")
    assert json.loads(cli("plan", "--settings", "shop.toml", "--json").out)["value"] == 1


def refuse(*_):
    raise PermissionError(13, "Permission denied")


def test_a_workbook_that_is_open_is_found_before_the_search(cli, orders, monkeypatch):
    Path("plan.xlsx").write_text("old")
    monkeypatch.setattr(Planner, "plan", lambda *_: pytest.fail("it searched"))
    with monkeypatch.context() as patch:
        patch.setattr(os, "open", refuse)
        error = cli("plan", orders, "-o", "plan.xlsx", status=2).err
    assert "plan.xlsx: cannot write it: another program has it open" in error


@pytest.mark.parametrize("command", ["plan", "solve"])
def test_a_file_that_is_opened_later_is_left_and_another_is_written(
    cli, orders, monkeypatch, command
):
    for name in ("plan.xlsx", "plan-2.xlsx"):
        Path(name).write_text("old")
    # On Windows any open file is a lock against its being replaced.
    with Path("plan.xlsx").open():
        if sys.platform != "win32":
            replace = Path.replace
            monkeypatch.setattr(
                Path, "replace", lambda old, new: refuse() if new.exists() else replace(old, new)
            )
        note = cli(command, orders, "-o", "plan.xlsx", "-o", "plan.csv").err
    assert "plan.xlsx is open in another program, and is unchanged. Wrote plan-3.xlsx" in note
    assert Path("plan.xlsx").read_text() == Path("plan-2.xlsx").read_text() == "old"
    assert Path("plan-3.xlsx").read_bytes().startswith(b"PK") and Path("plan.csv").exists()
    assert not list(Path().glob(".pyaco*"))


@on_windows
def test_a_lock_like_excels_is_found(cli, orders):
    import _winapi as api

    Path("plan.xlsx").write_text("old")
    share_reading = 1
    lock = api.CreateFile("plan.xlsx", api.GENERIC_WRITE, share_reading, 0, api.OPEN_EXISTING, 0, 0)
    error = cli("plan", orders, "-o", "plan.xlsx", status=2).err
    api.CloseHandle(lock)
    assert "another program has it open" in error
