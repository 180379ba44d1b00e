"""Tables that a DuckDB query makes of earlier ones. A query reaches nothing else."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timezone
from threading import Timer
from typing import Any

from pyaco._intake.building import query_tables
from pyaco._intake.building.query_tables import SqlColumn
from pyaco._intake.building.query_text import (
    at_moment,
    mentions,
    quoted,
    states_order,
    with_aliases,
)
from pyaco._intake.mapping import LABELS, OF_A_WHOLE_ORDER, TableMapping
from pyaco._io.source import MAX_JOBS, Source
from pyaco._io.tables.grid import Cell, Grid
from pyaco._io.tables.table import Table
from pyaco._model.times import from_instant
from pyaco._util.errors import InputError, quote, require

MAX_SECONDS = 20
MAX_ROWS = MAX_JOBS
_ZONED = "TIMESTAMP WITH TIME ZONE"
_SEALED: dict[str, Any] = {
    "enable_external_access": False,
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
    "memory_limit": "2GB",  # of its tables, joins and sorts. It does not count every value
    "temp_directory": "",  # so that it fails at that limit, and does not fill the disk
    "threads": 1,  # so that the rows always come in the same order
}


def run_query(
    mapped: TableMapping, earlier: Mapping[str, Table], source: Source, start: datetime
) -> Grid:
    """Run a table's query over the earlier tables that it mentions, as of the plan's `start`."""
    require("duckdb", "plan")
    import duckdb

    source = replace(source, name=f"the query of the table {quote(mapped.name)}", line_word="row")
    query = _Query(mapped, earlier, source, start)
    with duckdb.connect(config=_SEALED) as database:
        timer = Timer(MAX_SECONDS, database.interrupt)
        try:
            statements = database.extract_statements(query.text)
            if [each.type for each in statements] != [duckdb.StatementType.SELECT]:
                raise source.error("it must be one SELECT. A PIVOT must list its values with IN")
            database.execute(f"SET TimeZone = '{getattr(start.tzinfo, 'key', 'UTC')}'")
            database.execute("SET lock_configuration = true")
            relation = query.bound(database, duckdb.BinderException)
            timer.start()
            rows = query.rows_of(database, relation)
        except duckdb.InterruptException:
            if not timer.finished.wait(1):
                raise KeyboardInterrupt from None
            raise source.error(f"it ran for more than the limit of {MAX_SECONDS} s") from None
        except duckdb.PermissionException:
            raise source.error("it may read only the tables before it, and no file") from None
        except duckdb.Error as error:
            raise source.error(" ".join(str(error).partition("\nLINE")[0].split())[:500]) from None
        except RuntimeError:  # as DuckDB reports Ctrl-C
            raise KeyboardInterrupt from None
        finally:
            timer.cancel()
    source = replace(source, title=mapped.name, is_header=lambda *_: True)
    return Grid(list(enumerate(rows)), source, header_line=0, has_order=query.has_order)


class _Query:
    def __init__(
        self, mapped: TableMapping, earlier: Mapping[str, Table], source: Source, start: datetime
    ) -> None:
        self.text, self._source, self._start = at_moment(str(mapped.query), start), source, start
        self._tables = {name: table for name, table in earlier.items() if mentions(self.text, name)}
        self._loaded: list[SqlColumn] = []

        def named(fields: Iterable[str]) -> set[str]:
            own = (mapped.columns[field].names for field in mapped.columns.keys() & set(fields))
            return with_aliases(self.text, [name for names in own for name in names])

        keys = with_aliases(self.text, mapped.join)
        self._labels, self._amounts = named(LABELS) | keys, named(mapped.columns.keys() - LABELS)
        # A table without a sure order passes that on, as a join would.
        count = sum(1 if table.grid.has_order else 2 for table in self._tables.values())
        self.has_order = states_order(self.text, count, named(OF_A_WHOLE_ORDER) | keys)

    def bound(self, database: Any, mismatch: type[Exception]) -> Any:
        """Load the tables. Numbers that may be codes are text, unless the query does sums."""
        with suppress(mismatch):
            self._load(database, keeps_codes=True)
            return database.sql(self.text)
        self._load(database, keeps_codes=False)
        return database.sql(self.text)

    def _load(self, database: Any, keeps_codes: bool) -> None:
        """Each column goes over as one text, which is far quicker than row by row."""
        self._loaded = []
        for name, table in self._tables.items():
            columns = list(self._columns_of(table, keeps_codes))
            self._loaded += columns
            split = "nullif(unnest(string_split(?, chr(0))), '')"
            selected = [
                f"{split}::{each.kind} AS {quoted(each.name)}"
                if each.kind
                else f"NULL AS {quoted(each.name)}"
                for each in columns
            ]
            texts = ["\0".join(each.texts) for each in columns if each.kind]
            statement = f"CREATE OR REPLACE TABLE {quoted(name)} AS SELECT {', '.join(selected)}"
            database.execute(f"{statement} LIMIT {len(table.lines)}", texts)

    def _columns_of(self, table: Table, keeps_codes: bool) -> Iterator[SqlColumn]:
        labelled = {k for field, k in table.layout.positions.items() if field in LABELS}
        for position, cells in sorted(table.columns.items()):
            name = str(table.layout.names[position]) or f"column{position + 1}"
            try:
                column = query_tables.typed(name, table, position)
            except InputError:
                if mentions(self.text, name) or mentions(self.text, "unpivot"):
                    raise
                column = query_tables.as_text(name, cells)  # whose fault is told if it is used
            is_label = position in labelled or name.casefold() in self._labels
            may_be_codes = keeps_codes and name.casefold() not in self._amounts
            if query_tables.changes_spelling(column, cells) and (
                is_label or (may_be_codes and query_tables.looks_like_codes(column, cells))
            ):
                column = query_tables.as_text(name, cells)
            yield column

    def rows_of(self, database: Any, relation: Any) -> list[Sequence[Cell]]:
        """Return the header and the rows, which are counted before any is brought over."""
        relation.limit(MAX_ROWS + 1).to_table("pyaco_result")
        result = database.table("pyaco_result")
        if len(result) > MAX_ROWS:
            raise self._source.error(f"it gives more than the limit of {MAX_ROWS:,} rows")
        # DuckDB would need pytz to hand over a moment with a zone.
        zoned = {
            n for n, kind in zip(result.columns, result.types, strict=True) if str(kind) == _ZONED
        }
        selected = (f"epoch_ms({quoted(n)})" if n in zoned else quoted(n) for n in result.columns)
        fetched = zip(*result.project(", ".join(selected)).fetchall(), strict=True)
        columns = [
            self._moments(values)
            if name in zoned
            else query_tables.cells_of(name, values, self._loaded)
            for name, values in zip(result.columns, fetched, strict=False)
        ]
        return [list(result.columns), *zip(*columns, strict=True)]

    def _moments(self, instants: Sequence[int | None]) -> list[Cell]:
        """In a plan's own zone they need no offset, and so can stand beside any other date."""

        def written(instant: int) -> str:
            moment = from_instant(instant, self._start.tzinfo or timezone.utc)
            return (moment.replace(tzinfo=None) if self._start.tzinfo else moment).isoformat()

        return ["" if each is None else written(each) for each in instants]
