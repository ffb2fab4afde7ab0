"""Tables that a ledger entry keeps in the archive, as Parquet files under their hashes."""

import pyarrow as pa
import pyarrow.parquet as parquet

from plant_feeds.archive.blobs import Blobs
from schemas.storage.store import to_arrow
from schemas.storage.validation import validate
from schemas.table import Table


def attach(blobs: Blobs, table: Table, rows: pa.Table) -> str | None:
    if not rows.num_rows:
        return None
    rows, buffer = to_arrow(table, rows), pa.BufferOutputStream()
    validate(table, rows)  # the ledger can never take a row back
    parquet.write_table(rows, buffer, compression="zstd")
    return blobs.add(buffer.getvalue().to_pybytes())


def attached(blobs: Blobs, table: Table, digests: list[str | None]) -> pa.Table:
    parts = [parquet.ParquetFile(pa.BufferReader(blobs.read(digest))).read() for digest in digests if digest]
    return pa.concat_tables([to_arrow(table, part) for part in parts]) if parts else to_arrow(table, [])
