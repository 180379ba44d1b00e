"""Holds today's code to the shops, routed plans and settings that releases stored."""

import json
import pickle
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from releases import shop_probes

import pyaco

FOLDERS = sorted(Path(__file__).parent.glob("*/shops"))
pytestmark = [
    pytest.mark.parametrize("stored", FOLDERS, ids=lambda path: path.parent.name),
    pytest.mark.filterwarnings("ignore::pyaco.InputNotice"),
]


@pytest.fixture
def objects(stored):
    return pickle.loads((stored / "objects.pickle").read_bytes())


@pytest.fixture
def facts(stored):
    return json.loads((stored / "facts.json").read_text())


def test_shops_open_from_json_and_from_pickles(stored, objects):
    assert objects["shops"]["built"] == shop_probes.whole_shop()
    assert objects["shops"]["read"] == shop_probes.planned(stored).shop
    for name, shop in objects["shops"].items():
        opened = pyaco.read_shop(stored / f"{name}_shop.json")
        assert opened == replace(shop, origin=opened.origin), name


def test_pickled_plans_open_whole(stored, objects, facts, tmp_path):
    for name, plan in objects["plans"].items():
        assert shop_probes.facts_of(plan) == facts[name], name
        for extension in ("html", *shop_probes.EXTENSIONS):
            plan.write(tmp_path / f"{name}.{extension}")
    for name in ("monday.csv", "tuesday.tsv"):
        assert (tmp_path / name).read_bytes() == (stored / name).read_bytes()
    assert "Since the previous plan" in str(objects["plans"]["tuesday"])
    assert pyaco.Plan(objects["machines"]) == objects["plans"]["monday"]


def test_a_routed_plan_keeps_its_keys(stored, objects, tmp_path):
    objects["plans"]["tuesday"].write(tmp_path / "tuesday.json")
    old, new = (json.loads((each / "tuesday.json").read_text()) for each in (stored, tmp_path))
    for key in old.keys() - {"format_version", "summary", "machines"}:
        assert new[key] == old[key], key
    assert new["machines"][0].keys() >= old["machines"][0].keys()


@pytest.mark.parametrize("name", [*(f"monday.{e}" for e in shop_probes.EXTENSIONS), "pickle"])
def test_stored_plans_serve_as_previous(stored, objects, facts, name):
    previous = objects["plans"]["monday"] if name == "pickle" else stored / name
    again = shop_probes.planned(stored, shop_probes.TUESDAY, previous=previous)
    assert shop_probes.ends_of(again) == facts["ends"]


@pytest.mark.parametrize("name", ["tuesday.xlsx", "tuesday.json", "pickle"])
def test_a_stored_second_plan_remembers_what_was_done(stored, objects, facts, name):
    previous = objects["plans"]["tuesday"] if name == "pickle" else stored / name
    again = shop_probes.planned(stored, shop_probes.TUESDAY, previous=previous)
    assert shop_probes.ends_of(again).keys() == facts["ends"].keys()


def test_settings_give_the_same_plan(stored, cli, folder):
    for name in (*shop_probes.FILES, "settings.toml"):
        shutil.copy(stored / name, folder)
    cli("plan", "--settings", "settings.toml")
    assert Path("from_settings.csv").read_bytes() == (stored / "from_settings.csv").read_bytes()
