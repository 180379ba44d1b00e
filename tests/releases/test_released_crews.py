"""Holds today's code to the mappings, and the shops and plans with needs, that releases stored."""

import json
import pickle
from pathlib import Path

import pytest
from releases import crew_probes, shop_probes

import pyaco

FOLDERS = sorted(Path(__file__).parent.glob("*/crews"))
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


def test_a_shop_with_needs_opens(stored, objects):
    assert objects["shop"] == crew_probes.whole_shop() == pyaco.read_shop(stored / "shop.json")


def test_a_saved_mapping_reads_the_same_shop(stored, objects):
    assert crew_probes.planned(stored, "first").shop == objects["plans"]["first"].shop


@pytest.mark.parametrize("name", [*crew_probes.STARTS, "whole"])
def test_plans_open_whole_with_their_times(stored, objects, facts, name):
    files = [pyaco.read_plan(stored / f"{name}.{extension}") for extension in ("json", "xlsx")]
    for plan in (objects["plans"][name], *files):
        assert shop_probes.facts_of(plan) == facts[name]
        assert pyaco.verify(plan.shop, plan).violations == []


@pytest.mark.parametrize("extension", crew_probes.EXTENSIONS)
def test_a_plan_that_holds_progress_serves_as_previous(stored, objects, extension):
    again = crew_probes.planned(stored, "running", previous=stored / f"running.{extension}")
    assert shop_probes.ends_of(again) == shop_probes.ends_of(objects["plans"]["running"])
