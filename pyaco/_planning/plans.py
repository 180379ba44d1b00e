"""The plan of a whole order list."""

import shutil
import textwrap
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any

from pyaco._io.writing import SCHEDULE_FORMATS, format_for
from pyaco._planning import chart, outputs, wording
from pyaco._planning.machines import MachinePlan
from pyaco._util import files
from pyaco._util.display import printable
from pyaco._util.errors import InputError
from pyaco._util.files import FilePath
from pyaco._util.notebook import html_table
from pyaco.plot._canvas import shown_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WIDEST = 100


@dataclass(frozen=True, repr=False)
class Plan:
    """A MachinePlan for each of the `machines`, in the order of the list. Printed, its summary."""

    machines: tuple[MachinePlan, ...]

    @property
    def start(self) -> datetime | None:
        """When it starts. None for a list in plain numbers."""
        return self.machines[0].schedule.instance.origin

    @property
    def time_unit(self) -> str | None:
        """Of its lateness, work and changeovers."""
        return self.machines[0].schedule.instance.time_unit

    @property
    def late_jobs(self) -> int:
        """How many orders are late, on all the machines."""
        return sum(each.schedule.late_jobs for each in self.machines)

    @property
    def rows(self) -> list[dict[str, Any]]:
        """A dict for each order, with the columns of the CSV. A data frame can be made of them."""
        return [row for each in self.machines for row in each.rows]

    def write(self, path: FilePath) -> None:
        """Write it to `path`, as .xlsx, .csv, .tsv or .json. A failure leaves the old file."""
        format = format_for(path, SCHEDULE_FORMATS)
        try:
            content = outputs.encode(self.machines, format)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        files.save(path, content)

    def plot(self) -> "Figure":
        """Its Gantt chart, with a panel for each machine."""
        return chart.draw(self.machines, shown_figure)

    def __str__(self) -> str:
        width = max(min(shutil.get_terminal_size((_WIDEST, 0)).columns, _WIDEST), 40)
        lines = textwrap.wrap(wording.opening(self.machines), width, break_on_hyphens=False)
        for each in self.machines:
            lines += ["", printable(each.machine)] if each.machine != "" else [""]
            for label, text in wording.facts(each).items():
                indents = f"  {label:<9}", " " * 11
                lines += textwrap.TextWrapper(width, *indents, break_on_hyphens=False).wrap(text)
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"<Plan: {wording.opening(self.machines)}>"

    def _repr_html_(self) -> str:
        rows = self.rows
        cells = (list(row.values()) for row in rows)
        return html_table(wording.opening(self.machines), list(rows[0]), cells, len(rows))
