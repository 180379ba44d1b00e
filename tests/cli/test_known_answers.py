"""Other people's files, with their published answers. They are not part of the project."""

import json

import pytest

# Schrage's rule, the preemptive bound, and the optimum.
COURSE = [
    (283, 221, 228),
    (3109, 3026, 3026),
    (3708, 3654, 3665),
    (3353, 3309, 3309),
    (3235, 3172, 3191),
    (3625, 3618, 3618),
    (3446, 3439, 3446),
    (3862, 3820, 3821),
    (3645, 3633, 3634),
]
SINGLE = {
    "in50": (1513, 1492, 1492),
    "in100": (3076, 3070, 3070),
    "in200": (6416, 6398, 6398),
    "seven_jobs": (53, 49, 50),
}


def answers(cli, *arguments):
    schrage, exact = (
        json.loads(cli("solve", *arguments, "-m", method, "--json").out)
        for method in ("schrage", "exact")
    )
    assert exact["status"] == "optimal"
    return schrage["lmax"], schrage["lower_bound"], exact["lmax"]


@pytest.mark.parametrize("file", ["schr.data.txt", "carl.data.txt"])
@pytest.mark.parametrize("number", range(9))
def test_named_rpq_instances(cli, shared, file, number):
    assert answers(cli, shared / "rpq" / file, "--instance", f"data.00{number}") == COURSE[number]


@pytest.mark.parametrize("name", SINGLE)
def test_plain_rpq_files(cli, shared, name):
    assert answers(cli, shared / "rpq" / f"{name}.txt", "--format", "rpq") == SINGLE[name]


@pytest.mark.parametrize(
    ("file", "optimum"),
    [
        ("lisa/onemachri25lmax.lsa", 10),
        ("lisa/onemachri25lmax.xml", 10),
        ("textbook/four_jobs.csv", 5),
    ],
)
def test_lisa_and_the_textbook(cli, shared, file, optimum):
    assert answers(cli, shared / file)[2] == optimum
