import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pytest
from support import LEGACY, legacy, parity, rows_of

import pyaco

FILES = [LEGACY / "prob501.txt", LEGACY / "prob5012.txt"]


def rows(**options):
    found = pyaco.compare(FILES, ["aco4", "tabu"], seeds=3, max_iterations=5, **options)
    return [row._replace(runtime=0) for row in found.rows]


def test_rows_are_those_of_solve():
    assert len(rows()) == 12
    for row in rows():
        jobs = pyaco.read(row.instance)
        result = pyaco.solve(jobs, row.method, seed=row.seed, max_iterations=5)
        gap = result.lmax - pyaco.solve(jobs, "exact").lmax
        assert row[3:7] == (result.lmax, gap, "optimum", result.improvement)


def test_rows_do_not_depend_on_the_workers():
    with ProcessPoolExecutor(2, get_context("spawn")) as processes:
        assert rows(jobs=1) == rows(workers=4) == rows(executor=processes)


def test_a_dask_cluster_gives_the_same_rows():
    distributed = pytest.importorskip("distributed")
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=2, **settings) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert rows(executor=client.get_executor()) == rows(jobs=1)


def test_a_gap_to_a_bound_is_marked():
    found = pyaco.compare({"parity": parity()}, "edd", proof_time=0.01)
    assert (found.rows[0].gap_to, found.rows[0].gap) == ("bound", found.rows[0].lmax)
    assert f"{found.rows[0].lmax}*" in str(found)


def test_a_bad_file_or_run_does_not_lose_the_others(folder):
    (folder / "bad.txt").write_text("1 2 3 4\n5 6 7")
    small = pyaco.Instance([1], [0], [1])
    found = pyaco.compare(["bad.txt", FILES[0], small], ["edd", pyaco.WSPT(weights=[1])])
    assert list(found.errors) == ["bad.txt", str(FILES[0])]
    assert [row.instance for row in found.rows] == [str(FILES[0]), "instance 3", "instance 3"]
    found.write("runs.csv")
    last = rows_of(folder / "runs.csv")[-1]
    assert (last["method"], last["lmax"], last["improvement"]) == ("wspt(weights=(1.0,))", "0", "")


def test_an_interruption_leaves_no_thread():
    def interrupt(done, total):
        if done:
            raise KeyboardInterrupt

    before = threading.enumerate()
    with pytest.raises(KeyboardInterrupt):
        pyaco.compare(
            legacy("prob501"), [pyaco.ACO(stall=10**9)], seeds=9, jobs=2, progress=interrupt
        )
    assert set(threading.enumerate()) <= set(before)


@pytest.mark.parametrize(
    "arguments",
    [
        {"seeds": 0},
        {"seeds": [1, 1]},
        {"seeds": 10**6},
        {"jobs": 0},
        {"methods": []},
        {"proof_time": -1},
    ],
)
def test_refusals(arguments):
    with pytest.raises(pyaco.InputError):
        pyaco.compare(FILES, **arguments)


def test_methods_with_one_label_are_both_run():
    found = pyaco.compare(FILES[0], [pyaco.ACO(), pyaco.reference.ACO()], max_iterations=1)
    assert [row.method for row in found.rows] == ["aco5", "aco5 #2"]


def test_means_cover_the_same_instances():
    one, two = pyaco.Instance([1], [0], [0]), pyaco.Instance([50, 50], [0, 0], [0, 0])
    text = str(pyaco.compare([one, two], ["edd", pyaco.WSPT(weights=[1])]))
    assert [line.split()[2] for line in text.splitlines() if "(mean)" in line] == ["1", "1"]
    assert "1 of 2 instances" in text


def test_an_executor_gets_distinct_calls_and_few_to_cancel():
    calls = []

    class Counting(ThreadPoolExecutor):
        def submit(self, function, *arguments):
            calls.append(arguments)
            return super().submit(function, *arguments)

    def interrupt(done, total):
        if done:
            raise KeyboardInterrupt

    jobs = legacy("prob501")
    with Counting(1) as executor:
        pyaco.compare([jobs, jobs], "edd", executor=executor)
        assert all(calls.count(call) == 1 for call in calls)
        with pytest.raises(KeyboardInterrupt):
            pyaco.compare(jobs, "edd", seeds=2000, executor=executor, progress=interrupt)
    assert len(calls) < 100


def test_no_wait_for_a_run_is_endless(monkeypatch):
    """On Windows, Ctrl-C does not end such a wait."""
    timeouts, wait = [], threading.Event.wait

    def watched(event, timeout=None):
        if "futures/_base" in sys._getframe(1).f_code.co_filename.replace("\\", "/"):
            timeouts.append(timeout)
        return wait(event, timeout)

    monkeypatch.setattr(threading.Event, "wait", watched)
    pyaco.compare({"parity": parity()}, pyaco.ACO(stall=10**9), time_limit=0.05, proof_time=0)
    assert timeouts and None not in timeouts
