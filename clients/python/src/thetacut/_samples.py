"""Gives labels and sample sheets to the right rows of a table, or refuses where that is in doubt."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from . import _tables

# The column that holds y. A sheet's column of the same name would take its place, so this is a name that none has.
LABEL = "y_given"


def _index_of(X: object) -> "pd.Index[int] | None":
    rows = X.obs if _tables.is_anndata(X) else X
    return rows.index if isinstance(rows, pd.DataFrame | pd.Series) else None


def _is_plain_count(index: "pd.Index[int] | None") -> bool:
    return index is None or (_tables.has_row_numbers(index) and index.equals(pd.RangeIndex(len(index))))


def _names_of(X: object) -> list[str] | None:
    """What the rows are called, unless they are only counted from 0."""
    index = _index_of(X)
    if index is not None and not _tables.has_row_numbers(index):
        return [str(name) for name in index]
    if _tables.is_frame(X) and (ids := _tables.first_column_ids(_tables.from_frame(X.iloc[:, :1] if isinstance(X, pd.DataFrame) else X))):
        return ids
    return None if index is None or _is_plain_count(index) else [str(name) for name in index]


def check_labels(X: object, y: object) -> None:
    """Labels go by position, so those of the same samples in other places would be given to the wrong ones."""
    index, rows = _index_of(y), _index_of(X)
    if index is None or _is_plain_count(index) or (rows is not None and rows.equals(index)):
        return
    names, labelled = _names_of(X), [str(name) for name in index]
    if names and len(names) == len(labelled) and names != labelled and not set(names).isdisjoint(labelled):
        raise ValueError("y has the samples of X in another order: select from y by the names of X's rows")


def unmasked(y: object) -> object:
    """The labels, with None for each that is masked. A plain array would show what lies under the mask."""
    return np.array(y.tolist(), object) if np.ma.is_masked(y) and isinstance(y, np.ndarray) else y


def with_labels(table: pa.Table, y: object) -> pa.Table:
    labels = np.asarray(unmasked(y))
    if labels.shape not in ((table.num_rows,), (table.num_rows, 1)):
        raise ValueError(f"X has {table.num_rows} rows, which must be the samples, and y has the shape {labels.shape}")
    return _tables.annotated(table, pa.table({LABEL: _spelt(pd.Series(labels.ravel()))}))


def _spelt(labels: "pd.Series[float]") -> pa.Array:
    return _tables.array_of(labels).cast(pa.string())


def labels_by_name(labels: object, names: Sequence[str]) -> dict[str, object]:
    """The label that each of a model's classes stands for. Where the program tidied a label's text, that is its name."""
    distinct = pd.Series(np.asarray(labels)).dropna().drop_duplicates()
    spelt = dict(zip(_spelt(distinct).to_pylist(), distinct, strict=True))
    return {name: spelt.get(name, name) for name in names}


def column(name: str, X: object, samples: object) -> object:
    """The cells of a column of the sheet or else of the table, if it is in memory."""
    for frame in samples, X.obs if _tables.is_anndata(X) else X:
        if name in (_tables.gene_names(frame) or ()):
            return frame[name] if isinstance(frame, pd.DataFrame) else _tables.from_frame(frame)[name].to_pandas()
    return []


def goes_by_position(samples: object, X: object) -> bool:
    """Whether a sheet in memory describes X row by row, since X has no names by which the program could join it."""
    rows, sheet_rows = _index_of(X), _index_of(samples)
    has_own_numbers = rows is not None and sheet_rows is not None and _tables.has_row_numbers(sheet_rows)
    if _names_of(X) is not None:
        # Frames that were sorted or cut alike keep the same row numbers.
        return has_own_numbers and rows is not None and not _is_plain_count(rows) and rows.equals(sheet_rows)
    if _tables.count_rows(samples) != _tables.count_rows(X):
        raise ValueError(f"X has {_tables.count_rows(X)} rows and no names for them, so samples needs as many rows, in their order")
    if has_own_numbers and not _is_plain_count(sheet_rows):
        raise ValueError("the rows of X and of samples are numbered differently: give both an index of sample IDs, or reset both")
    return True


def sheet(frame: object, keep_numbers: bool = False) -> pa.Table:
    """A frame as a file would hold it: with its index first, unless that only numbers the rows."""
    table, index = _tables.from_frame(frame), _index_of(frame)
    if index is None or _is_plain_count(index) or (_tables.has_row_numbers(index) and not keep_numbers):
        return table
    return _tables.with_ids(table, list(index), "_id")
