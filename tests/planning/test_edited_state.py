"""Whatever is done to the state in a plan's JSON, the command answers in one line or goes on."""

import copy
import json
import random
from pathlib import Path

import pytest

from pyaco._cli import main

WEEK = ["--shifts", "Mon-Fri 08:00-16:00", "--changeover-time", "1h", "--time-limit", "0"]
FILES = {
    "list.csv": "Job,Step,Machine,Setup (h),Hours,Colour,Setter,Operator,Due\n"
    "A,1,Saw,1,2,red,Ann,Bob,2027-03-08\nA,2,Mill,2,9,red,Ann,Bob,2027-03-08\n"
    "B,1,Saw,1,7,blue,Ann,Bob,2027-03-09\nC,1,Mill,0,1,blue,,,2027-03-19\n",
    "resources.csv": "Resource,Count\nAnn,1\nBob,2\n",
}
ODD = [None, True, -1, 0, 7, 1.5, 1e300, 2**70, float("nan"), "", "x", "Saw", [], [[]], [1, 2], {}]


def write_plans():
    for name, text in FILES.items():
        Path(name).write_text(text)
    said = [
        "--closed",
        "Mill=2027-03-11",
        "--pin",
        "C=Mill",
        "--extra",
        "Bob",
        "--due",
        "B=2027-03-10",
    ]
    assert not main(["plan", *FILES, *WEEK, "--from", "2027-03-08", *said, "-o", "first.json"])
    again = ["--from", "2027-03-08 12:00", "--previous", "first.json", "--quote", "B", "--advise"]
    assert not main(["plan", *FILES, *WEEK, *again, "-o", "plan.json"])
    return json.loads(Path("plan.json").read_text())


def places_in(value):
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places_in(value[key])


def statuses_after_an_edit(document, draw):
    edited = copy.deepcopy(document)
    holder, key = draw.choice(list(places_in(edited["state"])))
    if draw.random() < 0.15:
        del holder[key]
    else:
        holder[key] = draw.choice(ODD)
    Path("edited.json").write_text(json.dumps(edited))
    yield main(["plan", *FILES, *WEEK, "--from", "2027-03-09", "--previous", "edited.json"])
    yield main(["plan", *FILES, *WEEK, "--verify", "edited.json"])
    yield main(["plan", "edited.json", "--time-limit", "0", "-o", "out.json"])
    yield main(["diff", "edited.json", "plan.json"])


@pytest.mark.filterwarnings("ignore::pyaco.InputNotice")
def test_an_edited_state_gives_no_traceback(folder, capsys):
    document, draw, refusals = write_plans(), random.Random(1), 0
    capsys.readouterr()
    for _ in range(40):
        for status in statuses_after_an_edit(document, draw):
            errors = [e for e in capsys.readouterr().err.splitlines() if "error:" in e]
            assert len(errors) == (status == 2)
            refusals += status == 2
    assert refusals > 40
