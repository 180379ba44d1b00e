"""What holds for every reader."""

import contextlib
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyaco
from pyaco import InputError, Instance
from pyaco._io.schedules import read_schedule
from pyaco._io.writing import INSTANCE_FORMATS, encode

PLAIN = Instance([4, 2.5, 1], [0, 1, 7], [8, -3, 1200])
DATED = Instance([4, 2], [0, 1], [8, 3], ["a", "ñ"], origin=datetime(2026, 4, 3), time_unit="hours")
SAMPLES = [
    *(encode(PLAIN, format) for format in INSTANCE_FORMATS if format != "xlsx"),
    encode(DATED, "csv"),
    encode(DATED, "json"),
    encode(pyaco.evaluate(PLAIN, [2, 1, 3]), "csv"),
    b"sep=;\nTitle\nid;p (h);r;d\n1;2,5;13/04/2026 8:00 PM;3-Apr-26\n",
    b"data.000:\n1\n1 2 3\ncarl:\n6\n",
    b"2\n1\n4\n0\n8\n2\n2\n1\n3\n",
]
PIECES = [
    *(bytes([byte]) for byte in b'\0\x1a\xff\n\r\t ,;|"#.-e0{}[]<>=:'),
    *(
        b"1e999",
        b"9" * 400,
        b"nan",
        b"null",
        b"sep=",
        b"due",
        b"2026-01-01",
        b"\\ud800",
        "²".encode(),
    ),
]
OPTIONS = [{}] * 6 + [
    *({"format": format} for format in ("legacy", "rpq", "lisa", "json", "xlsx")),
    *({"columns": columns} for columns in ("p,d", "id,_,p,r,d", "p=id", "d=9,p=p", "p=_")),
    {"time_unit": "days", "date_order": "mdy"},
    {"time_unit": "weeks", "origin": "2026-01-01"},
    {"decimal": ","},
    {"encoding": "utf-16"},
]


@st.composite
def mutated(draw, samples):
    data = draw(st.sampled_from(samples))
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(data)))
        end = start + draw(st.sampled_from([0, 0, 1, 2, 8, 10_000]))
        data = data[:start] + draw(st.sampled_from(PIECES) | st.binary(max_size=2)) + data[end:]
    return data


contents = (
    mutated(SAMPLES) | st.binary(max_size=60) | st.lists(st.sampled_from(PIECES)).map(b"".join)
)


@pytest.mark.filterwarnings("ignore::pyaco.InputNotice")
@settings(max_examples=2000)
@given(data=contents, options=st.sampled_from(OPTIONS))
def test_any_bytes_give_an_instance_or_an_input_error(read, data, options):
    try:
        assert isinstance(read(data, **options), Instance)
    except InputError as error:
        assert "jobs.csv" in str(error)


@pytest.mark.filterwarnings("ignore::pyaco.InputNotice")
@settings(max_examples=300)
@given(data=mutated([encode(DATED, "xlsx")]))
def test_so_does_a_damaged_workbook(read, data):
    with contextlib.suppress(InputError):
        assert read(data) == DATED


@pytest.mark.filterwarnings("ignore::pyaco.InputNotice")
@settings(max_examples=400)
@given(data=contents | mutated([encode(pyaco.solve(PLAIN, seed=1), "json")]))
def test_so_do_schedules_results_and_parameters(tmp_path, data):
    path = tmp_path / "file"
    path.write_bytes(data)
    with contextlib.suppress(InputError):
        assert sorted(read_schedule(path, PLAIN).sequence) == [1, 2, 3]
    for reader in (pyaco.read_result, pyaco.read_parameters):
        with contextlib.suppress(InputError):
            assert reader(path)


@pytest.mark.parametrize(
    ("path", "message"),
    [("absent", "absent: cannot read"), (".", "cannot read"), (3, "path"), ("a\0", "path")],
)
def test_bad_paths(folder, path, message):
    with pytest.raises(InputError, match=message):
        pyaco.read(path)


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(400_000_001)
    with pytest.raises(InputError, match="limit of 400 MB"):
        pyaco.read(tmp_path / "huge")


@pytest.mark.parametrize("format", INSTANCE_FORMATS)
def test_the_limit_on_jobs(read, monkeypatch, format):
    monkeypatch.setattr("pyaco._io.source.MAX_JOBS", 2)
    with pytest.raises(InputError, match="limit of 2 jobs"):
        read(encode(PLAIN, format), format=format)


@pytest.mark.filterwarnings("ignore::pyaco.InputNotice")
@settings(max_examples=500)
@given(
    header=st.sampled_from([[], [["id", "p", "r", "d"]], [["entrega", "x", "p", "id"]]]),
    rows=st.lists(
        st.lists(
            st.sampled_from([*"123456789", "07", "1.234", "2.", "-1", "", "-"]),
            min_size=4,
            max_size=4,
        )
        | st.just([]),
        max_size=3,
    ),
    separator=st.sampled_from([" ", "\t", ",", "; "]),
)
def test_the_short_cut_for_plain_numbers_changes_nothing(read, header, rows, separator):
    def outcome():
        try:
            return read("\n".join(map(separator.join, header + rows)))
        except InputError as error:
            return str(error)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("pyaco._io.tables.numeric_rows.collect", lambda *_: None)
        expected = outcome()
    assert outcome() == expected
