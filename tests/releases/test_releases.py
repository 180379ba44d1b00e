"""Holds today's code to every recorded release. record.py adds one."""

import json
import pickle
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from releases import probes
from support import PYTHON, ROOT, rows_of

import pyaco

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/signatures.json"))

pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text())


@pytest.fixture(scope="module")
def objects():
    return probes.stored_objects()


def test_every_call_still_fits(release):
    today = probes.signatures()
    for name, old in recorded(release, "signatures").items():
        new = today[name]
        assert (old is None) == (new is None), name
        for position, (parameter, kind, default) in enumerate(old or []):
            (match,) = (each for each in new if each[0] == parameter)
            assert default in (None, match[2]), (name, parameter)
            assert kind == "KEYWORD_ONLY" or (new[position], match[1]) == (match, kind), name
        added = [each for each in new or [] if each[0] not in {each[0] for each in old}]
        assert all(default or "VAR" in kind for _, kind, default in added), name


def test_every_flag_stays(release):
    today = probes.flags()
    for name, (values, default, choices) in recorded(release, "flags").items():
        assert today[name][:2] == [values, default], name
        assert not today[name][2] or set(today[name][2]) >= set(choices), name


def test_seeded_results_stay(release):
    for method, lines in recorded(release, "seeded").items():
        assert probes.seeded(method).items() >= lines.items(), method


def test_instances_open(release, objects):
    paths = [*release.glob("plain.*"), *release.glob("instance.*")]
    assert len(paths) >= 8
    for path in paths:
        assert pyaco.read(path) == objects[path.stem], path.name


@pytest.mark.parametrize("extension", ["csv", "tsv", "xlsx", "json"])
def test_schedules_open(release, objects, cli, extension):
    printed = cli(
        "evaluate", release / "instance.json", release / f"schedule.{extension}", "--json"
    )
    assert json.loads(printed.out)["sequence"] == objects["schedule"].sequence


def test_results_and_parameters_open(release, objects):
    result = pyaco.read_result(release / "result.json")
    assert result == replace(objects["result"], runtime=result.runtime)
    assert pyaco.read_parameters(release / "parameters.json") == objects["tuning"].tuned


def test_what_is_written_keeps_its_keys_and_columns(release, objects, tmp_path):
    for name in ("instance", "schedule", "result"):
        pyaco.write(objects[name], tmp_path / f"{name}.json")
        old, new = (recorded(each, name) | {"runtime": 0} for each in (release, tmp_path))
        assert {key: new[key] for key in old} == old
    for name in ("instance.csv", "schedule.tsv", "plain.txt", "plain.rpq", "plain.lsa"):
        pyaco.write(objects[Path(name).stem], tmp_path / name)
        assert (tmp_path / name).read_bytes() == (release / name).read_bytes()
    objects["comparison"].write(tmp_path / "comparison.csv")
    old, new = (
        rows_of(each / "comparison.csv")[0] | {"runtime": 0} for each in (release, tmp_path)
    )
    assert old.items() <= new.items()


def test_pickles_open(release, objects):
    stored = pickle.loads((release / "objects.pickle").read_bytes())
    for name in ("plain", "instance", "schedule", "row", "methods", "functions", "progress"):
        assert stored[name] == objects[name], name
    assert list(stored["schedule"]) == list(objects["schedule"])
    assert replace(stored["result"], runtime=0) == replace(objects["result"], runtime=0)
    assert [row[:-1] for row in stored["comparison"].rows] == [
        row[:-1] for row in objects["comparison"].rows
    ]
    assert str(stored["tuning"]) == str(objects["tuning"])
    assert list(map(type, stored["errors"])) == list(map(type, objects["errors"]))
    for name, method in pickle.loads((release / "methods.pickle").read_bytes()).items():
        by_object, by_name = (
            pyaco.solve(probes.PLAIN, each, seed=1, max_iterations=2) for each in (method, name)
        )
        assert by_object.sequence == by_name.sequence


def test_pickles_open_before_pyaco_is_imported(release):
    script = "import pickle, sys; print(pickle.load(open(sys.argv[1], 'rb'))['tabu'].tenure)"
    assert (
        subprocess.check_output([*PYTHON, "-c", script, release / "methods.pickle"]).strip()
        == b"20"
    )


def test_half_finished_experiments_resume(release, objects, tmp_path):
    tune, study = (shutil.copytree(release / name, tmp_path / name) for name in ("tune", "study"))
    assert pyaco.tune(**probes.TUNE, output=tune) == objects["tuning"]
    assert pyaco.study(study, **probes.STUDY).exists()
    for folder, count in ((tune, 89), (study, 440)):
        before, after = rows_of(release / folder.name / "runs.csv"), rows_of(folder / "runs.csv")
        assert (after[: len(before)], len(after)) == (before, count)


def declarations(header):
    text = re.sub(r"/\*.*?\*/|^#[^\n]*|extern \"C\" \{", "", header.read_text(), flags=re.S | re.M)
    return {" ".join(each.split()) for each in re.findall(r"(?:[^;{}]|\{[^}]*\})+;", text)}


def test_the_c_header_keeps_every_declaration(release):
    old = declarations(release / "pyaco.h")
    assert len(old) > 25 and old <= declarations(ROOT / "csrc/pyaco.h")


@pytest.mark.skipif(sys.platform == "win32", reason="the command is for a POSIX shell")
def test_the_c_examples_build_with_their_commands(release, folder):
    shutil.copytree(ROOT / "csrc", folder / "csrc")
    assert (release / "example.c").exists()
    for program in release.glob("*.c"):
        shutil.copy(program, folder)
        command, _, printed = program.with_suffix(".txt").read_text().partition("\n")
        assert subprocess.check_output(command, shell=True, text=True) == printed
