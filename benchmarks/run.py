"""Prints every figure beside its target. Name some groups to run only those."""

import sys

import colony
import exact
import quality
import scale

GROUPS = {
    "colony": colony.measure,
    "exact": exact.measure,
    "cp-sat": exact.beside_cp_sat,
    "quality": quality.measure,
    "ablation": quality.ablation,
    "limits": scale.limits,
    "files": scale.files,
    "study": scale.study,
}


def main(names: list[str]) -> int:
    if not GROUPS.keys() >= set(names):
        sys.exit(f"usage: python benchmarks/run.py [{' | '.join(GROUPS)}]...")
    missed = 0
    for name in names or GROUPS:
        print(f"\n{name}")
        for figure in GROUPS[name]():
            print(figure, flush=True)
            missed += figure.missed
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
