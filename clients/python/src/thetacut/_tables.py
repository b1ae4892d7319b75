"""Turns the tables of NumPy, pandas, Polars, Arrow and AnnData into Arrow files that keep their names."""

import json
import os
from collections.abc import Sequence, Sized
from pathlib import Path
from typing import Protocol, TypeAlias, TypeGuard, runtime_checkable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike, NDArray
from sklearn.utils import check_array


@runtime_checkable
class ArrowStream(Protocol):
    """An Arrow table, or a frame of Polars or pandas."""

    def __arrow_c_stream__(self, requested_schema: object = None) -> object: ...


@runtime_checkable
class AnnData(Protocol):
    obs: pd.DataFrame
    var_names: "pd.Index[str]"
    isbacked: bool

    def to_df(self) -> pd.DataFrame: ...

    def to_memory(self) -> "AnnData": ...


Frame: TypeAlias = pd.DataFrame | ArrowStream
Table: TypeAlias = Frame | AnnData | ArrayLike
Location: TypeAlias = str | os.PathLike[str]

# The program never takes the columns that this key of the metadata lists for genes.
_ANNOTATIONS = b"thetacut.annotations"
# The program takes a column whose name starts so for the samples' IDs, unless the rest of the name speaks of genes.
_INDEX_PREFIX = "index: "
# What pandas calls the column of row names in a file whose corner is empty.
_EMPTY_CORNER = "Unnamed: 0"


def is_frame(value: object) -> bool:
    # A series offers the stream too, but has no columns.
    return isinstance(value, pd.DataFrame) or (isinstance(value, ArrowStream) and hasattr(value, "columns"))


def is_anndata(value: object) -> TypeGuard[AnnData]:
    return not is_frame(value) and isinstance(value, AnnData)


def as_array(X: object) -> NDArray[np.float64]:
    """Missing and infinite values pass, so that the program can name their cells. A masked value is missing."""
    if isinstance(X, np.ndarray) and X.dtype.kind in "mM":
        raise ValueError(f"X holds dates or durations ({X.dtype}), and not measurements")
    if isinstance(X, np.ma.MaskedArray):
        X = np.ma.filled(X.astype(np.float64), np.nan)
    values: NDArray[np.float64] = check_array(X, dtype=np.float64, order="F", ensure_all_finite=False)
    return values


def count_rows(X: object) -> int:
    return len(X) if isinstance(X, Sized) else len(as_array(X))


def gene_names(X: object) -> list[str] | None:
    """The names of a table's columns, unless it has none or they only count from 0."""
    if is_anndata(X):
        return list(X.var_names)
    names = list(getattr(X, "column_names", getattr(X, "columns", ()))) if is_frame(X) else []
    return None if names == list(range(len(names))) else [str(name) for name in names]


def has_row_numbers(index: "pd.Index[int]") -> bool:
    """Whether an index may be what pandas gives a frame by itself, or what is left of that after sorting and cutting."""
    return index.name is None and pd.api.types.is_integer_dtype(index)


def expression(X: object, genes: Sequence[str] | None = None) -> pa.Table:
    """A table with samples in rows. Genes without names get those given, or else scikit-learn's: x0, x1 and so on."""
    if is_anndata(X):
        # A sparse matrix that stays in its file cannot be turned into a frame.
        values = (X.to_memory() if X.isbacked else X).to_df()
        if "sample" in X.obs.columns and values.index.name is None:
            values = values.rename_axis("obs_names")
        return annotated(expression(values), _from_pandas(X.obs))
    if is_frame(X) and not isinstance(X, pd.DataFrame):
        return from_frame(X)
    table = _from_pandas(X) if isinstance(X, pd.DataFrame) else _from_array(as_array(X))
    if gene_names(X) is None:
        table = table.rename_columns(list(genes or (f"x{column}" for column in range(table.num_columns))))
    if not isinstance(X, pd.DataFrame) or (has_row_numbers(X.index) and not X.index.is_unique):
        return with_ids(table, range(table.num_rows), "sample")
    if has_row_numbers(X.index) and first_column_ids(table):
        return table
    return with_ids(table, list(X.index), "sample" if X.index.name is None else f"{_INDEX_PREFIX}{X.index.name}")


def with_ids(table: pa.Table, ids: Sequence[object], name: str) -> pa.Table:
    return table.add_column(0, name, pa.array(map(str, ids), pa.string()))


def first_column_ids(table: pa.Table) -> list[str] | None:
    """The cells of the first column, if they could name the rows. Whether whole numbers do is for the program to say."""
    if table.num_columns == 0 or pa.types.is_floating(table.schema[0].type):
        return None
    cells: list[str] = pc.cast(table.column(0), pa.string()).to_pylist()
    return cells if len(set(cells)) == len(cells) else None


def from_frame(frame: object) -> pa.Table:
    """The columns of any frame, without pandas' index."""
    if isinstance(frame, pd.DataFrame):
        return _from_pandas(frame)
    if not is_frame(frame):
        raise TypeError(f"expected a data frame or a path, not {type(frame).__name__}")
    # Views of strings are newer than the program's Arrow. Polars avoids them in `to_arrow`.
    table = frame.to_arrow() if hasattr(frame, "to_arrow") else pa.table(frame)
    for at, field in enumerate(table.schema):
        if field.type == pa.string_view():
            table = table.set_column(at, field.name, table.column(at).cast(pa.string()))
    return table


def _from_array(values: NDArray[np.float64]) -> pa.Table:
    return pa.Table.from_arrays(list(np.ascontiguousarray(values.T)), [""] * values.shape[1])


def _from_pandas(frame: pd.DataFrame) -> pa.Table:
    names = ["" if name == _EMPTY_CORNER else str(name) for name in frame.columns]
    # One block of numbers is many times quicker than a series for each gene.
    dtypes = set(frame.dtypes)
    if len(dtypes) == 1 and all(isinstance(dtype, np.dtype) and dtype.kind in "fiu" for dtype in dtypes):
        return _from_array(frame.to_numpy()).rename_columns(names)
    return pa.Table.from_arrays([array_of(column) for _, column in frame.items()], names)


def array_of(column: "pd.Series[float]") -> pa.Array:
    """A column that mixes words and numbers goes as text, so that the program can name the odd cell."""
    if isinstance(column.dtype, pd.SparseDtype):
        column = pd.Series(column.to_numpy())
    elif isinstance(column.dtype, pd.PeriodDtype):  # Arrow would store a count of periods, which passes for a gene
        return pa.array(column.astype("string"), from_pandas=True)
    try:
        return pa.array(column, from_pandas=True)
    except (pa.ArrowInvalid, pa.ArrowTypeError):
        return pa.array(column.astype("string"), from_pandas=True)


def annotated(table: pa.Table, annotations: pa.Table) -> pa.Table:
    """The table with more columns about the same rows. It keeps its own column where both have a name."""
    metadata = table.schema.metadata or {}
    listed = json.loads(metadata.get(_ANNOTATIONS, "[]"))
    taken = set(table.column_names)
    for name, column in zip(annotations.column_names, annotations.columns, strict=True):
        if name not in taken:
            table = table.append_column(name, column)
            listed.append(name)
    return table.replace_schema_metadata({**metadata, _ANNOTATIONS: json.dumps(listed)})


def write(table: pa.Table, path: Path) -> Path:
    with pa.ipc.new_file(str(path), table.schema) as writer:
        writer.write_table(table)
    return path
