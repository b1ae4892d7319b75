"""Turns a call's tables and keywords into the program's arguments."""

import csv
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa

from . import _samples, _tables

# The flags that name a file, by what the file holds. Each also takes that content itself.
_EXPRESSION_TABLES = ("test", "tuning_table")
_GENE_LISTS = ("only_genes", "keep_genes")
_DOCUMENTS = ("constraints",)


def job(folder: Path, X: object, y: object, flags: Mapping[str, object], genes: Sequence[str] | None = None) -> list[str]:
    """The table's path, and then the flags. Whatever has to be a file is written into the folder."""
    flags = {name: value for name, value in flags.items() if value is not None}
    if isinstance(y, str):
        flags["label"], y = y, None
    if isinstance(X, str | os.PathLike):
        if y is not None:
            raise ValueError("where X is a file, y must be the name of a column of it or of samples")
        return [path(X), *_flags(folder, flags)]
    table = _tables.expression(X, genes)
    if _tables.is_frame(flags.get("samples")) and _samples.goes_by_position(flags["samples"], X):
        table = _tables.annotated(table, _tables.from_frame(flags.pop("samples")))
    if y is not None:
        _samples.check_labels(X, y)
        table, flags["label"] = _samples.with_labels(table, y), _samples.LABEL
    # The program then takes the rows for samples, and refuses a table whose names show that they are genes.
    flags.setdefault("genes_in", "frame")
    return [path(_tables.write(table, folder / "X")), *_flags(folder, flags)]


def path(location: _tables.Location) -> str:
    """A path that cannot be taken for a flag."""
    text = os.path.expanduser(location)
    return f"./{text}" if text.startswith("-") else text


def _flags(folder: Path, flags: Mapping[str, object]) -> list[str]:
    return [f"--{name.replace('_', '-')}={word}" for name, value in flags.items() for word in _words(folder, name, value)]


def _words(folder: Path, name: str, value: object) -> list[str]:
    """The flag is given once with each of these."""
    file = folder / name
    if isinstance(value, str | os.PathLike):
        return [os.fspath(value)]
    if name in _EXPRESSION_TABLES:
        return [str(_tables.write(_tables.expression(value), file))]
    if _tables.is_frame(value):
        return [str(_tables.write(_samples.sheet(value, keep_numbers=name == "samples"), file))]
    if name in _DOCUMENTS:
        file.write_text(json.dumps(value), encoding="utf-8")
        return [str(file)]
    if name == "gene_sets" and isinstance(value, Mapping):
        with file.open("w", encoding="utf-8", newline="") as lines:
            csv.writer(lines, delimiter="\t").writerows([key, "", *_words(folder, "genes", genes)] for key, genes in value.items())
        return [str(file)]
    if isinstance(value, Mapping):
        return [f"{_word(key)}={word}" for key, entry in value.items() for word in _words(folder, name, entry)]
    if not isinstance(value, Iterable):
        return [_word(value)]
    words = [_word(entry) for entry in value]
    if name in _GENE_LISTS:
        return [str(_tables.write(pa.table({"gene": pa.array(words, pa.string())}), file))]
    return words


def _word(value: object) -> str:
    """Spelt as Arrow spells a label, so that `positive=True` and `positive=1.0` name their classes."""
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value)
