"""Runs the manual's examples, page by page, in a folder that looks like a clone.

A `pycon` block is a doctest. In a `console` block, each $ line must succeed and print what stands
under it, if anything does. A block with a file name after its language is saved under that name.
"""

import doctest
import os
import re
import shutil
import subprocess
import sys
import sysconfig

import pytest
from support import ROOT

PAGES = [ROOT / "README.md", ROOT / "legacy_instances/README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.M | re.S)
LENIENT = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def run_commands(block):
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    for example in re.split(r"^\$ ", block, flags=re.M)[1:]:
        command, _, wanted = example.partition("\n")
        run = subprocess.run(
            command, shell=True, capture_output=True, text=True, env=os.environ | {"PATH": path}
        )
        assert run.returncode == 0, run.stderr
        assert doctest.OutputChecker().check_output(wanted or "...", run.stdout, LENIENT), (
            run.stdout
        )


def run_python(block, names):
    if "distributed" in block:
        pytest.importorskip("distributed")
    test = doctest.DocTestParser().get_doctest(block, names, "example", None, 0)
    outcome = doctest.DocTestRunner(verbose=False, optionflags=LENIENT).run(test, clear_globs=False)
    assert outcome.attempted and not outcome.failed
    names.update(test.globs)


@pytest.mark.filterwarnings("ignore::pyaco.InputNotice")
@pytest.mark.skipif(sys.platform == "win32", reason="the examples are for a POSIX shell")
@each_page
def test_examples(page, folder):
    for name in ("csrc", "docs", "legacy_instances"):
        shutil.copytree(ROOT / name, folder / name)
    names = {}
    for language, file_name, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        if file_name:
            (folder / file_name).write_text(block, encoding="utf-8")
        elif language == "console":
            run_commands(block)
        elif language == "pycon":
            run_python(block, names)
        else:
            assert language in ("sh", "bat")  # it installs, or takes minutes


@each_page
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        content = (page.parent / target).read_bytes().decode(errors="ignore").lower()
        headings = re.findall(r"^#+ (.*?)\r?$", content, re.M)
        assert not anchor or anchor in [
            re.sub(r"[^\w ]", "", h).replace(" ", "-") for h in headings
        ]
