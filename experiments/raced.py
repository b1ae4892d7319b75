"""Times one job of pandas or pyarrow on one thread, and prints the seconds of its fastest run.

Usage: raced.py JOB SOURCE [TARGET]. The jobs rewrite and text only make the files that the others read.
"""

import sys
import timeit

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv, parquet


def rewrite(source: str, target: str) -> None:
    parquet.write_table(parquet.read_table(source), target)


def text(source: str, target: str) -> None:
    (pd.read_parquet(source).set_index("sample").T + 8).round(4).to_csv(target, index_label="gene")


def score(source: str) -> None:
    values = pd.read_parquet(source, use_threads=False).iloc[:, 1:].to_numpy()
    values @ np.ones(values.shape[1])


def convert(source: str, target: str) -> None:
    parquet.write_table(csv.read_csv(source, csv.ReadOptions(use_threads=False)), target)


if __name__ == "__main__":
    pa.set_cpu_count(1)
    job, *paths = sys.argv[1:]
    runs = 3 if job in ("score", "convert") else 1
    print(min(timeit.repeat(lambda: globals()[job](*paths), number=1, repeat=runs)))
