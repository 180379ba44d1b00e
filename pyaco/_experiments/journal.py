"""An experiment's folder: its settings, and each run as it ends, so that it can resume."""

import codecs
import csv
import hashlib
import io
import json
import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from pyaco._io.formats import delimited, json_documents
from pyaco._io.reading import read_document
from pyaco._model.instance import Instance
from pyaco._model.times import plain
from pyaco._util import files
from pyaco._util.errors import InputError
from pyaco._util.files import FilePath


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
        """The settings fix the list of tasks, so a run is known by its number in that list."""
        self.folder = files.make_folder(folder)
        self.path = self.folder / "runs.csv"
        self.runs: dict[int, Run] = {}
        self._has_header = False
        settings_path, encoded = (
            self.folder / "settings.json",
            json_documents.encode(dict(settings)),
        )
        if settings_path.exists():
            stored, wanted = read_document(settings_path)[0], json.loads(encoded)
            changed = [key for key in wanted if stored.get(key) != wanted[key]]
            if changed:
                raise InputError(
                    f"{self.folder} holds runs with other settings ({', '.join(changed)}). "
                    "To resume, give those in its settings.json; to start anew, another folder"
                )
        elif self.path.exists():
            raise InputError(f"{self.path} has no settings.json beside it. Give another folder")
        else:
            files.save(settings_path, encoded)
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
                self.runs[int(row["run"]) - 1] = Run(
                    int(row["seed"]) if row["seed"] else None,
                    _finite(row["lmax"]),
                    _finite(row["lower_bound"]),
                    _finite(row["improvement"]) if row["improvement"] else None,
                    row["status"],
                    row["stop_reason"],
                    int(row["iterations"]),
                    _finite(row["runtime"]),
                )
        except (csv.Error, KeyError, TypeError, ValueError):
            raise InputError(
                f"{self.path}, line {reader.line_num}: not a run as pyaco writes it. "
                "Delete the line, and it will be run again"
            ) from None

    def add(self, index: int, labels: Mapping[str, object], run: Run) -> None:
        row = {"run": index + 1, **labels, **run._asdict()}
        rows = [list(row)] * (not self._has_header) + [list(row.values())]
        try:
            with self.path.open("ab") as file:
                file.write(delimited.write(rows, ",").removeprefix(codecs.BOM_UTF8))
        except OSError as error:
            raise InputError(f"{self.path}: cannot write it: {error.strerror}") from None
        self._has_header = True


def _finite(text: str) -> float:
    if not math.isfinite(float(text)):
        raise ValueError(text)
    return plain(float(text))
