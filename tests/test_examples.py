import itertools
import runpy
import subprocess

import numpy as np
from support import PYTHON, ROOT, rows_of

import pyaco

SCRIPT = ROOT / "examples" / "job_shop.py"
Shop, read_routes = map(runpy.run_path(str(SCRIPT)).get, ["Shop", "read_routes"])


def simulated(routes, sequences):
    """The makespan, or None if the machines wait for each other."""
    owner = [job for job, route in enumerate(routes) for _ in route]
    queues = {machine: [owner[step] for step in steps] for machine, steps in sequences.items()}
    left = [list(route) for route in routes]
    job_free, machine_free = [0] * len(routes), dict.fromkeys(queues, 0)
    while ready := [k for k, route in enumerate(left) if route and queues[route[0][0]][0] == k]:
        machine, time = left[ready[0]].pop(0)
        job = queues[machine].pop(0)
        job_free[job] = machine_free[machine] = max(job_free[job], machine_free[machine]) + time
    return None if any(left) else max(job_free)


def test_small_shops_against_brute_force():
    ratios = []
    for seed in range(15):
        rng = np.random.default_rng(seed)
        routes = [[(int(m), int(rng.integers(20))) for m in rng.permutation(3)] for _ in range(3)]
        shop = Shop(routes)
        found = shop.solve()
        assert shop.makespan(found) == simulated(routes, found)
        orders = itertools.product(*map(itertools.permutations, shop.on_machine.values()))
        tried = (
            simulated(routes, dict(zip(shop.on_machine, each, strict=True))) for each in orders
        )
        ratios.append(shop.makespan(found) / min(filter(None, tried)))
    assert min(ratios) == 1 and np.mean(ratios) < 1.04


def test_published_optima(shared):
    for row in rows_of(shared / "jobshop" / "makespans.csv")[5:15]:
        routes = read_routes(shared / "jobshop" / row["instance"])
        assert 1 <= simulated(routes, Shop(routes).solve()) / int(row["optimum"]) < 1.02


def test_it_runs_as_a_script(tmp_path):
    (tmp_path / "shop.txt").write_text("# two jobs\n2 2\n0 3 1 2\n1 4 0 1\n")
    printed = subprocess.check_output([*PYTHON, SCRIPT, tmp_path / "shop.txt"], text=True)
    assert printed == "makespan 6\n"


def test_the_experiment_on_the_colonys_options_measures_the_loss():
    report = runpy.run_path(str(ROOT / "examples" / "colony_options.py"))["report"]
    file = ROOT / "legacy_instances" / "prob501.txt"
    jobs = pyaco.read(file)
    run = pyaco.solve(jobs, "aco5", seed=1, max_iterations=2)
    # Its optimum is 445, and EDD gives 2174.
    loss = 100 * (run.lmax - 445) / 2174
    assert report([file], 1, 2).splitlines()[1].split()[2] == f"{loss:.2f}"
