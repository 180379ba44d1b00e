"""Random instances of the structured kinds that defeat simple searches."""

import numpy as np

import pyaco


def _with_appointments(rng, n: int, spread: bool) -> pyaco.Instance:
    processing, fixed = rng.integers(20, 401, n), n // 10
    total = int(processing.sum())
    release, due = np.zeros(n, int), np.full(n, total)
    if spread:
        due = rng.integers(total // 2, total * 21 // 20, n)
        release[:fixed] = np.arange(1, fixed + 1) * total // (fixed + 1)
    else:
        idle = np.sort(rng.integers(0, total - processing[:fixed].sum(), fixed))
        release[:fixed] = idle + np.append(0, processing[: fixed - 1].cumsum())
    due[:fixed] = release[:fixed] + processing[:fixed]
    return pyaco.Instance(processing, release, due)


def appointments(rng, n: int) -> pyaco.Instance:
    """A backlog with one due time, and a tenth of the jobs fixed at random times."""
    return _with_appointments(rng, n, spread=False)


def backlog(rng, n: int) -> pyaco.Instance:
    """The same with spread due times, and evenly spaced appointments."""
    return _with_appointments(rng, n, spread=True)


def mixed(rng, n: int) -> pyaco.Instance:
    """A fifth are long jobs with wide windows, and the rest short and urgent."""
    is_long = np.arange(n) < n // 5
    processing = np.where(is_long, rng.integers(500, 901, n), rng.integers(1, 21, n))
    total = int(processing.sum())
    release = rng.integers(0, np.where(is_long, total * 9 // 10, total * 11 // 10))
    slack = rng.integers(0, np.where(is_long, total * 2 // 5, 50))
    return pyaco.Instance(processing, release, release + processing + slack)


def planted(rng, n: int) -> pyaco.Instance:
    """Windows drawn around a schedule without idle time, so the optimum is 0."""
    processing = rng.integers(1, 101, n)
    end = processing.cumsum()
    width = rng.choice([20, 300, 2000], n, p=[0.15, 0.35, 0.5])
    release = np.maximum(end - processing - rng.integers(0, width), 0)
    due = np.minimum(end + rng.integers(0, width), end[-1])
    order = rng.permutation(n)
    return pyaco.Instance(processing[order], release[order], due[order])


def triplets(rng, n: int) -> pyaco.Instance:
    """3-partition: each gap between fixed jobs is filled by just three jobs. The optimum is 0."""
    gaps = n // 4
    first, second = rng.integers(76, 113, (2, gaps))
    free = rng.permutation(np.concatenate([first, second, 300 - first - second]))
    fixed = 300 + 310 * np.arange(gaps)
    return pyaco.Instance(
        [*free, *[10] * gaps], [*[0] * len(free), *fixed], [*[310 * gaps] * len(free), *fixed + 10]
    )


def nested(rng, n: int) -> pyaco.Instance:
    """Windows within windows, each filled to the brim by jobs of all sizes. The optimum is 0."""
    processing = np.ceil(1000 ** rng.random(n))
    edges = np.append(0, processing.cumsum())
    size = 2 ** rng.integers(0, int(np.log2(n)) + 1, n)
    first = np.arange(n) // size * size
    order = rng.permutation(n)
    times = processing, edges[first], edges[np.minimum(first + size, n)]
    return pyaco.Instance(*(each[order] for each in times))


PACKED = (appointments, backlog, mixed, planted, triplets, nested)


def _with_table(processing, release, due, families, table) -> pyaco.Instance:
    np.fill_diagonal(table, 0)
    changeovers = pyaco.Changeovers(range(len(table)), table)
    return pyaco.Instance(processing, release, due, families=families, changeovers=changeovers)


def families(rng, n: int, count: int = 8) -> pyaco.Instance:
    """A few families, in minutes, released and due at the ends of 480-minute days."""
    processing, family = rng.integers(15, 181, n), rng.integers(0, count, n)
    table = rng.integers(15, 96, (count, count))
    release = 480 * rng.integers(0, n * 21 // 100, n)
    return _with_table(processing, release, release + 480 * rng.integers(1, 7, n), family, table)


def pairs(rng, n: int) -> pyaco.Instance:
    """Each job its own family, changeovers as long as jobs, and tight windows."""
    processing, table = rng.integers(1, 201, n), rng.integers(0, 201, (n, n))
    release = rng.integers(0, 90 * n, n)
    return _with_table(processing, release, release + rng.integers(-100, 700, n), range(n), table)


def loose(rng, n: int) -> pyaco.Instance:
    """Each job its own family, short changeovers and wide windows."""
    processing, table = rng.integers(50, 151, n), rng.integers(0, 51, (n, n))
    release, due = rng.integers(0, 45 * n, n), rng.integers(54 * n, 108 * n, n)
    return _with_table(processing, release, due, range(n), table)


WITH_CHANGEOVERS = (families, pairs, loose)
