"""Runs as an Excel workbook, with a sheet for each table."""

import pyarrow as pa

from vaws_db.errors import VawsError
from vaws_db.export.request import Request, Written
from vaws_db.export.views import WORKBOOK_TABLES, RunTables, checked_tables
from vaws_db.export.workbook import MAX_ROWS, write_workbook
from vaws_db.files import written_aside


def write(request: Request) -> Written:
    tables = RunTables(request.file, request.plans, checked_tables(request.tables) or WORKBOOK_TABLES)
    for table in tables.planned:
        if table.row_count > MAX_ROWS:
            raise VawsError(
                f"{table.name} has {table.row_count:,} rows, past Excel's limit of {MAX_ROWS:,}: "
                "export it to csv or parquet"
            )
    with written_aside(request.target) as aside:
        sheets = {}
        for contents in tables.contents(request.progress):
            rows = pa.concat_tables([contents.schema.empty_table(), *contents.batches])
            sheets[contents.name] = rows.to_pandas(integer_object_nulls=True)
        write_workbook(aside, sheets)
    return Written([request.target], tables.warnings())
