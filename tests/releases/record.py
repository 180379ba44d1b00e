"""Adds a release to those that the tests hold: python tests/releases/record.py COMMIT

It installs that commit in a new environment, and has it fill the folder tests/releases/COMMIT.
"""

import contextlib
import json
import os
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
    if hasattr(probes.pyaco, "Shop"):
        record_shops(folder / "shops")
    if hasattr(probes.pyaco, "Need"):
        record_crews(folder / "crews")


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


def enter_new(folder):
    """Relative names keep the recording machine's paths out of the files."""
    folder.mkdir()
    os.chdir(folder)


def record_plans(folder):
    import plan_probes

    import pyaco

    enter_new(folder)
    Path("orders.csv").write_text(plan_probes.ORDERS, encoding="utf-8")
    plan = plan_probes.planned("orders.csv")
    for extension in plan_probes.EXTENSIONS:
        plan.write(folder / f"plan.{extension}")
    objects = plan_probes.constrained_objects()
    for name in ("changing", "dated"):
        pyaco.write(pyaco.solve(objects[name], "best", seed=1), folder / f"{name}.json")
    ends = {name: plan_probes.completions(objects[name]) for name in ("changing", "dated")}
    (folder / "completions.json").write_text(json.dumps(ends))
    (folder / "objects.pickle").write_bytes(pickled_without(folder, objects | {"plan": plan}))


def record_shops(folder):
    import shop_probes

    import pyaco
    from pyaco._cli import main

    enter_new(folder)
    here = Path()
    for name, text in shop_probes.FILES.items():
        Path(name).write_text(text, encoding="utf-8")
    main([*shop_probes.SAVE_SETTINGS, "-o", "from_settings.csv"])

    monday = shop_probes.planned(here, advise=True)
    tuesday = shop_probes.planned(here, shop_probes.TUESDAY, previous=monday)
    for extension in shop_probes.EXTENSIONS:
        monday.write(f"monday.{extension}")
        tuesday.write(f"tuesday.{extension}")
    plans = {"monday": monday, "tuesday": tuesday, "whole": pyaco.plan(shop_probes.whole_shop())}
    facts = {name: shop_probes.facts_of(plan) for name, plan in plans.items()}
    Path("facts.json").write_text(json.dumps(facts | {"ends": shop_probes.ends_of(tuesday)}))

    shops = {"read": monday.shop, "left": tuesday.shop, "built": shop_probes.whole_shop()}
    for name, shop in shops.items():
        pyaco.write(shop, f"{name}_shop.json")
    objects = {"plans": plans, "shops": shops, "machines": monday.machines}
    Path("objects.pickle").write_bytes(pickled_without(folder, objects))


def record_crews(folder):
    import crew_probes
    import shop_probes

    import pyaco
    from pyaco._cli import main

    enter_new(folder)
    for name, text in crew_probes.FILES.items():
        Path(name).write_text(text, encoding="utf-8")
    main(crew_probes.SAVE_SETTINGS)

    plans, previous = {}, None
    for name in crew_probes.STARTS:
        plans[name] = previous = crew_probes.planned(Path(), name, previous=previous)
    plans["whole"] = pyaco.plan(crew_probes.whole_shop())
    for name, plan in plans.items():
        for extension in crew_probes.EXTENSIONS:
            plan.write(f"{name}.{extension}")
    facts = {name: shop_probes.facts_of(plan) for name, plan in plans.items()}
    Path("facts.json").write_text(json.dumps(facts))
    pyaco.write(crew_probes.whole_shop(), "shop.json")
    objects = {"plans": plans, "shop": crew_probes.whole_shop()}
    Path("objects.pickle").write_bytes(pickled_without(folder, objects))


def pickled_without(folder, objects):
    """A shop remembers where its files were. That folder is replaced by a name as long."""
    path = os.fsencode(folder)
    return pickle.dumps(objects).replace(path, b"/".ljust(len(path), b"x"))


def record_c(source, folder):
    page = (source / "docs/architecture.md").read_text(encoding="utf-8")
    pattern = r"```c (\w+)\.c\n(.*?)```\s*```console\n\$ (.*?)```"
    for name, program, run in re.findall(pattern, page, re.S):
        (folder / f"{name}.c").write_text(program)
        (folder / f"{name}.txt").write_text(run)
    shutil.copy(source / "csrc/pyaco.h", folder)


if __name__ == "__main__":
    if len(sys.argv) == 3:  # in the release's own environment
        record(*map(Path, sys.argv[1:]))
    elif len(sys.argv) == 2:
        main(sys.argv[1])
    else:
        sys.exit(__doc__)
