"""Adds a release to those that the tests hold: python tests/releases/record.py COMMIT

It installs that commit in a new environment, and has it fill the folder tests/releases/COMMIT.
"""

import contextlib
import json
import pickle
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent


def main(commit):
    with tempfile.TemporaryDirectory() as scratch:
        source, python = Path(scratch, "source"), Path(scratch, "env/bin/python")
        for command in (
            ["git", "clone", "-q", HERE.parents[1], source],
            ["git", "-C", source, "checkout", "-q", commit],
            [sys.executable, "-m", "venv", python.parents[1]],
            [python, "-m", "pip", "install", "-q", f"{source}[test]"],
            [python, "-B", HERE / "record.py", source, HERE / commit],
        ):
            subprocess.run(command, check=True)


def record(source, folder):
    import probes

    folder.mkdir()
    answers = {
        "signatures": probes.signatures(),
        "flags": probes.flags(),
        "seeded": {method: probes.seeded(method) for method in probes.method_names()},
    }
    for name, answer in answers.items():
        lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in answer.items())
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    record_files(probes, folder)
    record_experiments(probes, folder)
    record_c(source, folder)
    if hasattr(probes.pyaco, "plan"):
        record_plans(folder / "plans")


def record_files(probes, folder):
    import pyaco

    objects = probes.stored_objects()
    for name, extensions in (
        ("plain", "txt rpq lsa xml"),
        ("instance", "csv tsv xlsx json"),
        ("schedule", "csv tsv xlsx json"),
        ("result", "json"),
    ):
        for extension in extensions.split():
            pyaco.write(objects[name], folder / f"{name}.{extension}")
    objects["comparison"].write(folder / "comparison.csv")
    (folder / "objects.pickle").write_bytes(pickle.dumps(objects))

    # These have no public class: they come from a file of parameters.
    named = {}
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "result.json")
        for method in probes.method_names():
            pyaco.write(pyaco.solve(probes.PLAIN, method, max_iterations=0), path)
            named[method] = pyaco.read_parameters(path)
        (folder / "methods.pickle").write_bytes(pickle.dumps(named))
        pyaco.tune(**probes.TUNE, output=Path(scratch, "tune"))
        shutil.copy(Path(scratch, "tune/parameters.json"), folder)


def record_experiments(probes, folder):
    import pyaco

    def stop_after(runs):
        def progress(done, total):
            if done == runs:
                raise KeyboardInterrupt

        return progress

    with contextlib.suppress(KeyboardInterrupt):  # within the confirmation
        pyaco.tune(**probes.TUNE, output=folder / "tune", progress=stop_after(84))
    with contextlib.suppress(KeyboardInterrupt):
        pyaco.study(folder / "study", **probes.STUDY, progress=stop_after(220))


def record_plans(folder):
    import plan_probes

    import pyaco

    folder.mkdir()
    (folder / "orders.csv").write_text(plan_probes.ORDERS, encoding="utf-8")
    plan = plan_probes.planned(folder / "orders.csv")
    for extension in plan_probes.EXTENSIONS:
        plan.write(folder / f"plan.{extension}")
    objects = plan_probes.constrained_objects()
    for name in ("changing", "dated"):
        pyaco.write(pyaco.solve(objects[name], "best", seed=1), folder / f"{name}.json")
    ends = {name: plan_probes.completions(objects[name]) for name in ("changing", "dated")}
    (folder / "completions.json").write_text(json.dumps(ends))
    (folder / "objects.pickle").write_bytes(pickle.dumps(objects | {"plan": plan}))


def record_c(source, folder):
    page = (source / "docs/architecture.md").read_text(encoding="utf-8")
    example = re.search(r"```c example\.c\n(.*?)```\s*```console\n\$ (.*?)```", page, re.S)
    (folder / "example.c").write_text(example[1])
    (folder / "example.txt").write_text(example[2])
    shutil.copy(source / "csrc/pyaco.h", folder)


if __name__ == "__main__":
    if len(sys.argv) == 3:  # in the release's own environment
        record(*map(Path, sys.argv[1:]))
    elif len(sys.argv) == 2:
        main(sys.argv[1])
    else:
        sys.exit(__doc__)
