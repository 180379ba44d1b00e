"""An experiment's folder: its settings, and each run as it ends, so that it can resume."""

import codecs
import csv
import hashlib
import io
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from pyaco._io.formats import delimited, json_documents
from pyaco._io.reading import read_document
from pyaco._model.instance import Instance
from pyaco._model.times import plain
from pyaco._util import files
from pyaco._util.errors import InputError
from pyaco._util.files import FilePath
from pyaco._util.version import __version__


class Run(NamedTuple):
    """Attributes of a Result."""

    seed: int | None
    lmax: float
    lower_bound: float
    improvement: float | None
    status: str
    stop_reason: str
    iterations: int
    runtime: float


def fingerprint(instances: Iterable[Instance]) -> str:
    digest = hashlib.sha256()
    for jobs in instances:
        for times in (jobs.processing, jobs.release, jobs.due):
            digest.update(b"%d:" % len(times) + times.astype("<f8").tobytes())
    return digest.hexdigest()


class Journal:
    def __init__(self, folder: FilePath, settings: Mapping[str, object]) -> None:
        """A run is known by its number in the list of tasks, which the settings fix in part."""
        self.folder = files.make_folder(folder)
        self.path = self.folder / "runs.csv"
        self._stored: dict[int, tuple[dict[str, str], Run]] = {}  # with its row as it stands
        self._has_header = False
        settings_path = self.folder / "settings.json"
        if settings_path.exists():
            stored = read_document(settings_path)[0]
            wanted = json.loads(json_documents.encode(dict(settings)))
            changed = [key for key in wanted if stored.get(key) != wanted[key]]
            if changed:
                raise InputError(
                    f"{self.folder} holds runs with other settings ({', '.join(changed)}). "
                    "To resume, give those in its settings.json; to start anew, another folder"
                )
        elif self.path.exists():
            raise InputError(f"{self.path} has no settings.json beside it. Give another folder")
        else:
            files.save(settings_path, json_documents.encode({"version": __version__, **settings}))
        if self.path.exists():
            self._load()

    def _load(self) -> None:
        data = files.load(self.path)
        whole = data[: data.rfind(b"\n") + 1]
        if whole != data:  # the last run was cut off as it was written
            files.save(self.path, whole)
        self._has_header = bool(whole)
        reader = csv.DictReader(io.StringIO(whole.decode("utf-8-sig", "replace"), newline=""))
        try:
            for row in reader:
                self._stored[int(row["run"]) - 1] = (
                    row,
                    Run(
                        int(row["seed"]) if row["seed"] else None,
                        _finite(row["lmax"]),
                        _finite(row["lower_bound"]),
                        _finite(row["improvement"]) if row["improvement"] else None,
                        row["status"],
                        row["stop_reason"],
                        int(row["iterations"]),
                        _finite(row["runtime"]),
                    ),
                )
        except (csv.Error, KeyError, TypeError, ValueError):
            raise InputError(
                f"{self.path}, line {reader.line_num}: not a run as pyaco writes it. "
                "Delete the line, and it will be run again"
            ) from None

    def recall(self, first: int, tasks: Sequence[Mapping[str, object]]) -> dict[int, Run]:
        """The stored runs of the tasks that are numbered from `first`, given by their columns.

        Later tasks depend on earlier results, so a run of that number may be of another task.
        It is then struck from the file.
        """
        names = {str(task["instance"]) for task in tasks}
        numbered = [k for k in range(len(tasks)) if first + k in self._stored]
        stale = [k for k in numbered if not _fits(self._stored[first + k][0], tasks[k], names)]
        if stale:
            header = list(self._stored[first + stale[0]][0])
            for index in stale:
                del self._stored[first + index]
            out = io.StringIO()
            rows = (row.values() for row, _ in self._stored.values())
            csv.writer(out, lineterminator="\n").writerows([header, *rows])
            files.save(self.path, out.getvalue().encode())
        return {k: self._stored[first + k][1] for k in numbered if first + k in self._stored}

    def add(self, index: int, labels: Mapping[str, object], run: Run) -> None:
        row = {"run": index + 1, **labels, **run._asdict()}
        rows = [list(row.values())] if self._has_header else [list(row), list(row.values())]
        try:
            with self.path.open("ab") as file:
                file.write(delimited.write(rows).removeprefix(codecs.BOM_UTF8))
        except OSError as error:
            raise InputError(f"{self.path}: cannot write it: {error.strerror}") from None
        self._has_header = True
        cells = ("" if value is None else str(value) for value in row.values())
        self._stored[index] = dict(zip(row, cells, strict=True)), run


def _fits(row: Mapping[str, str], task: Mapping[str, object], names: set[str]) -> bool:
    # The settings vouch for the instances, whose paths may have been typed in another way.
    is_renamed = row.get("instance") not in names
    return all(
        row.get(key) == str(value) or (key == "instance" and is_renamed)
        for key, value in task.items()
    )


def _finite(text: str) -> float:
    if not math.isfinite(float(text)):
        raise ValueError(text)
    return plain(float(text))
