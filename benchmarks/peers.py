"""The same problems for two general solvers. Each gives its best Lmax, and whether it is proved."""

import math
from typing import NamedTuple

import pyaco

SECONDS = 10
THREADS = 2


class Answer(NamedTuple):
    value: float  # infinite if it found no schedule
    is_proved: bool
    seconds: float


def _whole(jobs: pyaco.Instance) -> list[list[int]]:
    return [each.astype(int).tolist() for each in (jobs.processing, jobs.release, jobs.due)]


def _changeovers(jobs: pyaco.Instance) -> list[list[int]]:
    """From job to job. The last row is from the start."""
    names, times = jobs.changeovers.families, jobs.changeovers.times.astype(int)
    rows = [names.index(family) for family in jobs.families]
    first = (
        [0] * len(jobs)
        if jobs.set_up_for is None
        else times[names.index(jobs.set_up_for), rows].tolist()
    )
    return [*times[rows][:, rows].tolist(), first]


def _arcs(jobs: pyaco.Instance) -> list[tuple[int, int]]:
    before = jobs.predecessors or {}
    return [(jobs.ids.index(a), jobs.ids.index(b)) for b in before for a in before[b]]


def cp_sat(jobs: pyaco.Instance, below: int | None = None, late_at: int | None = None) -> Answer:
    """A no-overlap model, with a circuit for changeovers. `below` asks only for a lesser Lmax.

    With `late_at`, the value is the least number of late jobs at that Lmax.
    """
    from ortools.sat.python import cp_model

    processing, release, due = _whole(jobs)
    n, table = len(jobs), _changeovers(jobs) if jobs.changeovers else [[0]]
    horizon = max(release) + sum(processing) + n * max(map(max, table))
    model = cp_model.CpModel()
    objective = lmax = model.new_int_var(-max(due), horizon - min(due), "lmax")
    starts = [model.new_int_var(release[k], horizon - processing[k], "") for k in range(n)]
    ends = [starts[k] + processing[k] for k in range(n)]
    model.add_no_overlap(map(model.new_fixed_size_interval_var, starts, processing, [""] * n))
    for k in range(n):
        model.add(ends[k] - due[k] <= lmax)
    for first, second in _arcs(jobs):
        model.add(ends[first] <= starts[second])
    if jobs.changeovers:
        pairs = [
            (a, b, model.new_bool_var("")) for a in range(n + 1) for b in range(n + 1) if a != b
        ]
        model.add_circuit(pairs)
        for a, b, follows in (pair for pair in pairs if pair[1] < n):
            model.add([*ends, 0][a] + table[a][b] <= starts[b]).only_enforce_if(follows)
    if below is not None:
        model.add(lmax < below)
    if late_at is not None:
        model.add(lmax <= late_at)
        late = [model.new_bool_var("") for _ in range(n)]
        for k in range(n):
            model.add(ends[k] <= due[k]).only_enforce_if(~late[k])
        objective = sum(late)
    model.minimize(objective)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = THREADS
    solver.parameters.max_time_in_seconds = SECONDS
    status = solver.solve(model)
    value = solver.value(objective) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else math.inf
    return Answer(value, status in (cp_model.OPTIMAL, cp_model.INFEASIBLE), solver.wall_time)


def didppy(jobs: pyaco.Instance) -> Answer:
    """Its beam search, over the jobs left, the last job and the time. It needs changeovers."""
    import didppy as dp

    processing, release, due = _whole(jobs)
    n, arcs = len(jobs), _arcs(jobs)
    shift = max(*due, 0)  # so that no cost is negative
    model = dp.Model()
    kind = model.add_object_type(number=n + 1)
    waiting = model.add_set_var(kind, target=list(range(n)))
    last = model.add_element_var(kind, target=n)
    time = model.add_int_resource_var(target=0, less_is_better=True)
    table = model.add_int_table([[*row, 0] for row in _changeovers(jobs)])
    for k in range(n):
        end = dp.max(time + table[last, k], release[k]) + processing[k]
        before = model.create_set_const(kind, [a for a, b in arcs if b == k])
        step = dp.Transition(
            str(k),
            cost=dp.max(end + (shift - due[k]), dp.IntExpr.state_cost()),
            preconditions=[waiting.contains(k), (waiting & before).is_empty()],
            effects=[(waiting, waiting.remove(k)), (last, k), (time, end)],
        )
        model.add_transition(step)
    model.add_base_case([waiting.is_empty()])
    work = model.add_int_table([*processing, 0])
    for limit in sorted(set(due)):
        urgent = waiting & model.create_set_const(kind, [k for k in range(n) if due[k] <= limit])
        model.add_dual_bound(
            urgent.is_empty().if_then_else(0, time + work[urgent] + (shift - limit))
        )
    solver = dp.CABS(model, dp.FOperator.Max, time_limit=SECONDS, threads=THREADS, quiet=True)
    found = solver.search()
    return Answer(
        math.inf if found.cost is None else found.cost - shift, found.is_optimal, found.time
    )
