"""Turns the tables of NumPy, pandas, Polars, Arrow and AnnData into Arrow files that keep their names."""

import json
import os
from collections.abc import Sequence, Sized
from pathlib import Path
from typing import Protocol, TypeAlias, TypeGuard, runtime_checkable

import numpy as np
import pandas as pd
import pyarrow as pa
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

    def to_df(self) -> pd.DataFrame: ...


Frame: TypeAlias = pd.DataFrame | ArrowStream
Table: TypeAlias = Frame | AnnData | ArrayLike
Location: TypeAlias = str | os.PathLike[str]

# The program never takes the columns that this key of the metadata lists for genes.
_ANNOTATIONS = "thetacut.annotations"


def is_frame(value: object) -> bool:
    # A series offers the stream too, but has no columns.
    return isinstance(value, pd.DataFrame) or (isinstance(value, ArrowStream) and hasattr(value, "columns"))


def is_anndata(value: object) -> TypeGuard[AnnData]:
    return not is_frame(value) and isinstance(value, AnnData)


def as_array(X: object) -> NDArray[np.float64]:
    """Missing and infinite values pass, so that the program can name their cells."""
    values: NDArray[np.float64] = check_array(X, dtype=np.float64, order="F", ensure_all_finite=False)
    return values


def count_rows(X: object) -> int:
    return len(X) if isinstance(X, Sized) else len(as_array(X))


def gene_names(X: object) -> list[str] | None:
    """The names of a table's columns, unless it has none or they are only numbers."""
    if is_anndata(X):
        return list(X.var_names)
    names = list(getattr(X, "column_names", getattr(X, "columns", ()))) if is_frame(X) else []
    return [str(name) for name in names] if any(isinstance(name, str) for name in names) else None


def expression(X: object, genes: Sequence[str] | None = None) -> pa.Table:
    """A table with samples in rows. Genes without names get those given, or else scikit-learn's: x0, x1 and so on."""
    if is_anndata(X):
        X = X.to_df()
    if isinstance(X, pd.DataFrame):
        columns, samples, names = _columns_of(X), _sample_names(X), gene_names(X)
    elif is_frame(X):
        return _from_stream(X)
    else:
        values = as_array(X)
        columns, samples, names = list(values.T), range(len(values)), None
    names = list(names or genes or (f"x{column}" for column in range(len(columns))))
    table = pa.Table.from_arrays(columns, names)
    return table if samples is None else table.add_column(0, "sample", pa.array(map(str, samples), pa.string()))


def _columns_of(frame: pd.DataFrame) -> list[object]:
    # One block of numbers is many times quicker than a series for each gene.
    if all(isinstance(dtype, np.dtype) and dtype.kind in "fiu" for dtype in frame.dtypes):
        return list(np.ascontiguousarray(frame.to_numpy(np.float64).T))
    return [_array_of(column) for _, column in frame.items()]


def _array_of(column: "pd.Series[float]") -> pa.Array:
    """A column that mixes words and numbers goes as text, so that the program can name the odd cell."""
    try:
        return pa.array(column, from_pandas=True)
    except (pa.ArrowInvalid, pa.ArrowTypeError):
        return pa.array(column.astype("string"), from_pandas=True)


def _only_counts_rows(index: "pd.Index[int]") -> bool:
    return index.name is None and pd.api.types.is_integer_dtype(index)


def _sample_names(frame: pd.DataFrame) -> Sequence[object] | None:
    """The index, or None where that only counts the rows and the first column names them."""
    if not _only_counts_rows(frame.index):
        return list(frame.index)
    if frame.shape[1] > 0 and pd.api.types.is_string_dtype(frame.iloc[:, 0]) and frame.iloc[:, 0].is_unique:
        return None
    return list(frame.index) if frame.index.is_unique else range(len(frame))


def _from_stream(frame: object) -> pa.Table:
    """Views of strings are newer than the program's Arrow. Polars avoids them in `to_arrow`."""
    table = frame.to_arrow() if hasattr(frame, "to_arrow") else pa.table(frame)
    for at, field in enumerate(table.schema):
        if field.type == pa.string_view():
            table = table.set_column(at, field.name, table.column(at).cast(pa.string()))
    return table


def with_labels(table: pa.Table, y: object) -> tuple[pa.Table, str]:
    """The table with a column of labels, and the column's name."""
    labels = np.asarray(y)
    if labels.shape != (table.num_rows,):
        raise ValueError(f"X has {table.num_rows} rows, which must be the samples, and y has the shape {labels.shape}")
    name = "class"
    while name in table.column_names:
        name += "_"
    metadata = table.schema.metadata or {}
    annotations = [*json.loads(metadata.get(_ANNOTATIONS.encode(), "[]")), name]
    table = table.append_column(name, _array_of(pd.Series(labels)).cast(pa.string()))
    return table.replace_schema_metadata({**metadata, _ANNOTATIONS.encode(): json.dumps(annotations)}), name


def labels_by_name(labels: NDArray[np.generic], names: Sequence[str]) -> dict[str, object]:
    """The label that each of a model's classes stands for. Where the program tidied a label's text, that is its name."""
    distinct = pd.Series(labels).drop_duplicates()
    spelt = dict(zip(_array_of(distinct).cast(pa.string()).to_pylist(), distinct, strict=True))
    return {name: spelt.get(name, name) for name in names}


def check_order(X: object, y: object) -> None:
    """Labels go by position, so those of the same samples in another order would be given to the wrong ones."""
    rows = X.obs if is_anndata(X) else X
    if not isinstance(rows, pd.DataFrame) or not isinstance(y, pd.Series) or _only_counts_rows(y.index):
        return
    if not rows.index.equals(y.index) and set(rows.index) == set(y.index):
        raise ValueError("y has the samples of X in another order: pass y.loc[X.index]")


def sheet(samples: object, X: object) -> pa.Table:
    """A sample sheet. It goes by position with an array, and otherwise the program joins it by ID."""
    is_array = not (is_frame(X) or is_anndata(X) or isinstance(X, str | os.PathLike))
    if is_array:
        table = annotations(samples, keep_index=False)
        if table.num_rows != count_rows(X):
            raise ValueError(f"X has {count_rows(X)} rows and no names for them, so samples needs as many, and has {table.num_rows}")
        return table.add_column(0, "_row", pa.array(map(str, range(table.num_rows)), pa.string()))
    is_numbered = isinstance(X, pd.DataFrame) and _only_counts_rows(X.index) and _sample_names(X) is not None
    if is_numbered and isinstance(X, pd.DataFrame) and not X.index.is_unique:
        raise ValueError("the index of X has repeats, so samples cannot be joined to it: give both an index of sample IDs")
    return annotations(samples, keep_index=is_numbered)


def annotations(frame: object, keep_index: bool = False) -> pa.Table:
    """Any other frame. An index that only counts the rows is left out, unless it is asked for."""
    if not is_frame(frame):
        raise TypeError(f"expected a data frame or a path, not {type(frame).__name__}")
    if not isinstance(frame, pd.DataFrame):
        return _from_stream(frame)
    table = pa.Table.from_arrays([_array_of(column) for _, column in frame.items()], [str(name) for name in frame.columns])
    if _only_counts_rows(frame.index) and not keep_index:
        return table
    return table.add_column(0, "_id", pa.array(map(str, frame.index), pa.string()))


def write(table: pa.Table, path: Path) -> Path:
    with pa.ipc.new_file(str(path), table.schema) as writer:
        writer.write_table(table)
    return path
