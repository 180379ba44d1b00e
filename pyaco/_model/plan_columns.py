"""The columns with which the rows of every plan begin."""

PLAN_COLUMNS = ("machine", "id", "start", "completion", "due", "lateness", "work", "changeover")
STEP_COLUMN = "step"  # follows them, where orders have steps
