import ast
import inspect
import pickle
import re
import shutil
import subprocess
import sys
import traceback
from graphlib import TopologicalSorter
from pathlib import Path
from types import FunctionType

import pytest
from support import PYTHON, ROOT

import pyaco

PACKAGE = Path(pyaco.__file__).parent


def test_import_loads_no_optional_dependency():
    script = "import sys, pyaco, pyaco._cli; print(*sys.modules)"
    loaded = subprocess.check_output([*PYTHON, "-c", script], text=True).split()
    assert "pyaco.plot" in loaded
    optional = (
        "matplotlib openpyxl xlsxwriter bokeh scipy pandas distributed holidays duckdb tomlkit"
    )
    assert not set(optional.split()) & set(loaded)


def test_only_the_listed_names_are_public():
    assert {name for name in vars(pyaco) if not name.startswith("_")} == set(pyaco.__all__)
    assert (PACKAGE / "py.typed").exists()


def public_callables():
    for module in (pyaco, pyaco.plot):
        for value in filter(callable, map(vars(module).get, module.__all__)):
            yield value
            for name, member in vars(value).items() if inspect.isclass(value) else []:
                if name[0] != "_" and isinstance(member, property | classmethod | FunctionType):
                    yield member.fget if isinstance(member, property) else getattr(value, name)


@pytest.mark.parametrize("value", list(public_callables()), ids=lambda value: value.__qualname__)
def test_each_has_a_docstring_of_its_own_that_names_its_arguments(value):
    text = vars(value)["__doc__"] if inspect.isclass(value) else value.__doc__
    assert text and not text.startswith(f"{value.__name__}(")  # as dataclass makes one up
    if not (inspect.isclass(value) and issubclass(value, BaseException)):
        names = set(inspect.signature(value).parameters) - {"self"}
        assert [name for name in names if name[0] != "_" and f"`{name}`" not in text] == []


@pytest.mark.parametrize("value", list(public_callables()), ids=lambda value: value.__qualname__)
def test_inspect_finds_the_source_of_each(value):
    assert value.__name__ in inspect.getsource(value)


def test_tracebacks_name_public_paths():
    with pytest.raises(pyaco.InputError) as caught:
        pyaco.Instance([-1], [0], [0])
    assert traceback.format_exception(caught.value)[-1].startswith("pyaco.InputError: ")
    assert b"cpyaco\nsolve\n" in pickle.dumps(pyaco.solve, 0)
    assert issubclass(pyaco.ACO, pyaco.Method)


def test_a_package_imports_only_those_before_it():
    order = [
        "_launch",
        "_util",
        "_model",
        "_solver",
        "reference",
        "_io",
        "plot",
        "_intake",
        "_planning",
        "_report",
        "_shop_api",
        "_experiments",
        "_cli",
    ]
    checked = 0
    for rank, package in enumerate(order):
        for path in [*PACKAGE.glob(f"{package}/**/*.py"), *PACKAGE.glob(f"{package}.py")]:
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.Import | ast.ImportFrom):
                    assert not getattr(node, "level", 0), path
                    prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                    for top, *rest in (f"{prefix}{each.name}".split(".") for each in node.names):
                        allowed = [*order[: rank + 1], "InputError", "InputNotice", "Interrupted"]
                        assert top != "pyaco" or (rest and rest[0] in allowed), path
                        checked += top == "pyaco"
    assert checked > 300


def test_each_file_starts_by_saying_what_it_holds():
    assert all(path.read_text("utf-8").startswith('"""') for path in PACKAGE.rglob("*.py"))
    assert all(path.read_text().startswith("/* ") for path in ROOT.glob("csrc/**/*.[ch]"))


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


def imports_of(path):
    """The modules of the package that a file imports, however it does so."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("pyaco."):
            for name in (f"{node.module}.{each.name}" for each in node.names):
                yield name if name in sys.modules else node.module


def test_no_modules_import_each_other_in_a_circle():
    graph = {}
    for path in PACKAGE.glob("_*/**/*.py"):
        name = ".".join(["pyaco", *path.relative_to(PACKAGE).with_suffix("").parts])
        graph[name.removesuffix(".__init__")] = set(imports_of(path))
    assert len(list(TopologicalSorter(graph).static_order())) > 150
    for name in (name for name in graph if name.startswith("pyaco._intake.building")):
        assert not any("guess" in each or "forms" in each for each in graph[name]), name


@pytest.mark.skipif(not (shutil.which("gcc") and shutil.which("nm")), reason="it needs gcc and nm")
def test_no_c_files_call_each_other_in_a_circle(tmp_path):
    owners, used = {}, {}
    for path in ROOT.glob("csrc/*/**/*.c"):
        subprocess.run(["gcc", "-Werror", "-c", path, "-o", tmp_path / "file.o"], check=True)
        listing = subprocess.check_output(["nm", "-gP", tmp_path / "file.o"], text=True)
        symbols = [line.split()[:2] for line in listing.splitlines()]
        used[path] = [name for name, kind in symbols if kind == "U"]
        owners |= {name: path for name, kind in symbols if kind != "U"}
    graph = {path: {owners[n] for n in names if n in owners} for path, names in used.items()}
    assert sum(map(len, graph.values())) > 100
    TopologicalSorter(graph).prepare()


def test_no_array_has_the_platforms_own_int():
    """That has 32 bits on Windows before NumPy 2."""
    pattern = re.compile(r"astype\(int\)|dtype=int\b|np\.(array|zeros|empty|full)\(.*, int\)")
    sources = (path.read_text(encoding="utf-8") for path in PACKAGE.glob("**/*.py"))
    assert not [found[0] for source in sources for found in pattern.finditer(source)]
