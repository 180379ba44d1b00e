"""What is asked of a release that plans with tools and people, and that saves mappings."""

from datetime import datetime

import pyaco

FILES = {
    "orders.csv": """Order,Step,Machine,Family,Setup (h),Run (h),Tool,Setter,Operator,Due
A,10,Press 1,red,1,5,Mould 7,Setters,Press,2027-03-08
A,20,Bay,red,0,3,,,Weld,2027-03-08
B,10,Press 2,blue,2,4,,Setters,Press,2027-03-09
B,20,Bay,blue,0,2,,,Weld,2027-03-09
C,10,Press 1; Press 2,blue,1,6,Mould 7,Setters,Press,2027-03-09
D,10,Bay,red,0,1,,,Weld,2027-03-10
""",
    "resources.csv": """Resource,Count,Shifts,Skills
Mould 7,1,,
Setters,1,Mon-Fri 07:00-15:00,
Hand 1,1,Mon-Fri 07:00-15:00,"Press, Weld"
Hand 2,1,Mon-Fri 07:00-15:00,Press
""",
}
SAVE_SETTINGS = [
    *("plan", *FILES, "--shifts", "Mon-Fri 07:00-15:00", "--changeover-time", "30min"),
    *("--objective", "tardiness", "--workers", "1", "--check", "--save-settings", "mapping.toml"),
]
# The second lies within a set-up, and the third within runs.
STARTS = {"first": "2027-03-08", "setting": "2027-03-08 07:30", "running": "2027-03-08 11:00"}
EXTENSIONS = ("csv", "xlsx", "json")


def planned(folder, name, **options):
    return pyaco.plan(settings=folder / "mapping.toml", origin=STARTS[name], **options)


def whole_shop():
    """It sets every field that came with needs, vendors and progress."""
    day = pyaco.Calendar("Mon-Fri 07:00-15:00")
    table = pyaco.Changeovers(["red", "blue"], [[0, 2], [1, 0]])
    setter = pyaco.Need("Setters", during="setup")
    running = {"status": "started", "fixed_on": "Bay", "work_done": 1, "holds": ["Hand 1"]}
    steps = [
        pyaco.Step({("Bay", "Hand 1"): 2, ("Bay", "Hand 2"): 3}, name="weld", **running),
        pyaco.Step({"Press": 2}, "red", name="press", setup={"Press": 1}, needs=[setter], after=[]),
        pyaco.Step({"Plater": 24}, name="plate", after=["weld", "press"]),
    ]
    pinned = pyaco.Step({"Bay": 1}, number=20, fixed_start=datetime(2027, 3, 9, 9))
    orders = [pyaco.Order("A", steps, due=60), pyaco.Order("B", [pinned], due=40, has_begun=True)]
    changing = {"set_up_for": "red", "is_changed_over": True, "changeover_left": 0.5}
    machines = [
        pyaco.Machine("Press", calendar=day, changeovers=table, needs=[setter], **changing),
        pyaco.Machine("Plater", outside=True),
    ]
    done = pyaco.DoneStep("B", 10, ended=-1, wait=3, number=10, machine="Press", work=2)
    return pyaco.Shop(
        orders,
        machines,
        origin=datetime(2027, 3, 8),
        time_unit="hours",
        done=[done],
        resources=[pyaco.Resource("Setters", count=2, calendar=day, skills=["Set"])],
    )
