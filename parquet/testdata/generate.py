"""Writes the fixtures in this folder. Needs pyarrow, pandas, polars and duckdb.

Each file holds the same table: 300 samples S0, S1, ..., where gene j of sample i is
((7i + 13j) mod 101) - 50, a quarter of that in columns of reals, and null when i + j is a multiple of 17.
"""

from decimal import Decimal

import duckdb
import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.feather as feather
import pyarrow.parquet as pq

ROWS = 300
TYPES = {
    "f64": pa.float64(),
    "f32": pa.float32(),
    "i8": pa.int8(),
    "i32": pa.int32(),
    "i64": pa.int64(),
    "small": pa.decimal128(6, 2),
    "large": pa.decimal128(30, 20),
}


def gene(j: int, kind: pa.DataType) -> pa.Array:
    cells = [None if (i + j) % 17 == 0 else (7 * i + 13 * j) % 101 - 50 for i in range(ROWS)]
    if pa.types.is_integer(kind):
        return pa.array(cells, kind)
    quarter = Decimal("0.25") if pa.types.is_decimal(kind) else 0.25
    return pa.array([None if c is None else c * quarter for c in cells], kind)


def main() -> None:
    table = pa.table(
        {
            "sample": [f"S{i}" for i in range(ROWS)],
            "kind": pa.array(["odd" if i % 2 else "even" for i in range(ROWS)]).dictionary_encode(),
            **{name: gene(j, kind) for j, (name, kind) in enumerate(TYPES.items())},
        }
    )
    for codec in ["snappy", "gzip", "brotli", "zstd", "lz4"]:
        pq.write_table(table, f"same_{codec}.parquet", compression=codec, store_schema=False)
    small_pages = {"data_page_size": 64, "write_batch_size": 70, "row_group_size": 200, "write_statistics": False}
    pq.write_table(table, "same_pages.parquet", write_page_checksum=True, store_decimal_as_integer=True, **small_pages)
    for version, text in [("1.0", "DELTA_BYTE_ARRAY"), ("2.0", "DELTA_LENGTH_BYTE_ARRAY")]:
        encodings = {name: "DELTA_BINARY_PACKED" if name[0] == "i" else "BYTE_STREAM_SPLIT" for name in TYPES}
        pq.write_table(
            table,
            f"same_encodings_v{version[0]}.parquet",
            use_dictionary=False,
            column_encoding={"sample": text, **encodings},
            data_page_version=version,
            **small_pages,
        )
    frame = table.to_pandas().set_index("sample")
    frame.to_parquet("same_pandas.parquet")
    pl.from_arrow(table).write_parquet("same_polars.parquet")
    pl.from_arrow(table).write_ipc("same_polars.arrow", compression="zstd")
    pl.from_arrow(table).write_ipc_stream("same_polars.arrows", compression="lz4")
    feather.write_feather(table, "same_pyarrow.feather", chunksize=200)
    for version in ["v1", "v2"]:
        duckdb.from_arrow(table).query("t", f"COPY t TO 'same_duckdb_{version}.parquet' (PARQUET_VERSION {version})")

    extremes = pa.table(
        {
            "id": pa.array([2**62 + 1, 2**62 + 2], pa.int64()),
            "u32": pa.array([2**32 - 1, 0], pa.uint32()),
            "u64": pa.array([2**64 - 1, 1], pa.uint64()),
            "f16": pa.array(np.array([2.0**-24, -65504], np.float16)),
            "tenth": pa.array([Decimal("0.1"), Decimal("-12345678901234567890.3")], pa.decimal256(40, 1)),
            "when": pa.array([0, 19000], pa.date32()),
            "stamp": pa.array([0, 1_500], pa.timestamp("ms")),
            "flag": [True, None],
            "list": [[1, 2], []],
            "record": [{"a": 1, "b": 2}, None],
            "last": [1.5, 2.5],
        }
    )
    pq.write_table(extremes, "extremes.parquet", store_schema=False)
    feather.write_feather(extremes, "extremes.arrow")


if __name__ == "__main__":
    main()
