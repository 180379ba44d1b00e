import ast
import inspect
import shutil
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

from support import PYTHON

import pyaco

PACKAGE = Path(pyaco.__file__).parent


def test_import_loads_no_optional_dependency():
    script = "import sys, pyaco, pyaco._cli; print(*sys.modules)"
    loaded = subprocess.check_output([*PYTHON, "-c", script], text=True).split()
    assert "pyaco.plot" in loaded
    assert not {"matplotlib", "openpyxl", "scipy", "pandas", "distributed"} & set(loaded)


def test_only_the_listed_names_are_public_and_each_is_documented():
    assert {name for name in vars(pyaco) if not name.startswith("_")} == set(pyaco.__all__)
    assert all(inspect.getdoc(getattr(pyaco, name)) for name in pyaco.__all__)
    assert (PACKAGE / "py.typed").exists()


def test_imports_run_one_way():
    files = {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(
            ".__init__"
        ): path
        for path in PACKAGE.rglob("*.py")
    }
    graph = {
        module: {
            name if (name := f"{node.module}.{alias.name}") in files else node.module
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
            if isinstance(node, ast.ImportFrom)
            for alias in node.names
        }
        for module, path in files.items()
    }
    order = list(TopologicalSorter(graph).static_order())
    assert (
        order.index("pyaco._model.instance")
        < order.index("pyaco._solver.loop")
        < order.index("pyaco._cli")
    )


def test_a_source_folder_without_the_core_says_what_to_do(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "pyaco", ignore=shutil.ignore_patterns("*.so", "*.pyd"))
    # An editable install would otherwise supply the core.
    script = """
import sys
sys.meta_path[:] = [finder for finder in sys.meta_path if "editable" not in repr(finder)]
import pyaco
"""
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert 'Build it in place with "pip install -e ."' in run.stderr
