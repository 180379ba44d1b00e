"""A job shop by the shifting bottleneck procedure, with pyaco for its one-machine problems.

The procedure is that of Adams, Balas and Zawack, Management Science 34(3), 1988.
Usage: python examples/job_shop.py FILE. After any # comments, the file has the numbers of jobs and
of machines, and then a line for each job with its pairs of machine and time.
"""

import sys
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

import pyaco

Route = list[tuple[int, int]]  # a job's operations in order, each a machine and a time
Sequences = dict[int, list[int]]  # the operations in running order, by machine

ROUNDS = 3  # of sequencing the machines again, after each new one


class Shop:
    """Operations are numbered through all the `routes`."""

    def __init__(self, routes: list[Route]) -> None:
        self.times: list[int] = []
        self.chains: list[list[int]] = []
        self.on_machine: Sequences = defaultdict(list)
        for route in routes:
            self.chains.append(list(range(len(self.times), len(self.times) + len(route))))
            for machine, time in route:
                self.on_machine[machine].append(len(self.times))
                self.times.append(time)

    def paths(self, sequences: Sequences) -> tuple[list[int], list[int], list[int]]:
        """For each operation: its earliest start, the work after it, and its ancestors as bits."""
        after: list[list[int]] = [[] for _ in self.times]
        heads, tails, ancestors, waits = ([0] * len(after) for _ in range(4))
        for chain in (*self.chains, *sequences.values()):
            for step, following in pairwise(chain):
                after[step].append(following)
                waits[following] += 1
        order = [step for step, count in enumerate(waits) if not count]
        for step in order:  # which grows, as operations lose the last that they wait for
            for following in after[step]:
                heads[following] = max(heads[following], heads[step] + self.times[step])
                ancestors[following] |= ancestors[step] | 1 << step
                waits[following] -= 1
                if not waits[following]:
                    order.append(following)
        for step in reversed(order):
            for following in after[step]:
                tails[step] = max(tails[step], tails[following] + self.times[following])
        return heads, tails, ancestors

    def makespan(self, sequences: Sequences) -> int:
        """When the last operation ends."""
        return max(map(sum, zip(self.paths(sequences)[0], self.times, strict=True)))

    def sequence(self, machine: int, sequences: Sequences) -> pyaco.Result:
        """The best order of one machine, given those of the others."""
        heads, tails, ancestors = self.paths({m: s for m, s in sequences.items() if m != machine})
        steps = self.on_machine[machine]
        jobs = pyaco.Instance(
            processing=[self.times[step] for step in steps],
            release=[heads[step] for step in steps],
            due=[-tails[step] for step in steps],
            ids=steps,
            # Without these, two machines could come to wait for each other.
            predecessors={b: [a for a in steps if ancestors[b] >> a & 1] for b in steps},
        )
        return pyaco.solve(jobs, "exact")

    def improve(self, sequences: Sequences, rounds: int) -> Sequences:
        """Sequence each machine again, while that shortens the schedule."""
        best, shortest = sequences, self.makespan(sequences)
        for _ in range(rounds):
            for machine in best:
                sequences = sequences | {machine: list(self.sequence(machine, sequences).sequence)}
            if (length := self.makespan(sequences)) >= shortest:
                break
            best, shortest = sequences, length
        return best

    def solve(self) -> Sequences:
        """Fix the machine that delays the shop most, until none is left."""
        sequences: Sequences = {}
        while waiting := [machine for machine in self.on_machine if machine not in sequences]:
            results = {machine: self.sequence(machine, sequences) for machine in waiting}
            bottleneck = max(waiting, key=lambda machine: results[machine].lmax)
            sequences[bottleneck] = list(results[bottleneck].sequence)
            sequences = self.improve(sequences, ROUNDS if waiting[1:] else 10 * ROUNDS)
        return sequences


def read_routes(path: str | Path) -> list[Route]:
    """From a file of the form that is described above."""
    lines = [line for line in Path(path).read_text().splitlines() if line.strip()[:1].isdigit()]
    rows = [list(map(int, line.split())) for line in lines[1:]]
    return [list(zip(row[::2], row[1::2], strict=True)) for row in rows]


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    shop = Shop(read_routes(sys.argv[1]))
    print("makespan", shop.makespan(shop.solve()))
