"""The names by which a plan's files are written and read again."""

PLAN_COLUMNS = ("machine", "id", "start", "completion", "due", "lateness", "work", "changeover")
STEP_COLUMN = "step"  # follows them, where orders have steps
STATE_SHEET = "pyaco state"  # hidden in a workbook. It holds what JSON has under "state"
CREW_COLUMNS = ("changeover_start", "run_start", "resources")  # follow the step, where it has needs
LOT_COLUMNS = ("lot", "load")  # come last, each only where an order is cut or there are loads
