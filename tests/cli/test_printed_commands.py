"""Every command that we print comes back through a shell as the same words."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import pyaco
from pyaco._util.shell import IS_WINDOWS, flag_text, flag_words

pytestmark = pytest.mark.skipif(
    IS_WINDOWS or not shutil.which("bash"), reason="needs a POSIX shell"
)
NAMES = ["Saw$(echo X)", 'Saw 12"', "3,5t Press", "-Saw", "Tom's `id` \\ a=b;!", "A\x1b[0m 'é'"]
LONG = " a very long name" * 5


def through_a_shell(text):
    printed = subprocess.check_output(["bash", "-c", f"printf '%s\\0' {text}"])
    return printed.decode().split("\0")[:-1]


@pytest.mark.parametrize("value", [*NAMES, "", "a\nb", "two  spaces", "~", "*", "\t7"])
def test_a_flag_keeps_its_value(value):
    assert through_a_shell(flag_text("--due", value)) == list(flag_words("--due", value))


@pytest.mark.parametrize("name", [*NAMES, "Saw" + LONG])
def test_advice_can_be_pasted(cli, name):
    rows = [{"id": name, "machine": name, "hours": 10, "due": "2027-03-08"}]
    Path("list.json").write_text(json.dumps(rows))
    command = ["plan", "list.json", "--shifts", "Mon-Fri 8-16", "--from", "2027-03-08"]
    flags = re.search(r"--open[ =].*", cli(*command, "--advise").out)[0]
    helped = json.loads(cli(*command, *through_a_shell(flags), "--json").out)
    assert (helped["late_orders"], helped["doubts"]) == ([], [])


@pytest.mark.parametrize("header", ["Tom's `x`", 'x 12"', "3,5 x"])
def test_a_suggested_column_can_be_pasted(cli, header):
    Path("list.json").write_text(json.dumps([{"id": "A", header: 3, "due": 5}]))
    flags = re.search(r"--columns '.*'", cli("plan", "list.json", status=2).err)[0]
    assert (
        json.loads(cli("plan", "list.json", *through_a_shell(flags), "--json").out)["value"] == -2
    )


def test_the_examples_name_can_be_pasted(cli):
    command = cli("plan", "--example", "my $HOME.xlsx").out.partition("Try: ")[2]
    assert through_a_shell(command)[:3] == ["pyaco", "plan", "my $HOME.xlsx"]


@pytest.mark.filterwarnings("ignore::pyaco.InputNotice")
def test_a_priority_may_have_a_comma():
    rows = [{"p": 1, "d": 1, "priority": word} for word in ("Gold, large", "Tin")]
    shop = pyaco.read_shop(rows, weights="Gold, large=3,Tin=0.5")
    assert [order.weight for order in shop.orders] == [3, 0.5]
