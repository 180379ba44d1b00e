import json

import pytest
from support import legacy

import pyaco


@pytest.fixture
def result():
    return pyaco.solve(legacy("prob501"), seed=1, max_iterations=3)


def test_equal_results_hash_alike(result, folder):
    pyaco.write(result, "a.json")
    again = pyaco.read_result("a.json")
    assert len({result, again}) == len({result.schedule, again.schedule}) == 1
    assert len({pyaco.compare(result.instance, "edd"), result}) == 2


def test_parameters_are_a_dict_that_cannot_change_the_result(result):
    result.parameters["ants"] = 1
    assert type(result.parameters) is dict and result.parameters["ants"] == 30


@pytest.mark.parametrize(
    "change",
    [
        {"history": [{"iteration": "x", "best": None, "iteration_best": []}]},
        {"history": [{"iteration": 1, "best": float("nan"), "iteration_best": 1}]},
        {"history": [{"iteration": 1, "best": 1, "iteration_best": 1}]},
        {"history": [{"iteration": 9, "best": 9999, "iteration_best": 9999}]},
        {"history": [{"iteration": 1, "best": 9999, "iteration_best": 9999}] * 2},
        {"history": ""},
        {"method": [1]},
        {"parameters": {"ants": {}}},
    ],
)
def test_rubbish_is_refused(result, folder, change):
    path = folder / "a.json"
    pyaco.write(result, path)
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(pyaco.InputError, match=r"a\.json"):
        pyaco.read_result(path)
