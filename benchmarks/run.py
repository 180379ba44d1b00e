"""Prints every figure beside its target. Name some groups to run only those."""

import sys

import colony
import exact
import floor
import lots_and_material
import quality
import replanning
import scale
import shop_limits
import shops
import structured
from known import DATA

GROUPS = {
    "colony": colony.measure,
    "options": colony.options,
    "exact": exact.measure,
    "cp-sat": exact.beside_cp_sat,
    "quality": quality.measure,
    "ablation": quality.ablation,
    "million": exact.million,
    "packed": structured.packed,
    "fresh": structured.fresh,
    "rivals": structured.rivals,
    "late": structured.fewer_late,
    "changeovers": structured.changeovers,
    "published": structured.published,
    "trail": structured.trail,
    "plan": scale.plan,
    "shops": shops.quality,
    "shop-bounds": shops.bounds,
    "seeds": shops.seeds,
    "reading": shops.reading,
    "again": replanning.steadiness,
    "floor": floor.mornings,
    "quote": replanning.quoting,
    "verify": replanning.verifying,
    "shop-scale": shops.scale,
    "shop-limits": shop_limits.measure,
    "lots-scale": lots_and_material.measure,
    "page": shops.page,
    "limits": scale.limits,
    "files": scale.files,
    "study": scale.study,
}
NEED_DATA = {"packed", "rivals", "changeovers", "published", "shops", "shop-bounds", "again"}


def main(names: list[str]) -> int:
    if not GROUPS.keys() >= set(names):
        sys.exit(f"usage: python benchmarks/run.py [{' | '.join(GROUPS)}]...")
    missed = 0
    for name in names or GROUPS:
        print(f"\n{name}")
        if name in NEED_DATA and not DATA.is_dir():
            print("skipped: set PYACO_DATA to the folder of the collections")
            continue
        for figure in GROUPS[name]():
            print(figure, flush=True)
            missed += figure.missed
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
