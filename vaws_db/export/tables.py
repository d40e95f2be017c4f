"""Writing a table as CSV or Parquet, one batch of rows at a time."""

from collections.abc import Iterable
from pathlib import Path

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from vaws_db.spreadsheets import inert


def _inert_texts(rows: pa.Table) -> pa.Table:
    """The rows, with any text that a spreadsheet would run as a formula made harmless."""
    for i, field in enumerate(rows.schema):
        if field.type in (pa.string(), pa.large_string()):
            coded = rows[i].combine_chunks().dictionary_encode()  # millions of rows share a few names
            texts = pa.array(map(inert, coded.dictionary.to_pylist()), field.type)
            rows = rows.set_column(i, field, texts.take(coded.indices))
    return rows


def write_csv(path: Path, schema: pa.Schema, batches: Iterable[pa.Table]) -> None:
    with path.open("wb") as file:
        file.write(f"{','.join(schema.names)}\n".encode())  # Arrow would quote every name
        options = pyarrow.csv.WriteOptions(include_header=False)
        with pyarrow.csv.CSVWriter(file, schema, write_options=options) as writer:
            for rows in batches:
                writer.write_table(_inert_texts(rows))


def write_parquet(path: Path, schema: pa.Schema, batches: Iterable[pa.Table]) -> None:
    with path.open("wb") as file, pyarrow.parquet.ParquetWriter(file, schema) as writer:
        for rows in batches:
            writer.write_table(rows)
