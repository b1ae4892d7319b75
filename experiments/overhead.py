"""What a call from Python costs beyond the program, on 133 samples of 1,400 genes. Run it with `make bench-clients`."""

import statistics
import subprocess
import time
from collections.abc import Callable

import pandas as pd

import thetacut

ROUNDS = 11


def run(line: str) -> None:
    subprocess.run(["thetacut", *line.split()], check=True, capture_output=True)


def seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def compare(name: str, line: str, call: Callable[[], object]) -> None:
    rounds = [(seconds(lambda: run(line)), seconds(call)) for _ in range(ROUNDS)]
    program, client = (statistics.median(times) for times in zip(*rounds, strict=True))
    print(f"| Python | {name} | {program:.2f} | {client:.2f} |")


run("simulate --genes 1400 --edges 1400 --class-sizes 34,99 -o data")
X = pd.read_parquet("data/expression.parquet").set_index("sample")
y = pd.read_csv("data/samples.csv", index_col=0)["class"].loc[X.index]
model = thetacut.NetworkLDA(edges=100, gamma=1, no_certificate=True)
network = thetacut.SparsePrecision(edges=100, gamma=1, no_certificate=True)
given = "--edges 100 --gamma 1 --no-certificate"
compare("fit", f"fit data/expression.parquet {given} -o network", lambda: network.fit(X))
compare("train", f"train data/expression.parquet --samples data/samples.csv {given} -o model", lambda: model.fit(X, y))
compare("predict", "predict model data/expression.parquet -o scores", lambda: model.predict_proba(X))
