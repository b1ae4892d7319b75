"""Writes the files here. It needs pandas, pyarrow, polars, deltalake and openpyxl."""

import datetime
import decimal
import os

import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
from deltalake import DeltaTable, write_deltalake

GENES = {"x": [1.5, 2.5, 3.5], "y": [4.5, 5.5, 6.5]}
NAMED = {"sample": ["a", "b", "c"], **GENES}


def ranges() -> None:
    pd.DataFrame(GENES, index=pd.RangeIndex(101, 104)).to_parquet("range.parquet")
    pd.DataFrame(GENES, index=pd.RangeIndex(4, -2, -2, name="patient")).to_feather("range.arrow")
    pd.DataFrame(GENES).to_parquet("default_range.parquet")
    pd.DataFrame(NAMED, index=pd.RangeIndex(101, 104)).to_parquet("range_beside_names.parquet")
    pq.write_table(pq.read_table("range.parquet").slice(1), "stale_range.parquet")


def types() -> None:
    waits = [datetime.timedelta(days) for days in (1, 3, 2)]
    pl.DataFrame({**NAMED, "wait": waits}).write_parquet("duration.parquet")
    pq.write_table(pa.table({**NAMED, "notes": pa.nulls(3)}), "null.parquet")
    doses = pa.array([decimal.Decimal("1.5")] * 3, pa.decimal32(5, 1))
    table = pa.table({**NAMED, "dose": doses})
    with pa.ipc.new_file("decimal32.arrow", table.schema) as writer:
        writer.write_table(table)


def folders() -> None:
    frame = pd.DataFrame(NAMED)
    for name, indices in {"index_first": (True, False), "index_last": (False, True)}.items():
        os.makedirs(name)
        frame[:2].to_parquet(f"{name}/0.parquet", index=indices[0])
        frame[2:].to_parquet(f"{name}/1.parquet", index=indices[1])
    write_deltalake("delta", pa.table({"sample": ["old"], "x": [9.5], "y": [9.5]}))
    write_deltalake("delta", pa.table(NAMED), mode="overwrite")


def cleaned_delta() -> None:
    """A partitioned table whose log starts at a checkpoint."""
    rows = pa.table({**NAMED, "lot": ["1/2", None, "3"]})
    gone = pa.table({"sample": ["gone", "later"], "x": [9.5, 9.5], "y": [9.5, 9.5], "lot": ["4", "5"]})
    write_deltalake("checkpoint", pa.concat_tables([rows[:2], gone]), partition_by=["lot"])
    DeltaTable("checkpoint").delete("lot = '4'")
    DeltaTable("checkpoint").create_checkpoint()
    write_deltalake("checkpoint", rows[2:], partition_by=["lot"], mode="append")
    DeltaTable("checkpoint").delete("lot = '5'")
    for version in 0, 1:
        os.remove(f"checkpoint/_delta_log/{version:020}.json")


def workbook() -> None:
    book = openpyxl.Workbook()
    book.remove(book.active)
    sheets: dict[str, list[list[str | float]]] = {
        "legend": [["column", "meaning"], ["gene", "its symbol"], ["a", "a sample"]],
        "samples": [["sample", "class"], ["a", "u"], ["b", "v"], ["c", "u"]],
        "values": [["gene", "a", "b", "c"], ["x", *GENES["x"]], ["y", *GENES["y"]], [], ["* measured twice"]],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save("three_worksheets.xlsx")
    beside = openpyxl.Workbook()
    for left, right in zip(sheets["values"], sheets["samples"], strict=False):
        beside.worksheets[0].append((left or [None] * 4) + [None] + right)
    beside.save("side_by_side.xlsx")


ranges()
types()
folders()
cleaned_delta()
workbook()
